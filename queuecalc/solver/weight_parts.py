"""The weights within one stretch, and sums over them.

Every sum runs outward from its own largest term, so a far tail is as accurate as the whole, and
the work follows the states that matter, not the size of the chain.
"""

from abc import ABC, abstractmethod
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from heapq import nlargest
from itertools import accumulate
from math import gcd, prod
from operator import mul
from typing import TypeAlias

from queuecalc import limits
from queuecalc.arithmetic import Real, bits, converter, lesser, quotient, to_decimal
from queuecalc.polynomials import UNIT, Polynomial, multiply, shifted, value_at
from queuecalc.solver.reach import check_exact_bits, too_many_states
from queuecalc.solver.series import geometric_moments, progression_product
from queuecalc.solver.stretches import Linear, Stretch, Tabulated

_FIXED_POINT_BITS = 118
_NEGLIGIBLE = Decimal("1e-45")
_SHORT_GROWTH = 32

_Hill: TypeAlias = tuple[int, int, int | None]  # first, peak, last


class Part(ABC):
    """Its weights and sums are to be multiplied by `scale`, which joins it to its neighbours."""

    __slots__ = ("exact", "first", "last", "scale")
    stretch: Stretch

    def __init__(self, first: int, last: int | None, exact: bool) -> None:
        self.first, self.last, self.exact = first, last, exact
        self.scale: Real = 1

    @abstractmethod
    def weight(self, n: int) -> Real: ...

    @abstractmethod
    def total(self, low: int, high: int | None, p: Polynomial, by_birth: bool) -> Real: ...

    @abstractmethod
    def near_peaks(self, count: int) -> list[range]: ...


def part_for(stretch: Stretch, first: int, last: int | None, exact: bool) -> Part:
    if isinstance(stretch, Linear) and (stretch.constant or not exact):
        return _LinearPart(stretch, first, last, exact)
    return _TabulatedPart(stretch, first, last, exact)


class _LinearPart(Part):
    """Any weight comes from a closed form; sums are geometric or walked in integer arithmetic."""

    __slots__ = ("_anchor", "_own_hills", "_whole", "stretch")
    stretch: Linear

    def __init__(self, stretch: Linear, first: int, last: int | None, exact: bool) -> None:
        super().__init__(first, last, exact)
        self.stretch = stretch
        self._own_hills = self._hills(first, last)
        self._anchor = self._own_hills[0][1]
        self._whole: Real = None

    def weight(self, n: int) -> Real:
        if n == self._anchor:
            return Fraction(1) if self.exact else Decimal(1)
        count = abs(n - self._anchor)
        up, up_step, down, down_step = self._ratios(self._anchor, 1 if n > self._anchor else -1)
        if self.exact:
            ratio = Fraction(up, down)
            check_exact_bits(0 if ratio == 1 else count * bits(ratio))
            return ratio**count
        if count > _SHORT_GROWTH:
            top = progression_product(up, up_step, count)
            return top / progression_product(down, down_step, count)
        return quotient(_product(up, up_step, count), _product(down, down_step, count))

    def total(self, low: int, high: int | None, p: Polynomial, by_birth: bool) -> Real:
        s = self.stretch
        if by_birth:
            return self.total(low, high, multiply(p, (s.b0, s.b1)), False) / s.scale
        if p != UNIT or low != self.first or high != self.last:
            return self._sum(self._hills(low, high), p)
        if self._whole is None:
            self._whole = self._sum(self._own_hills, UNIT)
        return self._whole

    def _sum(self, hills: list[_Hill], p: Polynomial) -> Real:
        total, number = 0, converter(self.exact)
        for first, peak, last in hills:
            hill = number(1 if p is UNIT else value_at(p, peak))
            if first < peak:
                hill += self._slope(p, peak, -1, peak - first)
            if last != peak:
                hill += self._slope(p, peak, 1, None if last is None else last - peak)
            total += hill if peak == self._anchor else self.weight(peak) * hill
        return total

    def near_peaks(self, count: int) -> list[range]:
        return [
            range(max(first, peak - count), (lesser(last, peak + count) or 0) + 1)
            for first, peak, last in self._own_hills
        ]

    def _hills(self, low: int, high: int | None) -> list[_Hill]:
        """Split low..high into runs whose weights fall away from a peak."""
        s = self.stretch
        rise, trend = s.b0 - s.d0 - s.d1, s.b1 - s.d1  # λ(n) - μ(n+1) = rise + trend n
        if trend < 0:
            peak = max(low, rise // -trend + 1)
            return [(low, peak if high is None else min(peak, high), high)]
        if high is None or rise + trend * (high - 1) <= 0:
            return [(low, low, high)]
        if rise + trend * low >= 0 or low == high:
            return [(low, high, high)]
        valley = -rise // trend
        return [(low, low, valley), (valley + 1, high, high)]

    def _ratios(self, n: int, direction: int) -> tuple[int, int, int, int]:
        """Step k away from n multiplies the weight by (a + k da) / (b + k db): (a, da, b, db)."""
        s = self.stretch
        if direction > 0:
            return s.b0 + s.b1 * n, s.b1, s.d0 + s.d1 * (n + 1), s.d1
        return s.d0 + s.d1 * n, -s.d1, s.b0 + s.b1 * (n - 1), -s.b1

    def _slope(self, p: Polynomial, peak: int, direction: int, count: int | None) -> Real:
        """Σ p(n) w(n) / w(peak) over `count` states on one side of the peak."""
        up, up_step, down, down_step = self._ratios(peak, direction)
        if len(p) > 1:
            p = shifted(p, peak + direction, direction)
        if up * down_step == down * up_step:
            if count is None and p == UNIT and not self.exact:
                return quotient(up, down - up)
            if self.exact and count and up != down:
                check_exact_bits(count * bits(Fraction(up, down)))
            moments = geometric_moments(up, down, count, len(p) - 1, self.exact)
            return sum(map(mul, map(converter(self.exact), p), moments)) * up / down
        # High powers make far terms count, so they are followed further.
        precision = _FIXED_POINT_BITS + (8 * (len(p) - 3) if len(p) > 3 else 0)
        terms, plain = _walk(up, up_step, down, down_step, count, precision)
        total = p[0] * plain if p else 0
        for coefficient in p[1:]:
            terms = list(map(mul, terms, range(len(terms))))
            total += coefficient * sum(terms)
        return quotient(total.numerator * up, total.denominator * down << precision)


def _product(first: int, step: int, count: int) -> int:
    return prod(range(first, first + step * count, step)) if step else pow(first, count)


def _barely_falls(up: int, up_step: int, down: int, down_step: int, count: int) -> bool:
    """Whether so many steps surely keep over exp(-70) of a term. The ratios are monotone."""
    ends = (up, down), (up + count * up_step, down + count * down_step)
    return all(count * (b - a) < 70 * b for a, b in ends)


# Several measures share a walk, and so do models that differ only further out, as in a search.
@lru_cache(maxsize=4)
def _walk(
    up: int, up_step: int, down: int, down_step: int, count: int | None, precision: int
) -> tuple[list[int], int]:
    """Terms in fixed point that fall from 2^precision to nothing, at most `count`; their sum."""
    common = gcd(up, up_step, down, down_step)
    up, up_step, down, down_step = (x // common for x in (up, up_step, down, down_step))
    term = 1 << precision
    terms = [term]
    most = limits.SUMMED_STATES if count is None else min(count, limits.SUMMED_STATES)
    if most != count and _barely_falls(up, up_step, down, down_step, most):
        raise too_many_states()
    for _ in range(most - 1):
        up += up_step
        down += down_step
        if not (term := term * up // down):
            break
        terms.append(term)
    if term and most != count:
        raise too_many_states()
    return terms, sum(terms)


class _TabulatedPart(Part):
    """Weights are multiplied out one by one, as far as they are needed."""

    __slots__ = ("_births", "_running", "_weights", "stretch")

    def __init__(self, stretch: Stretch, first: int, last: int | None, exact: bool) -> None:
        super().__init__(first, last, exact)
        self.stretch = stretch
        number = converter(exact)
        self._weights = [number(1)]
        if exact and last is not None:
            # Whole numbers add without a greatest common divisor, which takes quadratic time.
            ratios = (stretch.birth(n) / stretch.death(n + 1) for n in range(first, last))
            self._weights[0] *= prod(ratio.denominator for ratio in ratios)
        self._births = [number(stretch.birth(first))]
        self._running: list[Real] = []

    def weight(self, n: int) -> Real:
        s, weights, births = self.stretch, self._weights, self._births
        if n - self.first >= len(weights):
            if isinstance(s, Tabulated) and not s.listed and n - self.first > limits.FORMULA_STATES:
                raise too_many_states()
            number = converter(self.exact)
            for state in range(self.first + len(weights), n + 1):
                weights.append(weights[-1] * births[-1] / number(s.death(state)))
                births.append(number(s.birth(state)))
        return weights[n - self.first]

    def total(self, low: int, high: int | None, p: Polynomial, by_birth: bool) -> Real:
        high = self._last_that_counts(low, high, len(p))
        self.weight(high)
        if low == self.first and p == UNIT and not by_birth:
            if len(self._running) != len(self._weights):
                self._running = list(accumulate(self._weights))
            return self._running[high - low]
        part = slice(low - self.first, high - self.first + 1)
        terms = self._weights[part]
        if by_birth:
            terms = list(map(mul, terms, self._births[part]))
        return polynomial_sum(p, range(low, high + 1), terms, self.exact)

    def near_peaks(self, count: int) -> list[range]:
        self.weight(self._last_that_counts(self.first, self.last, 1))
        heaviest = nlargest(count, range(len(self._weights)), key=self._weights.__getitem__)
        return [range(self.first + i, self.first + i + 1) for i in heaviest]

    def _last_that_counts(self, low: int, high: int | None, degree: int) -> int:
        decay = self.stretch.decay if isinstance(self.stretch, Tabulated) else None
        if self.exact or decay is None or (high is not None and high <= decay.start):
            if high is None:
                raise too_many_states()
            return high
        n = max(low, decay.start) + 1
        if high is not None and n >= high:
            return high
        floor = self.weight(n) * (_NEGLIGIBLE * to_decimal(1 - decay.ratio) ** degree)
        while n != high and self.weight(n) * (n - low) ** degree > floor:
            n += 1
        return n


def polynomial_sum(
    p: Polynomial, states: range | list[int], terms: list[Real], exact: bool
) -> Real:
    """Σ p(n) term(n). The polynomial is evaluated exactly, so its roots cancel nothing."""
    number = converter(exact)
    if len(p) == 1:
        return number(p[0]) * sum(terms)
    values = [value_at(p, n) for n in states]
    if not all(isinstance(coefficient, int) for coefficient in p):
        values = list(map(number, values))
    return sum(map(mul, values, terms), number(0))
