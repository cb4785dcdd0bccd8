"""Compiles helper clauses, and the goals that a rule's own code cannot run, to instructions."""
