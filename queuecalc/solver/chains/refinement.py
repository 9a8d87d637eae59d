"""The long run of a large sparse chain by a linear solver, refined until it is proved right.

One likely state is pinned at weight 1. The solver subtracts, so stiff rates can fool it; but the
imbalance of each state is summed without rounding, and a result is accepted only once correcting
for that imbalance no longer moves any probability.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import bicgstab, splu

from queuecalc.solver.chains.arrays import Floats, Sparse

Solve: TypeAlias = Callable[[Floats, bool], Floats]  # right-hand side, transposed


def factored(system: Sparse) -> Solve:
    factors = splu(
        system.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    return lambda right, transposed: np.asarray(factors.solve(right, "T" if transposed else "N"))


def iterative(system: Sparse) -> Solve:
    """For chains so tangled that their factors would not fit; such chains tend to mix fast."""

    def solve(right: Floats, transposed: bool) -> Floats:
        scale = np.abs(right).max() or 1.0
        # A dense first residual keeps the method from breaking down.
        guess = np.random.default_rng(0).random(len(right)) / len(right)
        matrix = system.T if transposed else system
        solution, failed = bicgstab(matrix, right / scale, guess, rtol=1e-9, maxiter=3000)
        if failed:
            raise RuntimeError("no convergence")
        return np.asarray(solution * scale)

    return solve


def refined(rates: Sparse, solver: Callable[[Sparse], Solve], least: float) -> Floats | None:
    """Probabilities that are right wherever they exceed `least`, or None."""
    leaving = np.asarray(rates.sum(axis=1)).ravel()
    jumps = (sparse.diags(1 / leaving) @ rates).tocsr()
    pinned = _likely_state(jumps)
    for _ in range(2):
        try:
            visits, proved = _visits(jumps, pinned, solver, least, leaving)
        except RuntimeError:
            return None
        if proved:
            pi = np.maximum(visits, 0) / leaving
            return np.asarray(pi / pi.sum())
        # Even a failed solve points at the peak.
        likeliest = int(np.nan_to_num(np.abs(visits)).argmax())
        if likeliest == pinned:
            break
        pinned = likeliest
    return None


def _likely_state(jumps: Sparse) -> int:
    onward, visits = jumps.T.tocsr(), np.ones(jumps.shape[0])
    for _ in range(60):
        visits += onward @ visits
    return int(visits.argmax())


def _visits(
    jumps: Sparse, pinned: int, solver: Callable[[Sparse], Solve], least: float, leaving: Floats
) -> tuple[Floats, bool]:
    """The long run of the jump chain, relative to the pinned state, and whether it is proved."""
    size = jumps.shape[0]
    free = np.arange(size) != pinned
    solve = solver(sparse.identity(size - 1) - jumps[free][:, free])
    visits = np.ones(size)
    visits[free] = solve(jumps[pinned].toarray().ravel()[free], True)
    # Every state leads to the pinned one, unless rounding has cut the chain in two.
    reaches = solve(jumps[:, pinned].toarray().ravel()[free], False)
    if not np.abs(reaches - 1).max() < 0.01:
        return visits, False
    edges = jumps.tocoo()
    for _ in range(10):
        correction = solve(_imbalance(edges, visits)[free], True)
        visits[free] += correction
        floor = least * (visits / leaving).sum() * leaving[free]
        if (np.abs(correction) <= 1e-12 * np.maximum(visits[free], floor)).all():
            return visits, bool(np.isfinite(visits).all())
    return visits, False


def _imbalance(edges: Sparse, visits: Floats) -> Floats:
    """Flow in less flow out of each state. Rounding a flow only nudges a rate: harmless."""
    flows = visits[edges.row] * edges.data
    states, terms = np.concatenate([edges.col, edges.row]), np.concatenate([flows, -flows])
    # Split each term at a power of two above its state's total: the high parts add exactly.
    split = np.ldexp(4.0, np.frexp(np.bincount(states, np.abs(terms)))[1])[states]
    high = (terms + split) - split
    return np.asarray(np.bincount(states, high) + np.bincount(states, terms - high))
