"""Writing a handler in the other language: Prolog as Python rules, and Python rules as Prolog."""
