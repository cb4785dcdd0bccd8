"""Prints a plan as C, for the native engine. It decides nothing."""
