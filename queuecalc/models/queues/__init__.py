"""The models whose state is a count."""
