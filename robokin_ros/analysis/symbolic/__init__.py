"""Symbolic derivations with SymPy: from a chain to its formulas, and from those to a page."""
