"""Mean passage times through a birth-death chain.

Going up, the mean time u(n) from n to n+1 obeys u(n) = (1 + μ(n) u(n-1)) / λ(n). Going down, λ and
μ change places. A passage is the sum of its steps.
"""

from collections.abc import Collection, Iterator

from queuecalc import limits
from queuecalc.arithmetic import (
    INFINITY,
    ONE,
    Real,
    bits,
    converter,
    divider,
    over,
    plus,
    times,
    to_decimal,
)
from queuecalc.errors import LimitError, NoAnswerError
from queuecalc.solver.birth_death import BirthDeath
from queuecalc.solver.reach import check_exact_bits
from queuecalc.solver.series import geometric_moments
from queuecalc.solver.stretches import Fate, Linear, Stretch
from queuecalc.solver.weights import Weights


def passage_to_any(chain: BirthDeath, start: int, targets: Collection[int], exact: bool) -> Real:
    """The mean time from `start` to the next entry into one of `targets`."""
    if start in targets:
        moves = chain.moves(start)
        total: Real = ONE
        for to, rate in moves.items():
            if to not in targets:
                total = plus(total, times(rate, passage_to_any(chain, to, targets, exact)))
        total = over(total, sum(moves.values())) if moves else INFINITY
        return total if chain.rational else to_decimal(total)
    below = max((n for n in targets if n < start), default=None)
    above = min((n for n in targets if n > start), default=None)
    if below is None or above is None:
        return passage_time(chain, start, above or below or 0, exact)
    if above - below > limits.FORMULA_STATES:
        raise LimitError(
            f"Targets on both sides can be {limits.FORMULA_STATES:,} states apart, not "
            f"{above - below:,}. Choose closer states."
        )
    from queuecalc.solver.chain import Chain

    between = Chain.of_moves(range(below, above + 1), chain.moves)
    return between.passage({start - below: ONE}, [0, above - below], exact and chain.rational)


def passage_time(chain: BirthDeath, start: int, target: int, exact: bool) -> Real:
    """The mean time from `start` to another state; infinite if it may never be reached."""
    upward = target > start
    if upward:
        top = chain.ceiling(chain.floor(start))
        if top is not None and top < target:
            return INFINITY
        behind = Weights(chain, chain.floor(start), start, exact)
    else:
        top = chain.ceiling(start)
        if top is None and not _comes_back(chain):
            return INFINITY
        if chain.floor(top) > target:
            return INFINITY
        behind = Weights(chain, start, top, exact)
    number = converter(behind.exact)
    divide = divider(behind.exact)
    first_rate = chain.birth(start) if upward else chain.death(start)
    total = step = behind.total() / (behind.weight(start) * number(first_rate))
    for stretch, states in _route(chain, start, target):
        if isinstance(stretch, Linear) and stretch.constant:
            time, step = _cross_constant(stretch, len(states), upward, step, behind.exact)
            total += time
            continue
        most = limits.EXACT_STATES if behind.exact else limits.LISTED_RATES
        if len(states) > most:
            raise LimitError(
                f"A passage can cross {most:,} states with differing rates"
                f"{' under --exact' if behind.exact else ''}, not {len(states):,}. "
                "Choose closer states."
            )
        for n in states:
            birth, death = divide(*stretch.birth_ratio(n)), divide(*stretch.death_ratio(n))
            step = (1 + death * step) / birth if upward else (1 + birth * step) / death
            total += step
            if behind.exact:
                check_exact_bits(bits(step))
    return total


def _comes_back(chain: BirthDeath) -> bool:
    fate = chain.fate()
    if fate in (Fate.SLOW, Fate.UNDECIDED):
        raise NoAnswerError(
            f"The chain is {fate.value}, so a passage downward cannot be vouched for. "
            "Give a --capacity."
        )
    return fate is Fate.POSITIVE


def _route(chain: BirthDeath, start: int, target: int) -> Iterator[tuple[Stretch, range]]:
    """The states strictly between the two, in order of travel, by stretch."""
    direction = 1 if target > start else -1
    parts = list(chain.within(min(start, target) + 1, max(start, target) - 1))
    for stretch, first, last in parts[::direction]:
        assert last is not None
        yield stretch, range(first, last + 1)[::direction]


def _cross_constant(
    stretch: Linear, count: int, upward: bool, step: Real, exact: bool
) -> tuple[Real, Real]:
    """The time for `count` steps at constant rates, and the last of those steps."""
    number = converter(exact)
    ahead, back = (stretch.b0, stretch.d0) if upward else (stretch.d0, stretch.b0)
    ratio, hop = number(back) / ahead, number(stretch.scale) / ahead
    if step * (1 - ratio) == hop:  # every step takes as long as the one before
        return count * step, step
    if exact and back not in (0, ahead):
        check_exact_bits(count * bits(ratio))
    plain, weighted = geometric_moments(back, ahead, count, 1, exact)
    time = step * ratio * plain + hop * (count * plain - weighted)
    return time, step * ratio**count + hop * plain
