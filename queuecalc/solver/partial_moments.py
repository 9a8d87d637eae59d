"""The mean of a polynomial over part of the range of a time, by quadrature."""

from decimal import Decimal
from fractions import Fraction

from scipy.integrate import quad

from queuecalc.arithmetic import ZERO, Real, minus, over, plus, times, to_decimal, to_fraction
from queuecalc.errors import NoAnswerError
from queuecalc.polynomials import Polynomial, value_at
from queuecalc.solver.waits import Time


def partial_gain(time: Time, p: Polynomial, low: Fraction, high: Fraction | None) -> Decimal:
    """E(p(T) - p(low); low < T ≤ high), which is ∫ p'(t) P(t < T ≤ high) dt."""
    mass, before = time.between(low, high), time.at_most(low)
    after = ZERO if high is None else time.above(high)

    def point(left: Real) -> Fraction:
        """The time beyond which this share of the range's probability is left."""
        below, above = plus(before, times(mass, 1 - left)), plus(after, times(mass, left))
        return to_fraction(time.quantile(below, above))

    # With thousands ahead in the line the tail drops sharply, so the integral is cut there.
    cuts = [point(Decimal(left)) for left in ("0.999999999999", "0.5", "1e-5")]
    width = point(Decimal("1e-16") / 100 ** len(p)) - low
    slope = tuple(k * coefficient for k, coefficient in enumerate(p))[1:]
    scale = max(abs(value_at(slope, t)) for t in (low, *cuts))

    def integrand(x: float) -> float:
        t = low + width * Fraction(x)
        small = after < before
        left = minus(time.above(t), after) if small else minus(plus(before, mass), time.at_most(t))
        return float(times(value_at(slope, t) / scale, over(left, mass)))

    points = [x for cut in cuts if 1e-9 < (x := float((cut - low) / width)) < 1 - 1e-9]
    value, error, *_ = quad(
        integrand, 0, 1, points=points or None, epsabs=0, epsrel=1e-11, limit=60, full_output=True
    )
    if not error <= 1e-10 * abs(value):
        raise NoAnswerError("This conditional mean did not settle to the promised accuracy.")
    return to_decimal(value) * to_decimal(mass) * to_decimal(width * scale)
