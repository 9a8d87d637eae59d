"""Turning what people type and save into numbers, lists and tables."""
