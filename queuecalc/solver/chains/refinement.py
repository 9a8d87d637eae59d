"""The long run of a large sparse chain by a linear solver, refined until it is proved right.

One likely state is pinned at weight 1. The solver subtracts, so stiff rates can fool it; but the
imbalance of each state is summed without rounding, and a result is accepted only once correcting
for that imbalance no longer moves any probability.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from queuecalc.solver.chains.arrays import UNDERFLOW, Floats, Sparse
from queuecalc.solver.chains.linear import Solver, StalledError, Task

_STEEP = 1e-12


class Refinement:
    """The chain of jumps, and a state that it is likely to be in."""

    def __init__(self, rates: Sparse) -> None:
        self._rates, self._leaving = rates, np.asarray(rates.sum(axis=1)).ravel()
        self._jumps = (sparse.diags(1 / self._leaving) @ rates).tocsr()
        onward, visits = self._jumps.T.tocsr(), np.ones(len(self._leaving))
        for _ in range(60):
            visits += onward @ visits
        self._likely = int(visits.argmax())
        self.steep = bool(visits.min() < _STEEP * visits.max())

    def long_run(self, solver: Solver, least: float) -> Floats | None:
        """Probabilities that are right wherever they exceed `least`, or None."""
        pinned = self._likely
        for _ in range(3):
            try:
                visits, proved = self._visits(pinned, solver, least)
            except RuntimeError:
                return None
            if proved:
                return self._shares(visits)
            # Even a failed solve points at the peak.
            likeliest = int(np.nan_to_num(np.abs(visits)).argmax())
            if likeliest == pinned:
                break
            pinned = likeliest
        return None

    def _shares(self, visits: Floats) -> Floats:
        pi = np.maximum(visits, 0) / self._leaving
        return np.asarray(pi / pi.sum())

    def _visits(self, pinned: int, solver: Solver, least: float) -> tuple[Floats, bool]:
        """The long run of the jumps, relative to the pinned state, and whether it is proved."""
        jumps, leaving, size = self._jumps, self._leaving, len(self._leaving)
        free = np.arange(size) != pinned
        system = sparse.identity(size - 1) - jumps[free][:, free]
        solve, visits = solver(system), np.ones(size)
        try:
            visits[free] = solve(Task(jumps[pinned].toarray().ravel()[free], True))
        except StalledError as stalled:
            visits[free] = stalled.solution
            return visits, False
        way_back = solve(Task(np.ones(size - 1), False, 0.3 / size**0.5))
        if not (near := _bounds_jumps(system, way_back)):
            # Every state leads to the pinned one, unless rounding has cut the chain in two.
            reaches = solve(Task(jumps[:, pinned].toarray().ravel()[free], False))
            if not np.abs(reaches - 1).max() < 0.01:
                return visits, False
        # What a correction leaves of the imbalance grows by at most the length of the way back.
        tolerance, edges = min(1e-4, 1 / way_back.max()) if near else 1e-13, jumps.tocoo()
        for _ in range(12):
            floor = least * (visits / leaving).sum() * leaving[free]
            sizes = np.maximum(np.abs(visits[free]), floor)
            correction = solve(Task(_imbalance(edges, visits)[free], True, tolerance, sizes))
            visits[free] += correction
            # After so small a correction, what is left is smaller still by its tolerance.
            settled = 1e-10 if near else 1e-12
            if (np.abs(correction) <= settled * np.maximum(visits[free], floor)).all():
                whole = near or nothing_hidden(self._rates, self._shares(visits))
                return visits, whole and bool(np.isfinite(visits).all())
        return visits, False


def _bounds_jumps(system: Sparse, jumps: Floats) -> bool:
    """Such a vector bounds the mean number of jumps out of a set, however it was found."""
    return bool(jumps.min() > 0 and jumps.max() < 1e12 and (system @ jumps).min() > 0.5)


def nothing_hidden(rates: Sparse, pi: Floats) -> bool:
    """Whether the states whose probability underflowed can conceal no second peak."""
    lost = pi < UNDERFLOW
    if not lost.any():
        return True
    if csgraph.connected_components(rates[~lost][:, ~lost], connection="strong")[0] > 1:
        return False
    leaving = np.asarray(rates[lost].sum(axis=1)).ravel()
    system = sparse.identity(len(leaving)) - sparse.diags(1 / leaving) @ rates[lost][:, lost]
    try:
        return _bounds_jumps(system, splu(system.tocsc()).solve(np.ones(len(leaving))))
    except RuntimeError:
        return False


def _imbalance(edges: Sparse, visits: Floats) -> Floats:
    """Flow in less flow out of each state. Rounding a flow only nudges a rate: harmless."""
    flows = visits[edges.row] * edges.data
    states, terms = np.concatenate([edges.col, edges.row]), np.concatenate([flows, -flows])
    # Split each term at a power of two above its state's total: the high parts add exactly.
    split = np.ldexp(4.0, np.frexp(np.bincount(states, np.abs(terms)))[1])[states]
    high = (terms + split) - split
    return np.asarray(np.bincount(states, high) + np.bincount(states, terms - high))
