"""The mean state of a chain given as a generator."""

import sys

import numpy as np

system = np.loadtxt(sys.argv[1], delimiter=",").T
system[-1] = 1
size = len(system)
print(np.linalg.solve(system, np.arange(size) == size - 1) @ np.arange(size))
