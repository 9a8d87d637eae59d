"""The options of one model, brought to one unit of time."""

from collections.abc import Iterable
from copy import copy
from fractions import Fraction
from typing import Self, TypeVar

from queuecalc.errors import InputError, located, naming, quoted
from queuecalc.models.options import ALTERNATIVES, OPTIONS, RECIPROCAL, Given, Setting, flag
from queuecalc.numbers.kinds import Kind
from queuecalc.numbers.units import Amount, Clock

_T = TypeVar("_T")


class Inputs:
    """`given` and `numbers` are by each option's main name; `numbers` is in the unit of results.

    `row_unit` is what a table says that its row's bare numbers mean.
    """

    def __init__(
        self, model: str, given: Iterable[Given], setting: Setting, row_unit: str | None = None
    ) -> None:
        self.model, self.kind = model, setting.kind
        self.given = {entry.option.key: entry for entry in given}
        self.numbers: dict[str, Fraction | int] = {}
        self.own_unit = row_unit or self._first_unit()  # what results are in outside any table
        chosen = self.value("unit", str) if "unit" in self.given else None
        unit = chosen or setting.unit or self.own_unit
        self.clock = Clock(unit, unit if row_unit else chosen)
        for key, (option, value, _, _) in self.given.items():
            if isinstance(value, int):
                self.numbers[key] = value
            elif isinstance(value, Amount):
                try:
                    self.numbers[key] = self.clock_of(key).convert(value, option.form.dimension)
                except InputError as error:
                    raise located(self.label(key), error) from None

    def _first_unit(self) -> str | None:
        """Arrivals come first. A time to look at cannot lend its unit to rates that have none."""
        for key in filter(self.given.__contains__, OPTIONS):
            value = self.given[key].value
            if key != "at" and not isinstance(value, int | str) and value.unit:
                return value.unit
        return None

    def __contains__(self, key: str) -> bool:
        return key in self.numbers or key in self.given

    def clock_of(self, key: str) -> Clock:
        """The clock that reads one option's numbers."""
        bare = self.given[key].bare
        return Clock(self.clock.unit, bare) if bare else self.clock

    def changed(self, key: str, value: Fraction | int) -> Self:
        """The same inputs with one number set, in the unit of results."""
        inputs = copy(self)
        inputs.numbers = self.numbers | {key: value}
        return inputs

    def in_kind(self, kind: Kind) -> Self:
        inputs = copy(self)
        inputs.kind = kind
        return inputs

    def label(self, key: str) -> str:
        """An option and its value, for a message."""
        entry = self.given.get(key)
        name, text = (entry.option.name, entry.text) if entry else (key, str(self.numbers[key]))
        return f"{flag(name)} {text if text.isalnum() and len(text) < 60 else quoted(text)}"

    def require(self, key: str) -> None:
        if key not in self:
            others = next((group[1:2] for group in ALTERNATIVES if group[0] == key), ())
            names = " or ".join(map(flag, (key, *others)))
            raise InputError(f"{self.model} needs {names}. {OPTIONS[key].help}")

    def value(self, key: str, expected: type[_T]) -> _T:
        """A value that is not a single number."""
        self.require(key)
        value = self.given[key].value
        assert isinstance(value, expected)
        return value

    def amount(self, key: str, positive: bool = False) -> Fraction:
        self.require(key)
        number = self.numbers[key]
        if positive and not number:
            raise InputError(f"{self.label(key)}: it must be above zero. Give a positive value.")
        return Fraction(number) if isinstance(number, int) else number

    def count(self, key: str, default: int | None = None, positive: bool = True) -> int:
        return int(self.amount(key, positive)) if default is None or key in self else default

    def rate(self, key: str) -> Fraction:
        """λ or μ, given as a rate or as a mean time. Only arrivals may stop altogether."""
        if RECIPROCAL[key] in self:
            return 1 / self.amount(RECIPROCAL[key], positive=True)
        return self.amount(key, positive=key != "lambda")

    def converted(self, key: str, rates: Iterable[Amount]) -> list[Fraction]:
        clock = self.clock_of(key)
        with naming(flag(key)):
            return [clock.convert(rate, -1) for rate in rates]
