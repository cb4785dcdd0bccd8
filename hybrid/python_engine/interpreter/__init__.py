"""Runs the Prolog in a handler that the compiler does not: helper clauses, control and built-ins."""
