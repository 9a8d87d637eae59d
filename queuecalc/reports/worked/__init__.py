"""Worked solutions. Each step is a formula, then its numbers, then the solver's own result."""
