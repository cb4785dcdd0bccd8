"""Adaptive Constraint Handling Rules."""
