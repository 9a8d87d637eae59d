"""The values that a search can try, numbered so that whole and real ones are searched alike."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from decimal import Context
from fractions import Fraction
from math import prod

from queuecalc import limits
from queuecalc.arithmetic import ONE, to_decimal
from queuecalc.language.tree import Node
from queuecalc.models.inputs import Inputs
from queuecalc.models.options import OPTIONS

_MAY_BE_ZERO = (
    *("waiting_room", "spares", "lambda", "at"),
    *("service_scv", "service_sd", "arrival_scv"),
)
_REMOTE = Fraction(1000)
_DIGITS = 15
_FIRST: int = 10 ** (_DIGITS - 1)
_DECADE = 9 * _FIRST


class Axis(ABC):
    """A ladder of places runs both ways from `centre`, closely at first and then in strides."""

    centre: int
    zero = False  # whether 0 is a valid value below the ladder

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs

    def is_remote(self, place: int, test: Node) -> bool:
        """Whether a value is far past every size that the model's and the test's numbers make."""
        values = self._inputs.values
        if not all(OPTIONS[key].numeric or key in ("unit", "assign") for key in values):
            return False
        numbers = [Fraction(x) for key, x in values.items() if OPTIONS[key].numeric]
        numbers += [part.value.value for part in test.walk() if part.kind == "number"]
        reach = _REMOTE * prod(max(x, 1 / x) for x in numbers if x)
        return not 1 / reach <= self.value(place) <= reach

    @abstractmethod
    def value(self, place: int) -> Fraction | int: ...

    @abstractmethod
    def ladder(self, direction: int) -> Iterator[int]: ...


class Whole(Axis):
    def __init__(self, key: str, inputs: Inputs) -> None:
        super().__init__(inputs)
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
        super().__init__(inputs)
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
