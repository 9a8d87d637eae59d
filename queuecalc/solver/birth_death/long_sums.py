"""The product form of a chain that is too long to list, summed segment by segment."""

from collections.abc import Iterator
from fractions import Fraction

from queuecalc.numbers.kinds import DECIMALS, Kind
from queuecalc.numbers.polynomials import UNIT, Polynomial
from queuecalc.numbers.real import Real, Scalar, lesser, over
from queuecalc.solver.birth_death.product_form import ProductForm
from queuecalc.solver.birth_death.rates import BirthDeath
from queuecalc.solver.birth_death.reach import check_exact_size
from queuecalc.solver.birth_death.segment_sums import Part, part_for
from queuecalc.solver.birth_death.segments import Linear
from queuecalc.solver.birth_death.series import binomial_mean


class LongProductForm(ProductForm):
    """The scale of the weights is arbitrary. They are exact only if their sum is rational."""

    def __init__(
        self, rates: BirthDeath, first: int, last: int | None, kind: Kind = DECIMALS
    ) -> None:
        summable = last is not None or rates.constant_from is not None
        self._exact_moments = kind.exact and rates.rational and not summable
        super().__init__(rates, first, last, kind.if_rational(rates.rational and summable))

    def _weigh(self) -> None:
        if self.kind.exact:
            check_exact_size(self.rates, self.first, self.last)
        self._parts: list[Part] = []
        for segment, first, last in self.rates.within(self.first, self.last):
            part = part_for(segment, first, last, self.kind)
            if self._parts:
                before, link = self._parts[-1], self.kind.ratio(*self.rates.step(first - 1))
                part.scale = before.scale * before.weight(first - 1) * link / part.weight(first)
            self._parts.append(part)

    def weight(self, n: int) -> Scalar:
        for part in self._parts:
            if part.first <= n and (part.last is None or n <= part.last):
                return part.scale * part.weight(n)
        return self.kind.of(0)

    def total(
        self, low: int = 0, high: int | None = None, p: Polynomial = UNIT, by_birth: bool = False
    ) -> Scalar:
        """Each term is also times the arrival rate if `by_birth`."""
        total = self.kind.of(0)
        for part in self._parts:
            first, last = max(low, part.first), lesser(high, part.last)
            if last is None or first <= last:
                total += part.scale * part.total(first, last, p, by_birth)
        return total

    def near_modes(self, count: int) -> Iterator[range]:
        for part in self._parts:
            yield from part.near_modes(count)

    def expect(self, p: Polynomial, low: int = 0, high: int | None = None) -> Real:
        whole = self._exact_moments and low <= self.first and high is None
        if whole and (moment := self._closed_moment(p)) is not None:
            return moment
        return super().expect(p, low, high)

    def inflow(self, low: int = 0, high: int | None = None) -> Real:
        only = self.rates.segments[-1]
        if self._exact_moments and isinstance(only, Linear) and only.first == 0:
            return over(self.expect((only.b0, only.b1), low, high), only.scale)
        return self.total(low, high, by_birth=True) / self.normaliser

    def _closed_moment(self, p: Polynomial) -> Real | None:
        """With λ = a + b n and μ = c n throughout, π is irrational but its moments are not."""
        s = self.rates.segments[-1]
        if not (isinstance(s, Linear) and s.first == s.d0 == 0):
            return None
        return binomial_mean(p, Fraction(s.b0, s.d1), Fraction(s.b1, s.d1))
