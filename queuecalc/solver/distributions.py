"""Distributions over whole-number states: the long run of a birth-death chain, or a plain list."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from heapq import nlargest
from operator import itemgetter

from queuecalc.arithmetic import (
    DECIMAL_TIE,
    ONE,
    ZERO,
    Real,
    converter,
    divider,
    first_true,
    is_exact,
    lesser,
    minus,
    times,
)
from queuecalc.polynomials import IDENTITY, UNIT, Polynomial, multiply, value_at
from queuecalc.solver.stretches import Linear
from queuecalc.solver.weight_parts import polynomial_sum
from queuecalc.solver.weights import Weights


class Distribution(ABC):
    """All the probability lies in first..last. Smaller probabilities than `noise` are not known."""

    first: int
    last: int | None
    exact: bool
    tie: Decimal = DECIMAL_TIE
    noise: Decimal = Decimal(0)

    @abstractmethod
    def probability(self, n: int) -> Real: ...

    @abstractmethod
    def expect(self, p: Polynomial, low: int = 0, high: int | None = None) -> Real:
        """Σ p(n) π(n) over low..high."""

    def mass(self, low: int = 0, high: int | None = None) -> Real:
        """Exactly 0 or 1 where the range holds none or all of the states."""
        low, high = max(low, self.first), lesser(high, self.last)
        if high is not None and low > high:
            return ZERO
        return ONE if low == self.first and high == self.last else self.expect(UNIT, low, high)

    def rounded(self) -> "Distribution":
        """The same distribution, in decimals if its far terms would make long fractions."""
        return self

    def probabilities(self, states: range) -> Iterator[Real]:
        return map(self.probability, states)

    def items(self, low: int, high: int) -> Iterable[tuple[int, Real]]:
        """The states of low..high, each with its probability."""
        states = range(low, high + 1)
        return zip(states, self.probabilities(states), strict=True)

    @abstractmethod
    def likeliest(self, count: int) -> dict[int, Real]:
        """The most probable states, from the most probable down, with roughly their chances."""

    @cached_property
    def mean(self) -> Real:
        return self.expect(IDENTITY)

    @cached_property
    def variance(self) -> Real:
        # About the nearest whole number, the subtraction below loses at most one bit.
        offset = (-round(self.mean), 1)
        bias = self.expect(offset)
        return minus(self.expect(multiply(offset, offset)), times(bias, bias))

    def bulk(self, share: Real, low: int = 0, high: int | None = None) -> tuple[int, int]:
        """The states of low..high left after dropping at most `share` of its mass at each end."""
        low, high = max(low, self.first), lesser(high, self.last)
        allowed = times(share, self.mass(low, high))
        last = first_true(lambda n: self.mass(n + 1, high) <= allowed, low, high)
        return min(last, first_true(lambda n: self.mass(low, n) > allowed, low, last)), last


class Stationary(Distribution):
    """The long run of a birth-death chain within one closed class."""

    def __init__(self, weights: Weights, exact: bool) -> None:
        self.weights = weights
        self.first, self.last, self.exact = weights.low, weights.high, weights.exact
        self._exact_moments = exact and not self.exact and weights.chain.rational
        self.total = weights.total()

    def probability(self, n: int) -> Real:
        if n < self.first or (self.last is not None and n > self.last):
            return ZERO
        return self.weights.weight(n) / self.total

    def probabilities(self, states: range) -> Iterator[Real]:
        chain, divide = self.weights.chain, divider(self.exact)
        value: Real = 0
        for n in states:
            if value and n - 1 != self.last:
                value = value * divide(*chain.step(n - 1))
            else:
                value = self.probability(n)
            yield value

    def rounded(self) -> "Stationary":
        if not self.exact:
            return self
        return Stationary(Weights(self.weights.chain, self.first, self.last), exact=False)

    def likeliest(self, count: int) -> dict[int, Real]:
        found: dict[int, Real] = {}
        pi = self.rounded()
        for near in pi.weights.near_peaks(count):
            found.update(zip(near, pi.probabilities(near), strict=True))
        return _largest(count, sorted(found.items()))

    def expect(self, p: Polynomial, low: int = 0, high: int | None = None) -> Real:
        whole = self._exact_moments and low <= self.first and high is None
        if whole and (moment := self._closed_moment(p)) is not None:
            return moment
        return self.weights.total(low, high, p) / self.total

    def inflow(self, low: int = 0, high: int | None = None, p: Polynomial = UNIT) -> Real:
        """Σ p(n) λ(n) π(n) over low..high, with the arrivals that a full system turns away."""
        only = self.weights.chain.stretches[-1]
        if self._exact_moments and isinstance(only, Linear) and only.first == 0:
            return self.expect(multiply(p, (only.b0, only.b1)), low, high) / only.scale
        return self.weights.total(low, high, p, by_birth=True) / self.total

    def _closed_moment(self, p: Polynomial) -> Fraction | None:
        """With λ = a + b n and μ = c n throughout, π is irrational but its moments are not."""
        s = self.weights.chain.stretches[-1]
        if not (isinstance(s, Linear) and s.first == s.d0 == 0):
            return None
        # Newton's forward differences of p, against the moments E C(N, k).
        differences = [value_at(p, n) for n in range(len(p))]
        total, binomial_moment = Fraction(0), Fraction(1)
        for k in range(len(p)):
            total += differences[0] * binomial_moment
            differences = list(map(minus, differences[1:], differences))
            binomial_moment *= Fraction(s.b0 + s.b1 * k, (s.d1 - s.b1) * (k + 1))
        return total


class Listed(Distribution):
    """Probabilities given one by one for rising states."""

    def __init__(
        self,
        states: range | list[int],
        probabilities: Sequence[Real],
        tie: Decimal = DECIMAL_TIE,
        noise: Decimal = Decimal(0),
    ) -> None:
        self._states, self._probabilities = states, list(probabilities)
        self.first, self.last = states[0], states[-1]
        self.exact, self.tie, self.noise = is_exact(probabilities[0]), tie, noise

    def probability(self, n: int) -> Real:
        i = bisect_left(self._states, n)
        return self._probabilities[i] if n <= self._states[-1] and self._states[i] == n else ZERO

    def items(self, low: int, high: int) -> Iterable[tuple[int, Real]]:
        part = slice(bisect_left(self._states, low), bisect_right(self._states, high))
        return zip(self._states[part], self._probabilities[part], strict=True)

    def likeliest(self, count: int) -> dict[int, Real]:
        return _largest(count, zip(self._states, self._probabilities, strict=True))

    def expect(self, p: Polynomial, low: int = 0, high: int | None = None) -> Real:
        end = None if high is None else bisect_right(self._states, high)
        part = slice(bisect_left(self._states, low), end)
        terms = self._probabilities[part]
        if len(terms) == len(self._probabilities) and p == UNIT:
            return converter(self.exact)(1)
        return polynomial_sum(p, self._states[part], terms, self.exact)


def _largest(count: int, probabilities: Iterable[tuple[int, Real]]) -> dict[int, Real]:
    return dict(nlargest(count, probabilities, key=itemgetter(1)))
