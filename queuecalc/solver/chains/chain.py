"""Any finite continuous-time chain, held as its list of transitions.

A communicating class is a largest set of states that all reach each other; it is closed if nothing
leaves it. Absorption and passage are both found by rewiring the chain into one that starts over
when it is done, and solving that for its long run. So there is one solver to trust.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from queuecalc.errors import NoAnswerError
from queuecalc.numbers.kinds import Kind
from queuecalc.numbers.real import (
    DECIMAL_TIE,
    INFINITY,
    Real,
    Scalar,
    compare,
    is_exact,
    is_formula,
    over,
    plus,
    times,
    to_decimal,
)
from queuecalc.solver.chains.arrays import Flags, Indices, Rates, Sparse
from queuecalc.solver.chains.stationary import Solved, stationary


class LongRun(NamedTuple):
    solved: Solved
    absorption: dict[int, Real]  # the chance of ending in each closed class


class Estimate(NamedTuple):
    """A value, and how close another must be to count as equal to it."""

    value: Real
    tie: Decimal = DECIMAL_TIE


class Chain:
    """Rates are fractions, or floats where a large matrix was read. Repeated edges add up."""

    def __init__(self, size: int, source: Indices, target: Indices, rate: Rates) -> None:
        real = source != target
        self.size, self.source, self.target = size, source[real], target[real]
        self.rate = rate[real]

    @classmethod
    def of_edges(cls, size: int, edges: Iterable[tuple[int, int, Scalar]]) -> "Chain":
        live = [edge for edge in edges if edge[2]]
        source, target, rate = ([edge[part] for edge in live] for part in range(3))
        rates = np.fromiter(rate, object, len(rate))
        return cls(size, np.array(source, np.intp), np.array(target, np.intp), rates)

    @classmethod
    def of_moves(
        cls, states: range, moves: Callable[[int], dict[int, Scalar]], sink: int | None = None
    ) -> "Chain":
        """A run of states, renumbered from 0, without the moves that leave it or leave `sink`."""
        edges = (
            (state - states[0], to - states[0], rate)
            for state in states
            if state != sink
            for to, rate in moves(state).items()
            if to in states
        )
        return cls.of_edges(len(states), edges)

    @property
    def rational(self) -> bool:
        return bool(self.rate.dtype == object)

    @cached_property
    def matrix(self) -> Sparse:
        """The rates between different states, as a sparse matrix of floats."""
        lettered = self.rational and any(map(is_formula, self.rate))  # then only its shape counts
        rates = np.ones(len(self.rate)) if lettered else self.rate.astype(float)
        entries = rates, (self.source, self.target)
        return sparse.csr_matrix(entries, shape=(self.size, self.size))

    def moves(self, state: int) -> dict[int, Scalar]:
        return self._rates_by(self.target, self.source == state)

    def inflows(self, state: int) -> dict[int, Scalar]:
        return self._rates_by(self.source, self.target == state)

    def _rates_by(self, ends: Indices, chosen: Flags) -> dict[int, Scalar]:
        rates: dict[int, Scalar] = {}
        for end, rate in zip(ends[chosen].tolist(), self.rate[chosen].tolist(), strict=True):
            rates[end] = rates.get(end, 0) + (rate if self.rational else Fraction(repr(rate)))
        return rates

    @cached_property
    def classes(self) -> list[Indices]:
        """The communicating classes, in the order of their first states."""
        _, labels = csgraph.connected_components(self.matrix, connection="strong")
        order = np.argsort(labels, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
        return sorted(groups, key=lambda states: states[0])

    @cached_property
    def class_of(self) -> Indices:
        labels = np.empty(self.size, np.intp)
        for label, states in enumerate(self.classes):
            labels[states] = label
        return labels

    @cached_property
    def closed(self) -> list[int]:
        origin = self.class_of[self.source]
        left = set(origin[origin != self.class_of[self.target]].tolist())
        return [label for label in range(len(self.classes)) if label not in left]

    def long_run(self, start: int | None, kind: Kind) -> LongRun:
        """`start` is needed only if there are several closed classes."""
        kind = kind.if_rational(self.rational)
        if len(self.closed) == 1 or start is None:
            start = int(self.classes[self.closed[0]][0])
        if self.class_of[start] in self.closed:
            absorption = Solved([kind.of(1)])
            shares = {int(self.class_of[start]): absorption.values[0]}
        else:
            absorption, shares = self._absorption(start, kind)
        values: list[Real] = [kind.of(0)] * self.size
        tie, noise = absorption.tie, absorption.noise
        for label, share in shares.items():
            states = self.classes[label]
            solved = self._within(states, kind)
            tie, noise = max(tie, solved.tie), max(noise, solved.noise)
            for state, value in zip(states.tolist(), solved.values, strict=True):
                values[state] = share * value
        nothing = kind.of(0)
        return LongRun(Solved(values, tie, noise), {c: shares.get(c, nothing) for c in self.closed})

    def passage(
        self, start: Mapping[int, Scalar], targets: Collection[int], kind: Kind
    ) -> Estimate:
        """The mean time from a random start to the next entry into one of `targets`."""
        kind = kind.if_rational(self.rational)
        held: Real = kind.of(0)
        entries: dict[int, Scalar] = {}
        for state, share in start.items():
            moves = {state: share}
            if state in targets:
                if not (leaving := sum(self.moves(state).values())):
                    return Estimate(INFINITY)
                held = plus(held, share / leaving)
                moves = {to: share * rate / leaving for to, rate in self.moves(state).items()}
            for to, chance in moves.items():
                entries[to] = entries.get(to, 0) + chance
        mapping = np.arange(1, self.size + 1)
        mapping[list(targets)] = 0
        restart = [(0, int(mapping[state]), share) for state, share in entries.items()]
        cycle, _ = self._rewired(mapping, mapping == 0, restart)._reached_from(0)
        if len(cycle.classes) > 1:
            return Estimate(INFINITY)
        solved = cycle._solve(kind)
        if solved.noise and solved.values[0] <= solved.noise:
            raise NoAnswerError(
                "This passage takes too long to be computed accurately on a chain of this size."
            )
        return Estimate(plus(held, over(sum(solved.values[1:]), solved.values[0])), solved.tie)

    def reversible(self, solved: Solved) -> bool:
        """Whether π(i) q(i,j) = π(j) q(j,i) for all i and j."""
        pi = np.array(list(map(bool, solved.values)))
        occupied = np.isin(self.class_of, self.class_of[pi])
        rates = sparse.diags(occupied.astype(float)) @ self.matrix
        if (rates.astype(bool) != rates.T.astype(bool)).nnz:
            return False
        if solved.tie > DECIMAL_TIE:
            flows = sparse.diags(np.array(solved.values, float)) @ rates
            excess = abs(flows - flows.T) - 1e-9 * flows
            return bool(excess.max() <= float(solved.noise) * rates.max())
        flow: dict[tuple[int, int], Real] = {}
        for i, j, rate in self.edges():
            flow[i, j] = plus(flow.get((i, j), 0), times(solved.values[i], rate))
        if all(map(is_exact, flow.values())):
            return all(ij == flow.get((j, i), 0) for (i, j), ij in flow.items())
        tie = DECIMAL_TIE if self.rational else Decimal("1e-12")
        return all(compare(ij, flow.get((j, i), 0), tie) == 0 for (i, j), ij in flow.items())

    def edges(self) -> Iterable[tuple[int, int, Real]]:
        rates = self.rate.tolist() if self.rational else map(to_decimal, self.rate.tolist())
        return zip(self.source.tolist(), self.target.tolist(), rates, strict=True)

    def _solve(self, kind: Kind) -> Solved:
        return stationary(self.matrix, self.edges, kind)

    def _within(self, states: Indices, kind: Kind) -> Solved:
        if len(states) == 1:
            return Solved([kind.of(1)])
        return self._only(states)._solve(kind)

    def _absorption(self, start: int, kind: Kind) -> tuple[Solved, dict[int, Real]]:
        """Each closed class shrinks to one state that leads back to the start at rate 1."""
        ended = np.isin(self.class_of, self.closed)
        heads = np.array([states[0] for states in self.classes])
        mapping = np.where(ended, heads[self.class_of], np.arange(self.size))
        restart: list[tuple[int, int, Scalar]] = [
            (int(heads[label]), start, Fraction(1)) for label in self.closed
        ]
        cycle, states = self._rewired(mapping, ended, restart)._reached_from(start)
        solved = cycle._solve(kind)
        visits = {
            int(self.class_of[state]): value
            for state, value in zip(states.tolist(), solved.values, strict=True)
            if ended[state]
        }
        total = sum(visits.values())
        if solved.noise and total <= solved.noise * 10**9:
            raise NoAnswerError("Absorption is too slow to be computed accurately on this chain.")
        noise = solved.noise and solved.noise / to_decimal(total)
        return solved._replace(noise=noise), {c: over(value, total) for c, value in visits.items()}

    def _rewired(
        self, mapping: Indices, stopped: Flags, added: list[tuple[int, int, Scalar]]
    ) -> "Chain":
        """Rename states by `mapping`, cut the edges out of `stopped` states and add others."""
        kept = ~stopped[self.source]
        extra = Chain.of_edges(0, added)
        return Chain(
            self.size + 1,
            np.concatenate([mapping[self.source[kept]], extra.source]),
            np.concatenate([mapping[self.target[kept]], extra.target]),
            np.concatenate([self.rate[kept], extra.rate.astype(self.rate.dtype)]),
        )

    def _reached_from(self, state: int) -> tuple["Chain", Indices]:
        states = np.sort(csgraph.breadth_first_order(self.matrix, state, return_predecessors=False))
        return self._only(states), states

    def _only(self, states: Indices) -> "Chain":
        """The chain on a set of states that nothing leaves."""
        if len(states) == self.size:
            return self
        position = np.full(self.size, -1, np.intp)
        position[states] = np.arange(len(states))
        kept = position[self.source] >= 0
        source, target = position[self.source[kept]], position[self.target[kept]]
        return Chain(len(states), source, target, self.rate[kept])
