"""A first guess at a number of servers, for tests that more servers can only help.

The guess is the square-root rule, a + β√a for a load a, with β taken from earlier answers.
"""

import math

from queuecalc.language.tree import COMPARISONS, MIRRORED, Node
from queuecalc.models.inputs import Inputs

# Each falls as servers are added, so long as the waiting room keeps its size.
_FALLING = ("Wq", "Lq", "p_wait", "p_block", "p_abandon", "p_all_busy", "utilization", "rho")
_RISING, _FALLS = 1, -1


class Staffing:
    def __init__(self, test: Node) -> None:
        parts = test.joined_by("and")
        self._helped = {
            patient: all(_helped_by_servers(part, patient) for part in parts)
            for patient in (False, True)
        }
        self._load, self._beta = 0.0, 1.0
        self._betas: dict[int, float] = {}

    def guess(self, key: str, inputs: Inputs) -> int | None:
        """None where a smaller number might pass although a larger one fails."""
        values = inputs.values
        patient = "patience" not in values
        steady = inputs.model in ("mmm", "ggm") or (patient and "waiting_room" in values)
        if key != "servers" or "at" in values or not (steady and self._helped[patient]):
            return None
        load = float(inputs.rate("lambda")) / float(inputs.rate("mu"))
        if not load < 1e11:
            return None
        self._load, root = load, math.sqrt(load)
        return max(1, math.ceil(load + self._betas.get(round(64 * root), self._beta) * root))

    def learn(self, servers: int) -> None:
        if self._load and len(self._betas) < 100_000:
            root = math.sqrt(self._load)
            self._beta = self._betas[round(64 * root)] = (servers - 0.5 - self._load) / root


def _helped_by_servers(test: Node, patient: bool) -> bool:
    quantity, trend = _against_constant(test)
    return bool(trend) and trend == _trend(quantity, patient)


def _against_constant(test: Node) -> tuple[Node, int]:
    """The quantity of a test, and the way that it must move to pass; 0 for other tests."""
    if test.kind not in COMPARISONS or not any(part.constant for part in test.parts):
        return test, 0
    left, right = test.parts
    quantity, kind = (right, MIRRORED[test.kind]) if left.constant else (left, test.kind)
    return quantity, {">": _RISING, ">=": _RISING, "<": _FALLS, "<=": _FALLS}.get(kind, 0)


def _trend(node: Node, patient: bool) -> int:
    if node.kind == "name":
        return _FALLS if node.value in _FALLING or (node.value == "W" and patient) else 0
    if node.kind != "call":
        return 0
    first, *others = node.parts
    if node.value == "service_level":
        return _RISING if first.constant else 0
    if node.value == "quantile":
        return _FALLS if first.text == "Wq" and all(part.constant for part in others) else 0
    subject, way = _against_constant(first)
    return -way if node.value == "P" and subject.text == "Wq" else 0
