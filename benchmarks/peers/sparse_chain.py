"""The mean state of a chain given as from,to,rate."""

import sys

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

source, target, rate = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T
rates = sparse.csr_matrix((rate, (source.astype(int), target.astype(int))))
system = (rates - sparse.diags(np.asarray(rates.sum(axis=1)).ravel())).T.tocsc()
weights = np.append(1, splu(system[1:, 1:]).solve(-system[1:, 0].toarray().ravel()))
print(weights @ np.arange(len(weights)) / weights.sum())
