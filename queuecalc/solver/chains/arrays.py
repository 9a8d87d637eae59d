"""The types of the arrays that chains are held in."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy import sparse

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Rates: TypeAlias = NDArray[np.float64 | np.object_]  # floats, or exact numbers
Sparse: TypeAlias = "sparse.csr_matrix"
