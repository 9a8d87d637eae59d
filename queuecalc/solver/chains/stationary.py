"""The long run of an irreducible chain: choose a method that can be vouched for, or refuse."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from queuecalc import limits
from queuecalc.errors import LimitError, NoAnswerError
from queuecalc.numbers.kinds import Kind
from queuecalc.numbers.real import DECIMAL_TIE, FLOAT_TIE, Real
from queuecalc.solver.chains import elimination, refinement
from queuecalc.solver.chains.arrays import Floats, Indices, Sparse
from queuecalc.solver.chains.exponential import decimals

_QUICK_UPDATES = 300_000
_PATIENT_UPDATES = 12_000_000
_QUICK_FACTORING = 3e10
_UNDERFLOW = 1e-280


class Solved(NamedTuple):
    """Probabilities, how close two must be to count as equal, and below what they are unknown."""

    values: list[Real]
    tie: Decimal = DECIMAL_TIE
    noise: Decimal = Decimal(0)


def stationary(
    matrix: Sparse, edges: Callable[[], Iterable[tuple[int, int, Real]]], kind: Kind
) -> Solved:
    order, updates = _banded_order(matrix)
    if kind.exact and updates > limits.EXACT_UPDATES:
        raise LimitError(
            f"--exact reaches about {round((3 * limits.EXACT_UPDATES) ** (1 / 3))} states that "
            f"all lead to each other, more where they do not; these {len(order):,} are too "
            "tightly linked. Leave out --exact."
        )
    if kind.exact or updates <= _QUICK_UPDATES:
        return Solved(elimination.by_states(edges(), order.tolist(), kind))
    with np.errstate(all="ignore"):
        for pi, noise in _attempts(matrix / matrix.max(), order, updates):
            if pi is not None and _nothing_hidden(matrix, pi):
                return Solved(decimals(pi), FLOAT_TIE, Decimal(repr(noise)))
    if updates <= _PATIENT_UPDATES:
        return Solved(elimination.by_states(edges(), order.tolist(), kind))
    raise NoAnswerError(
        f"The long run of these {len(order):,} states cannot be vouched for: parts of the chain "
        "are linked too weakly for its size. Merge states or narrow the range of the rates."
    )


def _attempts(
    matrix: Sparse, order: Indices, updates: float
) -> Iterator[tuple[Floats | None, float]]:
    if len(order) <= limits.DENSE_STATES:
        yield elimination.by_blocks(matrix.toarray()), _UNDERFLOW
        # In band order no pivot underflows.
        pi = elimination.by_blocks(matrix[order][:, order].toarray())
        yield None if pi is None else pi[np.argsort(order)], _UNDERFLOW
        return
    if updates > _QUICK_FACTORING:
        yield refinement.refined(matrix, refinement.iterative, 1e-14), 1e-14
    if updates <= 10 * _QUICK_FACTORING:
        yield refinement.refined(matrix, refinement.factored, _UNDERFLOW), _UNDERFLOW
    yield elimination.by_independent_sets(matrix), _UNDERFLOW


def _banded_order(matrix: Sparse) -> tuple[Indices, float]:
    """An order of elimination that fills in little, and a bound on the updates that it takes."""
    size = matrix.shape[0]
    if matrix.nnz > size * size // 4 > _QUICK_UPDATES:
        return np.arange(size), size**3 / 3
    links = (matrix + matrix.T).astype(bool).tocsr()
    # A state linked to very many others would flatten the search, so it goes last.
    hub = np.diff(links.indptr) > 10 * size**0.5
    plain = np.flatnonzero(~hub)
    if len(plain):
        plain = plain[csgraph.reverse_cuthill_mckee(links[plain][:, plain], symmetric_mode=True)]
    order = np.concatenate([plain, np.flatnonzero(hub)])
    ordered = (links[order][:, order] + sparse.identity(size, bool)).tocsr()
    first_link = np.minimum.reduceat(ordered.indices, ordered.indptr[:-1])
    front = np.cumsum(np.bincount(first_link, minlength=size) - 1).astype(float)
    return order, float(front @ front)


def _nothing_hidden(matrix: Sparse, pi: Floats) -> bool:
    """Whether the states whose probability underflowed can conceal no second peak."""
    lost = pi < _UNDERFLOW
    if not lost.any():
        return True
    if csgraph.connected_components(matrix[~lost][:, ~lost], connection="strong")[0] > 1:
        return False
    leaving = np.asarray(matrix[lost].sum(axis=1)).ravel()
    jumps = sparse.identity(len(leaving)) - sparse.diags(1 / leaving) @ matrix[lost][:, lost]
    try:
        way_out = splu(jumps.tocsc()).solve(np.ones(len(leaving)))
    except RuntimeError:
        return False
    # Such a vector bounds the mean number of jumps back to the rest, however it was found.
    return bool(way_out.min() > 0 and way_out.max() < 1e12 and (jumps @ way_out).min() > 0.5)
