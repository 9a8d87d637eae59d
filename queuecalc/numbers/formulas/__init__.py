"""Formulas, the third kind of number."""
