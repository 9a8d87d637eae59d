"""Queues and continuous-time Markov chains."""

__version__ = "1.0.0"
