"""Any finite chain: its classes, its long run and its exponential."""
