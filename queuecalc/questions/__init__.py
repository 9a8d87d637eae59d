"""Answers to expressions such as P(N>3), for any model."""
