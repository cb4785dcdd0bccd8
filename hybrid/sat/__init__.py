"""Propositional formulas: DIMACS files, their encoding as constraints, and generated instances."""
