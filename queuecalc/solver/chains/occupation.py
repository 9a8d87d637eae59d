"""The mean time that a chain ever spends in a set of states."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from queuecalc.errors import NoAnswerError, no_closed_form
from queuecalc.numbers.kinds import DECIMALS, Kind
from queuecalc.numbers.real import DECIMAL_TIE, INFINITY, Real, added, compare
from queuecalc.solver.birth_death.segments import Recurrence
from queuecalc.solver.chains.absorption import Window
from queuecalc.solver.chains.arrays import Flags
from queuecalc.solver.chains.chain import Chain

_SETTLED = Decimal("1e-18")


class Estimate(NamedTuple):
    """A value, and how close another must be to count as equal to it."""

    value: Real
    tie: Decimal = DECIMAL_TIE


def time_in_window(chain: Chain, start: Mapping[int, Real], chosen: Flags, kind: Kind) -> Estimate:
    reached, closed = chain.reached(list(start)), np.isin(chain.class_of, chain.closed)
    if (reached & closed & chosen).any():
        return Estimate(INFINITY)
    live = reached & chain.reached(np.flatnonzero(chosen & reached), backwards=True)
    values, tie, noise = chain.occupation(start, live, kind)
    total = added(values[i] for i in np.flatnonzero(chosen).tolist())
    if noise and total < noise * 100:
        raise NoAnswerError("This time is too short to be vouched for on so large a chain.")
    return Estimate(total, tie)


def time_in(
    windows: Iterable[Window], kind: Kind, recurrence: Callable[[], Recurrence]
) -> Estimate:
    """In the target of ever wider windows, until the levels outside no longer matter."""
    before: Real = INFINITY
    for chain, start, chosen, _, outside, repeats in windows:
        edge = chain.source[(chain.target == outside) & chain.reached(list(start))[chain.source]]
        later = chain.reached(edge)
        if not (later & chosen).any():
            return time_in_window(chain, start, chosen, kind)
        trapped = (later & np.isin(chain.class_of, chain.closed)).sum() > 1
        if repeats if recurrence() is Recurrence.TRANSIENT else not trapped:
            return Estimate(INFINITY)
        if kind.algebra:
            raise no_closed_form("This time in an endless chain")
        value, tie = time_in_window(chain, start, chosen, DECIMALS)
        if not compare(value, before, tie := max(tie, _SETTLED)):
            return Estimate(value, tie)
        before = value
    raise AssertionError
