"""The product form: weights w(n) with w(n+1) / w(n) = λ(n) / μ(n+1), and sums over them."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from queuecalc.arithmetic import Real, converter, divider, lesser
from queuecalc.polynomials import UNIT, Polynomial
from queuecalc.solver.birth_death import BirthDeath
from queuecalc.solver.reach import check_exact_size
from queuecalc.solver.stretches import Linear
from queuecalc.solver.weight_parts import Part, part_for


class Weights:
    """The weights of low..high, between which no rate may be zero. Their scale is arbitrary.

    They are fractions if `exact` is asked for and their sum is rational.
    """

    __slots__ = ("_parts", "chain", "exact", "high", "low")

    def __init__(self, chain: BirthDeath, low: int, high: int | None, exact: bool = False) -> None:
        self.chain, self.low, self.high = chain, low, high
        tail = chain.stretches[-1]
        summable = high is not None or (isinstance(tail, Linear) and tail.constant)
        self.exact = exact = exact and chain.rational and summable
        if exact:
            check_exact_size(chain, low, high)
        self._parts: list[Part] = []
        for stretch, first, last in chain.within(low, high):
            part = part_for(stretch, first, last, exact)
            if self._parts:
                before = self._parts[-1]
                link = divider(exact)(*chain.step(first - 1))
                part.scale = before.scale * before.weight(first - 1) * link / part.weight(first)
            self._parts.append(part)

    def weight(self, n: int) -> Real:
        for part in self._parts:
            if part.first <= n and (part.last is None or n <= part.last):
                return part.scale * part.weight(n)
        return converter(self.exact)(0)

    def total(
        self, low: int = 0, high: int | None = None, p: Polynomial = UNIT, by_birth: bool = False
    ) -> Real:
        """Σ p(n) w(n) over low..high, each term also times the arrival rate if `by_birth`."""
        total: Real = Fraction(0) if self.exact else Decimal(0)
        for part in self._parts:
            first = low if low > part.first else part.first
            last = part.last if high is None else lesser(high, part.last)
            if last is None or first <= last:
                total += part.scale * part.total(first, last, p, by_birth)
        return total

    def near_peaks(self, count: int) -> Iterator[range]:
        """Runs of states among which the `count` heaviest are found."""
        for part in self._parts:
            yield from part.near_peaks(count)
