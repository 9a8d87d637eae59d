"""The values that a search can try, numbered so that whole and real ones are searched alike."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction
from math import prod

from queuecalc import limits
from queuecalc.arithmetic import ONE, to_decimal
from queuecalc.language.evaluator import Evaluator
from queuecalc.language.tree import Node
from queuecalc.models.inputs import Inputs
from queuecalc.models.options import OPTIONS
from queuecalc.planning.trials import Trial

_MAY_BE_ZERO = (
    *("waiting_room", "spares", "lambda", "at"),
    *("service_scv", "service_sd", "arrival_scv"),
)
_DIGITS = 15
_FIRST: int = 10 ** (_DIGITS - 1)
_DECADE = 9 * _FIRST


def remoteness(trial: Trial, key: str, test: Node) -> Decimal:
    """By what factor a value is past every size that the model's and the test's numbers make."""
    assert trial.model is not None
    inputs = trial.model.inputs
    numbers = list(trial.model.parameters().get("server_rates", []))
    for name, value in inputs.values.items():
        if OPTIONS[name].numeric and name != key:
            numbers.append(value)
        elif name not in (key, "unit", "assign", "server_rates"):
            return Decimal(0)
    numbers += [Evaluator(inputs.clock).value(part) for part in _constants(test)]
    sizes = [abs(to_decimal(x)) for x in numbers if x]
    value = to_decimal(trial.value)
    return max(value, 1 / value) / prod(max(x, 1 / x) for x in sizes if x.is_finite())


def _constants(node: Node) -> list[Node]:
    if node.constant:
        return [] if node.kind == "text" else [node]
    return [constant for part in node.parts for constant in _constants(part)]


class Axis(ABC):
    """A ladder of places runs both ways from `centre`, closely at first and then in strides."""

    centre: int
    zero = False  # whether 0 is a valid value below the ladder

    @abstractmethod
    def value(self, place: int) -> Fraction | int: ...

    @abstractmethod
    def ladder(self, direction: int) -> Iterator[int]: ...


class Whole(Axis):
    def __init__(self, key: str, inputs: Inputs) -> None:
        self.centre = int(key not in _MAY_BE_ZERO)

    def value(self, place: int) -> int:
        return place

    def ladder(self, direction: int) -> Iterator[int]:
        place = self.centre
        while direction > 0 and place < limits.COUNT:
            place = min(limits.COUNT, place + (max(1, place // 8) if place < 2000 else place * 3))
            yield place


class Decimals(Axis):
    """Every positive decimal of 15 significant digits, so that a round answer is hit exactly."""

    def __init__(self, key: str, inputs: Inputs) -> None:
        self.zero = key in _MAY_BE_ZERO
        scales = (
            value ** (OPTIONS[key].dimension * OPTIONS[other].dimension)
            for other, value in inputs.values.items()
            if OPTIONS[other].dimension and value
        )
        self._scale: Fraction = next(scales, ONE)
        self.centre = self._place(self._scale)

    def value(self, place: int) -> Fraction:
        exponent, offset = divmod(place, _DECADE)
        return Fraction(_FIRST + offset, _FIRST) * Fraction(10) ** exponent

    def ladder(self, direction: int) -> Iterator[int]:
        for doublings in (*range(1, 12), *range(12, 61, 4)):
            yield self._place(self._scale * Fraction(2) ** (direction * doublings))

    def _place(self, value: Fraction) -> int:
        rounded = Context(prec=_DIGITS).plus(to_decimal(value))
        exponent = rounded.adjusted()
        return exponent * _DECADE + int(rounded.scaleb(_DIGITS - 1 - exponent)) - _FIRST
