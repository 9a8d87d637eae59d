"""L of M/M/1/2000 at t = 1000."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

rates = sparse.diags([np.full(2000, 0.9), np.ones(2000)], [1, -1])
generator = rates - sparse.diags(np.asarray(rates.sum(axis=1)).ravel())
start = np.zeros(2001)
start[0] = 1
print(expm_multiply(1000 * generator.T.tocsc(), start) @ np.arange(2001))
