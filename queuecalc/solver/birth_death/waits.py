"""The wait Wq and the time in the system W of an admitted arrival."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from queuecalc.errors import NoAnswerError
from queuecalc.numbers.kinds import Kind
from queuecalc.numbers.polynomials import Polynomial
from queuecalc.numbers.real import (
    INFINITY,
    Real,
    Scalar,
    compare,
    complement,
    exp,
    expm1,
    minus,
    over,
    plus,
    times,
    to_decimal,
    to_fraction,
)
from queuecalc.solver.birth_death.line import WaitingLine

_HALF = Decimal("0.5")


class Server(NamedTuple):
    """A service rate, with its share of those served at once and of those served after a wait."""

    rate: Scalar
    at_once: Real
    after_wait: Scalar


class Arrivals(NamedTuple):
    """What admitted arrivals meet. The shares `at_once` and `delayed` add up to 1."""

    at_once: Real
    delayed: Real
    line: WaitingLine | None
    servers: list[Server]
    kind: Kind

    def time(self, with_service: bool) -> "Time":
        """W, or else Wq."""
        gap = self.line.gap if self.line else None
        if self.kind.algebra and len(self.servers) == 1 and (gap is not None or self.line is None):
            from queuecalc.solver.birth_death.closed_waits import ExponentialSum

            return ExponentialSum(self, gap, with_service)
        return Sojourn(self) if with_service else Wait(self)

    def service_level(self, admitted: Real, lost: Real, t: Scalar) -> Real:
        """The share of all arrivals whose service starts within t. `lost` are never served."""
        at_once, delayed, line, _, _ = self
        if self.kind.algebra and (line is None or line.gap is not None or not t):
            return times(admitted, self.time(with_service=False).at_most(t))
        if line is None or not delayed:
            return complement(lost) if lost < _HALF else admitted
        missed = plus(lost, times(times(admitted, delayed), line.after(t, line.impatience)))
        if missed < _HALF and (t or not self.kind.exact):
            return complement(missed)
        if t:
            at_once = plus(at_once, times(delayed, line.before(t, line.impatience)))
        return times(admitted, at_once)


class Time(ABC):
    """A random time with a density, apart from a possible atom at zero."""

    def __init__(self, arrivals: Arrivals) -> None:
        self.arrivals = arrivals

    @abstractmethod
    def above(self, t: Scalar) -> Real:
        """P(T > t)."""

    @abstractmethod
    def at_most(self, t: Scalar) -> Real:
        """P(T ≤ t), summed directly so that a small value keeps its digits."""

    @abstractmethod
    def moment(self, order: int) -> Real: ...

    def partial_mean(self, p: Polynomial, low: Scalar, high: Scalar | None) -> list[Real]:
        """Terms that add up to E(p(T); low < T ≤ high)."""
        from queuecalc.solver.birth_death.partial_moments import partial_mean

        return partial_mean(self, p, to_fraction(low), None if high is None else to_fraction(high))

    def between(self, low: Scalar, high: Scalar | None) -> Real:
        """P(low < T ≤ high)."""
        above = self.above(low)
        if high is None or not above:
            return above
        if above <= _HALF:
            return _difference(above, self.above(high))
        return _difference(self.at_most(high), self.at_most(low))

    def quantile(self, below: Real, above: Real) -> Real:
        """The least t with P(T ≤ t) ≥ below. The caller also gives above = 1 - below."""
        tail, goal, sign = (self.above, above, -1) if above < below else (self.at_most, below, 1)
        if sign * compare(tail(Fraction(0)), goal) >= 0:
            return Fraction(0)
        if not above:
            return INFINITY

        def excess(t: Decimal) -> Decimal:
            return sign * to_decimal(over(tail(Fraction(t)), goal)).ln()

        return _root(excess, to_decimal(over(self.moment(1), self.above(Fraction(0)))))


class Wait(Time):
    def above(self, t: Scalar) -> Real:
        _, delayed, line, _, _ = self.arrivals
        if line is None or not t or not delayed:
            return delayed
        return times(delayed, exp(-line.impatience * t) * line.after(t))

    def at_most(self, t: Scalar) -> Real:
        at_once, delayed, line, _, _ = self.arrivals
        if line is None or not t or not delayed:
            return at_once
        over_by_now = -expm1(-line.impatience * t) + exp(-line.impatience * t) * line.before(t)
        return plus(at_once, times(delayed, over_by_now))

    def moment(self, order: int) -> Real:
        _, delayed, line, _, kind = self.arrivals
        if line is None or not delayed:
            return delayed
        return times(delayed, line.moment(order, None, kind))


class Sojourn(Time):
    def above(self, t: Scalar) -> Real:
        return plus(Wait(self.arrivals).above(t), self._in_service(t)) if t else Fraction(1)

    def at_most(self, t: Scalar) -> Real:
        if not t:
            return Fraction(0)
        at_once, delayed, line, servers, _ = self.arrivals
        done = sum(times(server.at_once, -expm1(-server.rate * t)) for server in servers)
        total = times(at_once, done)
        if line is not None and delayed:
            waited = self.arrivals._replace(at_once=0, delayed=1)
            started, serving = Wait(waited).at_most(t), Sojourn(waited)._in_service(t)
            # Where the subtraction cancels, this share is negligible unless it is all there is.
            share = _difference(started, serving, beside=over(total, delayed))
            total += times(delayed, share)
        return total

    def moment(self, order: int) -> Real:
        at_once, delayed, line, servers, kind = self.arrivals
        total: Real = Fraction(0)
        for rate, first_share, later_share in servers:
            total = plus(total, times(times(at_once, first_share), factorial(order) / rate**order))
            if line is not None and delayed:
                moment = line.moment(order, rate, kind)
                total = plus(total, times(times(delayed, later_share), moment))
        return total

    def _in_service(self, t: Scalar) -> Real:
        at_once, delayed, line, servers, _ = self.arrivals
        total: Real = Decimal(0)
        for rate, first_share, later_share in servers:
            started = times(at_once, first_share)
            if line is not None and delayed:
                later = line.before(t, line.impatience - rate)
                started = plus(started, times(times(delayed, later_share), later))
            total += times(started, exp(-rate * t))
        return total


def _difference(larger: Real, smaller: Real, beside: Real = 0) -> Real:
    difference = minus(larger, smaller)
    if plus(difference, beside) < times(larger, Decimal("1e-14")):
        raise NoAnswerError(
            "This probability is the difference of two nearly equal ones and cannot be vouched "
            "for. Ask about a longer span of time."
        )
    return max(difference, times(difference, 0))


def _root(rising: Callable[[Decimal], Decimal], guess: Decimal) -> Decimal:
    """The positive root of a rising function: bracket it, then use the Illinois method."""
    low = high = guess
    at_low = at_high = rising(guess)
    factor = Decimal(2)
    while at_low > 0:
        high, at_high, low = low, at_low, low / factor
        at_low, factor = rising(low), factor * 2
    while at_high < 0:
        low, at_low, high = high, at_high, high * 2
        at_high = rising(high)
    side = 0
    for _ in range(500):
        if not at_low or not at_high or high - low < high * Decimal("1e-18"):
            return high if abs(at_high) < abs(at_low) else low
        finite = at_low.is_finite() and at_high.is_finite()
        middle = (
            (low * at_high - high * at_low) / (at_high - at_low) if finite else (low + high) / 2
        )
        value = rising(middle)
        if abs(value) < Decimal("1e-24"):
            return middle
        if value > 0:
            high, at_high, at_low, side = middle, value, at_low / 2 if side > 0 else at_low, 1
        else:
            low, at_low, at_high, side = middle, value, at_high / 2 if side < 0 else at_high, -1
    raise NoAnswerError("The quantile did not settle to the promised accuracy.")
