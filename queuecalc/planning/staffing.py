"""The least number of servers, quickly, for a test that more servers can only help.

The first guess is the square-root rule, a + β√a for a load a, with β from similar earlier rows.
Earlier rows also spare trials: enough servers for a harder row are enough for this one, and too
few for an easier row are too few.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from queuecalc import limits
from queuecalc.errors import InputError
from queuecalc.language.tree import Node
from queuecalc.models.catalog import CATALOG
from queuecalc.models.inputs import Inputs
from queuecalc.models.options import RECIPROCAL
from queuecalc.numbers.real import Scalar, first_true
from queuecalc.planning.trends import helped_by_servers
from queuecalc.planning.trials import Trial

_MOST_SERVER_COUNTS = 2000
_MOST_RECORDS = 40


class _Demand(NamedTuple):
    """Rounding keeps order, so only floats that are equal leave a doubt."""

    load: float
    speed: float
    mu: Scalar

    def harder(self, other: "_Demand") -> bool:
        slower = self.speed < other.speed or (self.speed == other.speed and self.mu == other.mu)
        return slower and self.load > other.load


class _Records:
    """For one number of servers: the hardest demands that passed and the easiest that failed."""

    def __init__(self) -> None:
        self._passed: list[_Demand] = []
        self._failed: list[_Demand] = []

    def verdict(self, demand: _Demand) -> bool | None:
        for known in self._passed:
            if known.harder(demand):
                return True
        for known in self._failed:
            if demand.harder(known):
                return False
        return None

    def add(self, demand: _Demand, passed: bool) -> None:
        if passed:
            self._passed = [demand, *(d for d in self._passed if not demand.harder(d))]
        else:
            self._failed = [demand, *(d for d in self._failed if not d.harder(demand))]
        del self._passed[_MOST_RECORDS:], self._failed[_MOST_RECORDS:]


class Staffing:
    def __init__(self, test: Node) -> None:
        self._helped = {patient: helped_by_servers(test, patient) for patient in (False, True)}
        self._beta = 1.0
        self._betas: dict[tuple[int, int], float] = {}
        self._records: dict[object, _Records] = defaultdict(_Records)

    def least(self, inputs: Inputs, attempt: Callable[[int], Trial]) -> int | None:
        """None if no number passes, or if a smaller one might pass although a larger one fails."""
        values = inputs.numbers
        patient = "patience" not in values
        same_room = "capacity" not in values and (patient or "waiting_room" not in values)
        steady = CATALOG[inputs.model].pooled and same_room
        if "at" in values or "over" in values or not (steady and self._helped[patient]):
            return None
        lam, mu = inputs.rate("lambda"), inputs.rate("mu")
        if (offered := lam / mu) > limits.COUNT:
            return None
        demand = _Demand(float(offered), float(mu), mu)
        # Quicker services at the same load change only the unit of time, if no other time is set.
        scalable = patient and "service_sd" not in values
        others = [item for item in values.items() if item[0] not in RECIPROCAL]
        family = inputs.clock, scalable or mu, *others
        if len(self._records) > _MOST_SERVER_COUNTS:
            self._records.clear()

        def passes(servers: int) -> bool:
            records = self._records[servers, family]
            if (verdict := records.verdict(demand)) is not None:
                return verdict
            trial = attempt(servers)
            if not isinstance(trial.error, InputError):
                records.add(demand, trial.passed)
            return trial.passed

        load, root = demand.load, math.sqrt(demand.load)
        cell = round(4 * math.log1p(load)), round(6 * math.log(demand.speed))
        beta = self._betas.get(cell, self._beta)
        # The answer and the number below it must both be tried, so either is a perfect guess.
        least = _first_passing(passes, max(1, round(load + beta * root)))
        if least and load >= 1:
            self._beta = self._betas[cell] = beta + ((least - 0.5 - load) / root - beta) / 3
        return least


def _first_passing(passes: Callable[[int], bool], guess: int) -> int | None:
    step = -1 if passes(guess) else 1
    while 0 < (other := guess + step) <= limits.COUNT and passes(other) == (step < 0):
        guess, step = other, step * 2
    if other > limits.COUNT:
        return None
    failing, passing = sorted((guess, max(other, 0)))
    return first_true(passes, failing + 1, passing - 1)
