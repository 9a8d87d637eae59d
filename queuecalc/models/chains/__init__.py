"""The models that are given as a chain with named states."""
