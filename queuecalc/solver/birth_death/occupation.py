"""The mean time that a birth-death chain ever spends in some of its states."""

import numpy as np

from queuecalc.errors import NoAnswerError
from queuecalc.numbers.kinds import Kind
from queuecalc.numbers.polynomials import Span
from queuecalc.numbers.real import (
    INFINITY,
    ONE,
    ZERO,
    Real,
    is_exact,
    lesser,
    plus,
    times,
)
from queuecalc.solver.birth_death.line_passage import run_of
from queuecalc.solver.birth_death.passage import passage_time
from queuecalc.solver.birth_death.passage_series import line_series
from queuecalc.solver.birth_death.rates import BirthDeath
from queuecalc.solver.birth_death.segments import Linear, Rational
from queuecalc.solver.chains.occupation import time_in_window


def time_in_spans(rates: BirthDeath, start: int, spans: list[Span], kind: Kind) -> Real:
    """A visit above the last state that matters is cut out, or ends all if it never returns."""
    bottom, ceiling = rates.floor(start), rates.ceiling(start)
    spans = [(max(a, bottom), lesser(b, ceiling)) for a, b in spans]
    spans = [(a, b) for a, b in spans if b is None or a <= b]
    if not spans:
        return ZERO
    top = max(start, *(a if b == ceiling else b or 0 for a, b in spans))
    open_ended = top != ceiling and any(b == ceiling for _, b in spans)
    escape = ZERO if top == ceiling else line_series(rates, top + 1, top, 0, kind).never
    if escape and open_ended:
        if ceiling is None and not isinstance(rates.segments[-1], Linear | Rational):
            raise NoAnswerError("This chain may run through all its states in a finite time.")
        return INFINITY
    low, high = rates.lowest_class(start)
    if not escape and any(
        low <= (b if b is not None else low) and a <= (top if high is None else high)
        for a, b in spans
    ):
        return INFINITY
    chain = run_of(rates, range(bottom, top + 1), escape)
    chosen = np.zeros(chain.size, bool)
    for a, b in spans:
        chosen[a - bottom : (lesser(b, top) or 0) - bottom + 1] = True
    kind = kind.if_rational(rates.rational and is_exact(escape))
    total = time_in_window(chain, {start - bottom: ONE}, chosen, kind).value
    if not open_ended or total == INFINITY:
        return total
    at_top = time_in_window(
        chain, {start - bottom: ONE}, np.arange(chain.size) == top - bottom, kind
    )
    visits = times(at_top.value, rates.birth(top))
    return plus(total, times(visits, passage_time(rates, top + 1, top, kind)))
