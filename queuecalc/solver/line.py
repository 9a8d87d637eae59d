"""The wait V that faces an arrival who finds every server busy, first come first served.

With k others waiting, V is a sum of k + 1 exponential stages of rates c, c + θ, ..., c + kθ, where
c is the rate of all servers together and θ is the rate of giving up. So V > t just when a count J
is at most k, where J is Poisson (θ = 0) or negative binomial. Both k and J have the product form
of a birth-death chain, and both tails of V are sums of positive terms over pairs (J, k).
"""

from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import factorial

from queuecalc import limits
from queuecalc.arithmetic import (
    ZERO,
    Real,
    converter,
    exp,
    expm1,
    first_true,
    quotient,
    to_decimal,
)
from queuecalc.polynomials import UNIT, multiply
from queuecalc.solver.birth_death import BirthDeath
from queuecalc.solver.distributions import Stationary
from queuecalc.solver.reach import too_many_states
from queuecalc.solver.stretches import LinearRate
from queuecalc.solver.weights import Weights

# Pairs whose diagonal term is this far below the largest add under 1e-25 of the sum.
_WINDOW = Decimal("1e-50")
_WIDEST = limits.SUMMED_STATES // 3


class WaitingLine:
    """`joins` maps k to the arrival rate with k + 1 waiting; `longest` is the greatest k."""

    def __init__(
        self,
        joins: dict[int, LinearRate],
        longest: int | None,
        rate: Fraction,
        impatience: Fraction,
    ) -> None:
        self._joins, self._longest = joins, longest
        self.rate, self.impatience = rate, impatience
        # With endless room and patience, V is exponential with this rate.
        self._gap = rate - joins[0][0] if longest is None and not impatience else None

    def after(self, t: Fraction, discount: Fraction = ZERO) -> Decimal:
        """E(exp(-discount V); V > t)."""
        if self._gap is not None:
            return exp(-to_decimal(self._gap) * to_decimal(t))
        return self._pairs(t, self.rate + discount, late=True)

    def before(self, t: Fraction, discount: Fraction = ZERO) -> Decimal:
        """E(exp(-discount V); V ≤ t). The discount may be negative, down to -c."""
        if not t:
            return Decimal(0)
        if self._gap is not None:
            net = self._gap + discount
            return to_decimal(self._gap) * (
                -expm1(-net * t) / to_decimal(net) if net else to_decimal(t)
            )
        # A lone server's discount cancels its rate. The sum is continuous there.
        return self._pairs(t, self.rate + discount or Fraction(1, 10**40) / t, late=False)

    def moment(self, order: int, service: Fraction | None, exact: bool) -> Real:
        """A moment of the time spent waiting, plus a service of that rate if one is reached."""
        ahead = Stationary(self._ahead(self.rate, exact), exact)
        number = converter(ahead.exact)
        served = [
            factorial(r) / service**r if service else Fraction(r == 0) for r in range(order + 1)
        ]
        if self.impatience:
            return self._impatient_moment(ahead, [number(value) for value in served])
        total, rising = number(0), UNIT
        for r in range(order + 1):
            ways = Fraction(factorial(order), factorial(r) * factorial(order - r))
            total += number(ways * served[order - r] / self.rate**r) * ahead.expect(rising)
            rising = multiply(rising, (r + 1, 1))
        return total

    def _impatient_moment(self, ahead: Stationary, moments: list[Real]) -> Real:
        """Work back from the head of the line, one place at a time."""
        last = ahead.last if ahead.exact else ahead.bulk(Decimal("1e-40"))[1]
        if last is None or last > limits.FORMULA_STATES:
            raise too_many_states()
        number = converter(ahead.exact)
        chain, share = ahead.weights.chain, ahead.probability(0)
        total, advance = number(0), number(self.rate)
        for k in range(last + 1):
            leave = advance + number(self.impatience)
            for r in range(1, len(moments)):
                moments[r] = (r * moments[r - 1] + advance * moments[r]) / leave
            total += share * moments[-1]
            share, advance = share * number(chain.birth(k)) / leave, leave
        return total

    def _ahead(self, base: Fraction, exact: bool = False) -> Weights:
        chain = BirthDeath.linear(self._joins, {0: (base, self.impatience)}, self._longest)
        return Weights(chain, 0, self._longest, exact)

    @cached_property
    def _total(self) -> Decimal:
        ahead = self._ahead(self.rate)
        return to_decimal(ahead.total() / ahead.weight(0))

    def _pairs(self, t: Fraction, base: Fraction, late: bool) -> Decimal:
        """Discounting V gives the same kind of sum with `base` in the place of c."""
        ahead, count = self._ahead(base), _Count(base, self.impatience, t)
        if not t:
            total = ahead.total()
        else:
            low, ks, js = _window(ahead, count)
            high = low + len(ks) - 1
            if late:
                total = _ordered_pairs(js, ks, count.total(0, low - 1), ahead.total(high + 1), True)
            else:
                total = _ordered_pairs(ks, js, ahead.total(0, low - 1), count.above(high), False)
        return to_decimal(self.rate / base) * to_decimal(total / ahead.weight(0)) / self._total


class _Count:
    """The distribution of J."""

    def __init__(self, base: Fraction, impatience: Fraction, t: Fraction) -> None:
        span = Fraction(-expm1(-impatience * t)) / impatience if impatience else t
        self.chain = BirthDeath.linear({0: (base * span, impatience * span)}, {0: (0, 1)}, None)
        self._none = exp(-base * t)

    def weight(self, j: int) -> Decimal:
        return self.total(j, j)

    def total(self, low: int, high: int | None) -> Decimal:
        if high is not None and high < low:
            return Decimal(0)
        weights = Weights(self.chain, 0, high)
        return self._none * to_decimal(weights.total(low, high) / weights.weight(0))

    def above(self, j: int) -> Decimal:
        # A large tail may be too long to walk, but then subtraction is harmless.
        rest = 1 - self.total(0, j)
        return rest if rest > Decimal("1e-6") else self.total(j + 1, None)


def _window(ahead: Weights, count: _Count) -> tuple[int, list[Decimal], list[Decimal]]:
    """The first n at which the product of the two weights counts, and both weights from there."""

    def falls(n: int) -> bool:
        (k_up, k_down), (j_up, j_down) = ahead.chain.step(n), count.chain.step(n)
        return n == ahead.high or k_up * j_up < k_down * j_down

    peak = first_true(falls, 0, ahead.high)
    at_peak = ahead.weight(peak), count.weight(peak)
    least = _WINDOW * at_peak[0] * at_peak[1]
    sides = []
    for edges in (
        range(peak - 1, -1, -1),
        range(peak, peak + _WIDEST if ahead.high is None else ahead.high),
    ):
        k, j = at_peak
        side: list[tuple[Decimal, Decimal]] = []
        for n in edges[:_WIDEST]:
            k *= quotient(*ahead.chain.step(n)[:: edges.step])
            j *= quotient(*count.chain.step(n)[:: edges.step])
            side.append((k, j))
            if k * j <= least:
                break
        if len(side) == _WIDEST:
            raise too_many_states()
        sides.append(side)
    ks, js = zip(*reversed(sides[0]), at_peak, *sides[1], strict=True)
    return peak - len(sides[0]), list(ks), list(js)


def _ordered_pairs(
    a: list[Decimal], b: list[Decimal], a_below: Decimal, b_above: Decimal, ties: bool
) -> Decimal:
    """Σ a(i) b(k) over i < k, and over i = k too if `ties`, given the sums outside the window."""
    total = Decimal(0)
    for a_here, b_here in zip(a, b, strict=True):
        total += b_here * (a_below + a_here if ties else a_below)
        a_below += a_here
    return total + a_below * b_above
