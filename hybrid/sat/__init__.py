"""Propositional formulas: DIMACS files, and their encoding as constraints of the Boolean handler."""

from hybrid.sat.dimacs import DimacsError, read_dimacs
from hybrid.sat.encoding import boolean_handler, post
from hybrid.sat.formula import Formula

__all__ = ["DimacsError", "Formula", "boolean_handler", "post", "read_dimacs"]
