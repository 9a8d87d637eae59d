"""Checking claimed answers: --expect, problem sets and a class's answers."""
