"""Terms, their Prolog syntax, and handlers as written."""
