"""A birth-death chain: states 0..last, rate λ(n) from n up and rate μ(n) from n down."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction

from queuecalc.arithmetic import ZERO, lesser
from queuecalc.polynomials import Span
from queuecalc.solver.stretches import Fate, Linear, LinearRate, Stretch


class BirthDeath:
    """`rational` is false where the rates only approximate irrational ones."""

    __slots__ = ("_firsts", "last", "rational", "stretches")

    def __init__(self, stretches: Sequence[Stretch], rational: bool = True) -> None:
        self.stretches = stretches
        self.last = stretches[-1].last
        self.rational = rational
        self._firsts = [stretch.first for stretch in stretches]

    @classmethod
    def linear(
        cls, births: dict[int, LinearRate], deaths: dict[int, LinearRate], last: int | None
    ) -> "BirthDeath":
        """A chain from rates that map each state where a new line starts to that line."""
        firsts = sorted({*births, *deaths})
        if last is not None:
            del firsts[bisect_right(firsts, last) :]
        birth, death = births[0], deaths[0]
        stretches = []
        for i, first in enumerate(firsts, 1):
            birth, death = births.get(first, birth), deaths.get(first, death)
            end = firsts[i] - 1 if i < len(firsts) else last
            stretches.append(Linear(first, end, birth, death))
        return cls(stretches)

    def stretch_at(self, n: int) -> Stretch:
        return self.stretches[bisect_right(self._firsts, n) - 1]

    def offered(self, n: int) -> Fraction:
        """The rate of arrivals in state n, admitted or not."""
        return self.stretch_at(n).birth(n)

    def birth(self, n: int) -> Fraction:
        return ZERO if n == self.last else self.offered(n)

    def death(self, n: int) -> Fraction:
        return self.stretch_at(n).death(n) if n else ZERO

    def step(self, n: int) -> tuple[int, int]:
        """λ(n)/μ(n+1) as two integers."""
        up, up_under = self.stretch_at(n).birth_ratio(n)
        down, down_under = self.stretch_at(n + 1).death_ratio(n + 1)
        return up * down_under, down * up_under

    def moves(self, n: int) -> dict[int, Fraction]:
        return {to: rate for to, rate in ((n - 1, self.death(n)), (n + 1, self.birth(n))) if rate}

    def within(self, low: int, high: int | None) -> Iterator[tuple[Stretch, int, int | None]]:
        """Each stretch that meets low..high, with the ends of its part."""
        for stretch in self.stretches:
            first, last = max(low, stretch.first), lesser(high, stretch.last)
            if last is None or first <= last:
                yield stretch, first, last

    def ceiling(self, n: int) -> int | None:
        """The highest state that can be reached from n."""
        for stretch, first, last in self.within(n, None):
            if (zero := stretch.first_zero_birth(first, last)) is not None:
                return zero
        return self.last

    def floor(self, n: int | None) -> int:
        """The lowest state that can be reached from n; None stands for a very high state."""
        for stretch, first, last in reversed(list(self.within(1, n))):
            if (zero := stretch.last_zero_death(first, last)) is not None:
                return zero
        return 0

    def fate(self) -> Fate:
        return self.stretches[-1].fate()

    def lowest_class(self, start: int) -> Span:
        """The lowest set of states that can be reached from `start` and then never left."""
        top = self.ceiling(self.floor(start))
        return self.floor(top), top
