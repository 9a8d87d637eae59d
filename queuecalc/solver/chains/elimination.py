"""The long run by GTH elimination (Grassmann, Taksar and Heyman).

States are removed in turn and their traffic is passed on to the rest. A state's rate of leaving is
always summed afresh from its row, so nothing is subtracted and small probabilities keep their
digits however stiff the rates are.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.linalg import solve_triangular

from queuecalc import limits
from queuecalc.errors import LimitError
from queuecalc.numbers.kinds import Kind
from queuecalc.numbers.real import Real, Scalar, bits
from queuecalc.solver.birth_death.series import check_exact_bits
from queuecalc.solver.chains.arrays import Floats, Sparse

_BLOCK = 96
_MOST_ENTRIES = 15_000_000
_EXACT_EFFORT = 2e12  # updates times squared bits: some seconds


def by_states(edges: Iterable[tuple[int, int, Real]], order: list[int], kind: Kind) -> list[Real]:
    """One state at a time, in fractions or decimals."""
    number = kind.of
    rows: list[dict[int, Scalar]] = [{} for _ in order]
    senders: list[set[int]] = [set() for _ in order]
    for i, j, rate in edges:
        rows[i][j] = rows[i].get(j, 0) + number(rate)
        senders[j].add(i)
    inflows, effort = [], 0
    for k in order[:-1]:
        leaving = number(sum(rows[k].values()))
        inflow = {i: rows[i].pop(k) / leaving for i in senders[k]}
        if kind.exact:
            effort += len(inflow) * len(rows[k]) * bits(leaving) ** 2
        if effort > _EXACT_EFFORT:
            raise LimitError("--exact would need very long fractions here. Leave out --exact.")
        for j, rate in rows[k].items():
            senders[j].discard(k)
            for i, share in inflow.items():
                if i != j:
                    rows[i][j] = rows[i].get(j, 0) + share * rate
                    senders[j].add(i)
        rows[k].clear()
        inflows.append(inflow)
    weights = [number(1)] * len(order)
    for k, inflow in zip(reversed(order[:-1]), reversed(inflows), strict=True):
        weights[k] = number(sum(weights[i] * share for i, share in inflow.items()))
        if kind.exact:
            check_exact_bits(bits(weights[k]))
    total = sum(weights)
    return [weight / total for weight in weights]


def by_blocks(rates: Floats) -> Floats | None:
    """A block of states at a time, overwriting `rates`. None if floats lack the range."""
    size = len(rates)
    blocks = [slice(first, min(first + _BLOCK, size - 1)) for first in range(0, size - 1, _BLOCK)]
    for block in blocks:
        rest = slice(block.stop, None)
        stays = _time_spent(rates[block, block], rates[block, rest].sum(axis=1))
        if stays is None:
            return None
        rates[rest, block] = rates[rest, block] @ stays
        rates[rest, rest] += rates[rest, block] @ rates[block, rest]
    pi = np.zeros(size)
    pi[-1] = 1
    for block in reversed(blocks):
        pi[block] = pi[block.stop :] @ rates[block.stop :, block]
        pi /= pi.sum()
    return pi if np.isfinite(pi).all() else None


def _time_spent(inner: Floats, exits: Floats) -> Floats | None:
    """The mean time in each state of a block before leaving it, from each of its states."""
    size = len(inner)
    work = np.column_stack([inner, exits])
    leaving = np.empty(size)
    for k in range(size):
        leaving[k] = work[k, k + 1 :].sum()
        work[k + 1 :, k] /= leaving[k]
        work[k + 1 :, k + 1 :] += np.outer(work[k + 1 :, k], work[k, k + 1 :])
    if not (np.isfinite(work).all() and leaving.min() > 1e-280):
        return None
    # With these signs the triangular solves only add.
    factors = -work[:, :size]
    np.fill_diagonal(factors, leaving)
    forward = solve_triangular(factors, np.eye(size), lower=True, unit_diagonal=True)
    return np.asarray(solve_triangular(factors, forward, check_finite=False))


def by_independent_sets(matrix: Sparse) -> Floats | None:
    """Many unlinked states at a time, until the rest fits a dense matrix. None if it never does."""
    levels = []
    tie_break = np.random.default_rng(0)
    while (size := matrix.shape[0]) > limits.DENSE_STATES + 1000:
        if matrix.nnz > _MOST_ENTRIES or matrix.nnz > 400 * size:
            return None
        links = (matrix + matrix.T).tocsr()
        if not np.diff(matrix.indptr).all():
            return None
        cost = np.diff(links.indptr) + tie_break.random(size)
        gone = cost < np.minimum.reduceat(cost[links.indices], links.indptr[:-1])
        kept = matrix[~gone]
        onward = matrix[gone][:, ~gone]
        inflow = kept[:, gone] @ sparse.diags(1 / np.asarray(onward.sum(axis=1)).ravel())
        matrix = (kept[:, ~gone] + inflow @ onward).tocsr()
        matrix -= sparse.diags(matrix.diagonal())
        levels.append((gone, inflow))
    pi = by_blocks(matrix.toarray())
    for gone, inflow in reversed(levels):
        if pi is not None:
            whole = np.empty(len(gone))
            whole[~gone], whole[gone] = pi, pi @ inflow
            pi = whole / whole.sum()
    return pi if pi is not None and np.isfinite(pi).all() else None
