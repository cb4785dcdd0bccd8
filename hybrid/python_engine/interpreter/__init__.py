"""Runs a handler's Prolog: the instructions of clauses, calls, guards and the database."""
