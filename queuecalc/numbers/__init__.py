"""The kinds of number, and numbers as people type them, with their units."""
