"""Prints a plan as Python, for the python engine. It decides nothing."""
