"""The options of one model, read and brought to one unit of time."""

import os
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from queuecalc.errors import InputError, QueuecalcError, located, quoted
from queuecalc.models.options import ALTERNATIVES, OPTIONS, RECIPROCAL, flag, rivals
from queuecalc.reading.text import Source, file_source
from queuecalc.reading.units import Amount, Clock

_T = TypeVar("_T")


class Setting(NamedTuple):
    """What holds for a whole run: --exact, where files are, and the unit of a table's results."""

    exact: bool = False
    folder: str = ""
    unit: str | None = None
    memory: dict[object, Any] | None = None  # what was last read from files
    row_units: Mapping[str, str] = {}  # what bare numbers mean, for the options that a row sets


class Inputs(NamedTuple):
    """`typed` is by the name that was typed. `values` is by each option's main name."""

    model: str
    typed: Mapping[str, str]
    values: dict[str, Any]
    clock: Clock
    setting: Setting
    own_unit: str | None = None  # the unit that results would have outside any table

    def clock_of(self, key: str) -> Clock:
        """The clock that reads one option's numbers."""
        return self.clock._replace(bare=self.setting.row_units.get(key, self.clock.bare))

    def changed(self, key: str, value: Any) -> "Inputs":
        """The same inputs with one value set, in the unit of results."""
        return self._replace(values={**self.values, key: value})

    def with_exact(self, exact: bool) -> "Inputs":
        return self._replace(setting=self.setting._replace(exact=exact))

    def typed_name(self, key: str) -> str:
        return next((name for name in self.typed if OPTIONS[name].key == key), key)

    def label(self, key: str) -> str:
        """An option and its value, for a message."""
        name = self.typed_name(key)
        text = str(self.typed.get(name, self.values.get(key, "")))
        return f"{flag(name)} {text if text.isalnum() and len(text) < 60 else quoted(text)}"

    def required(self, key: str) -> Any:
        if key not in self.values:
            others = next((group[1:2] for group in ALTERNATIVES if group[0] == key), ())
            names = " or ".join(map(flag, (key, *others)))
            raise InputError(f"{self.model} needs {names}. {OPTIONS[key].help}")
        return self.values[key]

    def positive(self, key: str, default: int | None = None) -> Any:
        value = self.required(key) if default is None else self.values.get(key, default)
        if not value:
            raise InputError(f"{self.label(key)}: it must be above zero. Give a positive value.")
        return value

    def rate(self, key: str) -> Fraction:
        """λ or μ, given as a rate or as a mean time. Only arrivals may stop altogether."""
        if RECIPROCAL[key] in self.values:
            top, bottom = self.positive(RECIPROCAL[key]).as_integer_ratio()
            return Fraction(bottom, top)
        rate: Fraction = self.required(key) if key == "lambda" else self.positive(key)
        return rate

    def read(self, key: str, reader: Callable[[Any], _T]) -> _T:
        """Apply a reader to an option's value, naming the option if it fails."""
        value = self.required(key)
        try:
            return reader(value)
        except QueuecalcError as error:
            raise located(flag(key), error) from None

    def once(self, keys: tuple[str, ...], read: Callable[[], _T]) -> _T:
        """A sweep or a search builds a model many times, but standard input can be read once."""
        memory, texts = self.setting.memory, [self.values.get(key) for key in keys]
        if memory is None:
            return read()
        if keys not in memory or memory[keys][0] != texts:
            memory[keys] = texts, read()
        result: _T = memory[keys][1]
        return result

    def source(self, path: str) -> Source:
        return file_source(path if path == "-" else os.path.join(self.setting.folder, path))

    def with_units(self, units: Iterable[str | None]) -> "Inputs":
        """Results take the first unit in a list or a chain, unless --unit says otherwise."""
        own = self.setting.row_units.get("unit") or next(filter(None, units), self.own_unit)
        unit = self.clock.bare or self.setting.unit or own
        if unit == self.clock.unit:
            return self._replace(own_unit=own)
        if self.clock.unit is not None:
            factor = Clock(unit).convert(Amount(Fraction(1), self.clock.unit), 1)
            scaled = {
                key: value * factor**power if (power := OPTIONS[key].dimension) else value
                for key, value in self.values.items()
            }
            return self._replace(values=scaled, clock=Clock(unit), own_unit=own)
        typed = read_inputs(self.model, self.typed, self.setting._replace(unit=unit))
        return typed._replace(values={**self.values, **typed.values}, own_unit=own)

    def converted(self, key: str, rates: Iterable[Amount]) -> list[Fraction]:
        return self.read(key, lambda _: [self.clock_of(key).convert(rate, -1) for rate in rates])


def read_inputs(model: str, typed: Mapping[str, str], setting: Setting) -> Inputs:
    values: dict[str, Any] = {}
    amounts = []
    for name in _checked_order(tuple(typed)):
        option = OPTIONS[name]
        try:
            values[option.key] = value = option.read(typed[name])
        except InputError as error:
            raise located(flag(name), error) from None
        if isinstance(value, Amount):
            amounts.append((option, value))
    bare = values.get("unit")
    # A time to look at cannot lend its unit to rates that have none.
    units = [
        a.unit for option, a in amounts if a.unit and (option.key != "at" or len(amounts) == 1)
    ]
    own = setting.row_units.get("unit") or [*units, None][0]
    unit = bare or setting.unit or own
    clock = Clock(unit, unit if setting.row_units else bare)
    inputs = Inputs(model, typed, values, clock, setting, own)
    for option, amount in amounts:
        try:
            values[option.key] = inputs.clock_of(option.key).convert(amount, option.dimension)
        except InputError as error:
            raise located(inputs.label(option.key), error) from None
    return inputs


@lru_cache
def _checked_order(names: tuple[str, ...]) -> list[str]:
    """The names with arrivals first, since those set the unit of results."""
    check_rivals(names)
    return [name for name in OPTIONS if name in names]


def check_rivals(names: Iterable[str]) -> None:
    seen: list[str] = []
    for name in names:
        if other := next((other for other in seen if rivals(name, other)), None):
            raise InputError(f"{flag(other)} and {flag(name)} set the same thing. Give only one.")
        seen.append(name)
