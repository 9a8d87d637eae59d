"""The distribution of a chain at a given time."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from queuecalc import limits
from queuecalc.arithmetic import FLOAT_TIE, Real, first_true, lesser, to_decimal
from queuecalc.errors import LimitError
from queuecalc.solver import exponential
from queuecalc.solver.birth_death import BirthDeath
from queuecalc.solver.distributions import Distribution, Listed, Stationary
from queuecalc.solver.exponential import Floats
from queuecalc.solver.stretches import Fate
from queuecalc.solver.weights import Weights

# The probability that one slice of time may lose over the edge of its window.
LEAK = 1e-26
NOISE = Decimal("1e-20")
_WIDEST_MARGIN = 512
_SETTLING_STEPS = 20_000


def decimals(vector: Floats) -> list[Real]:
    return [Decimal(repr(value)) for value in vector.tolist()]


def finite_at(rates: Any, start: Floats, t: Fraction, long_run: Callable[[], Floats]) -> Floats:
    """`long_run` is asked for only if t is too far off to step all the way to it."""
    chain = exponential.general(rates)
    if exponential.seconds(chain, t) <= limits.TRANSIENT_SECONDS:
        return exponential.advance(chain, start, t)
    limit = long_run()
    stride = 0.5 / chain.step_seconds / chain.rate
    for _ in range(min(limits.TRANSIENT_SECONDS, int(t / Fraction(stride)))):
        start = exponential.advance(chain, start, stride)
        # A step averages these errors, so they can never grow again.
        if np.allclose(start, limit, rtol=1e-10, atol=1e-16 / chain.size):
            return limit
    raise exponential.too_much_work()


def birth_death_at(chain: BirthDeath, start: int, t: Fraction) -> Distribution:
    """Follow the probability in a window that moves with it.

    The state beyond each edge absorbs. A slice of time that loses more than LEAK to those states
    is done again, with a wider window or less time.
    """
    if t * (chain.birth(start) + chain.death(start)) > _SETTLING_STEPS and (
        settled := _settled(chain, start, t)
    ):
        return settled
    bottom, top = chain.floor(start), chain.ceiling(start)
    first, vector = start, np.ones(1)
    margin, stride, budget = 32, t, float(limits.TRANSIENT_SECONDS)
    while t:
        low = max(bottom, first - margin)
        high = first + len(vector) - 1 + margin
        high = lesser(top, high) or 0
        births, deaths = _rates(chain, low, high)
        edges = [i for i, is_open in ((0, low != bottom), (-1, high != top)) if is_open]
        births[edges] = deaths[edges] = 0
        window = exponential.tridiagonal(births, deaths)
        stride = min(stride, t)
        budget -= exponential.seconds(window, stride) + 4e-6 * window.size
        if budget < exponential.seconds(window, t - stride):
            raise exponential.too_much_work()
        before = np.zeros(window.size)
        before[first - low : first - low + len(vector)] = vector
        after = exponential.advance(window, before, stride)
        if (lost := after[edges].sum()) <= LEAK:
            kept = np.flatnonzero(after > LEAK * 1e-6)
            first, vector, t = low + int(kept[0]), after[kept[0] : kept[-1] + 1], t - stride
            stride *= Fraction(3, 2) if lost < LEAK**2 else 1
        elif margin < max(_WIDEST_MARGIN, len(vector) // 4):
            margin *= 4 if margin < _WIDEST_MARGIN else 2
        else:
            stride = min(stride / 2, Fraction(margin * margin / 50 / window.rate))
    return Listed(range(first, first + len(vector)), decimals(vector), FLOAT_TIE, NOISE)


def _rates(chain: BirthDeath, low: int, high: int) -> tuple[Floats, Floats]:
    states = range(low, high + 1)
    return np.fromiter(map(chain.birth, states), float), np.fromiter(
        map(chain.death, states), float
    )


def _settled(chain: BirthDeath, start: int, t: Fraction) -> Stationary | None:
    """The long run, if the spectral gap proves that it has been reached by time t.

    A reversible chain has |P(t)(i,j) - π(j)| ≤ exp(-gap t) √(π(j)/π(i)).
    """
    from scipy.linalg import eigvalsh_tridiagonal

    bottom, top = chain.lowest_class(start)
    inside = bottom <= start and (
        start <= top if top is not None else chain.fate() is Fate.POSITIVE
    )
    if not inside or bottom == top:
        return None
    try:
        pi = Stationary(Weights(chain, bottom, top), exact=False)
        low, high = pi.bulk(NOISE)
        # Beyond these ends the flow is too thin for the chain to get there in time.
        thin = pi.probability(start) * to_decimal(LEAK) / to_decimal(t)
        high = first_true(lambda n: pi.inflow(n) < thin, max(high, start), top)
        low = first_true(lambda n: pi.inflow(0, n) >= thin, bottom, min(low, start) - 1)
    except LimitError:
        return None
    high = lesser(top, high) or 0
    if not 0 < high - low <= limits.FORMULA_STATES:
        return None
    births, deaths = _rates(chain, low, high)
    births[-1] = deaths[0] = 0
    scale = (births + deaths).max()
    links = np.sqrt(births[:-1] / scale) * np.sqrt(deaths[1:] / scale)
    (gap,) = eigvalsh_tridiagonal((births + deaths) / scale, links, select="i", select_range=(1, 1))
    needed = 16 * math.log(10) - float(pi.probability(start).ln()) / 2
    return pi if Fraction((gap - 1e-14) * scale) * t > needed else None
