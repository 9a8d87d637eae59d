"""A table of scenarios: columns named after options set them, and the rest are carried along."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from queuecalc import limits
from queuecalc.errors import InputError, LimitError, QueuecalcError, located, nearest, quoted
from queuecalc.models.catalog import ModelType
from queuecalc.models.options import (
    OPTIONS,
    Given,
    Setting,
    flag,
    option_name,
    read_options,
    rivals,
)
from queuecalc.numbers.units import read_unit
from queuecalc.reading.tables import Sheet, find_table, missing_header
from queuecalc.reading.text import Source


class Scenario(NamedTuple):
    place: str
    cells: list[str]
    given: list[Given]
    error: QueuecalcError | None = None
    unit: str | None = None  # what its cell under `unit` says that bare numbers mean


class Scenarios:
    """Columns for options that are `decided` by a search or a sweep are only carried."""

    def __init__(
        self,
        source: Source,
        model_type: ModelType,
        given: list[Given],
        decided: Collection[str],
        setting: Setting,
    ) -> None:
        sheet = Sheet(source)
        table = find_table(sheet, model_type.options, 1, _is_numeric, option_name)
        if table is None:
            raise missing_header(
                sheet, f"names of options, such as {', '.join(model_type.options[:4])}"
            )
        self._table, self._given, self._setting = table, given, setting
        self.notes: list[str] = []
        typed = {entry.option.name: entry.text for entry in given}
        self.name = sheet.name
        self.headers = [header or f"column_{i}" for i, header in enumerate(table.headers, 1)]
        self.options: dict[int, str] = {}
        for i, key in enumerate(map(option_name, table.headers)):
            if key in model_type.options and not any(rivals(key, name) for name in decided):
                self.options[i] = self.headers[i] = key
            elif note := _warning(key, model_type):
                self.notes.append(f"The column {quoted(self.headers[i])} is only carried: {note}")
        self._numeric = [i for i, name in self.options.items() if OPTIONS[name].form.numeric]
        columns = [name for name in self.options.values() if name != "unit"]
        self._overruled = {
            name: other for name in columns for other in typed if rivals(name, other)
        }
        if "unit" in typed and "unit" in self.options.values():
            self.notes.append(
                f"The column unit says what its row's bare numbers mean. Results, and bare numbers "
                f"on the command line, are in --unit {typed['unit']}."
            )
        for name, other in self._overruled.items():
            self.notes.append(f"{flag(other)} is used only where the column {name} is empty.")

    def __iter__(self) -> Iterator[Scenario]:
        count = 0
        for count, row in enumerate(self._table.rows(), 1):
            if count > limits.ROWS:
                raise LimitError(f"{self.name} has over {limits.ROWS:,} rows. Split the file.")
            place, cells = f"{self.name} line {row.line}", row.cells
            try:
                self._table.check_width(row)
                yield self._scenario(place, cells)
            except QueuecalcError as error:
                yield Scenario(place, cells[: len(self.headers)], [], located(place, error))
        if not count:
            raise InputError(f"{self.name} has a header but no rows.")

    def _scenario(self, place: str, cells: list[str]) -> Scenario:
        for i in self._numeric:
            cells[i] = self._table.sheet.number(cells[i])
        texts = {name: cells[i] for i, name in self.options.items() if cells[i]}
        unit = read_unit(texts.pop("unit")) if "unit" in texts else None
        own = read_options(texts, self._setting)
        if unit:
            own = [entry._replace(bare=unit) for entry in own]
        replaced = {self._overruled.get(name) for name in texts}
        kept = [entry for entry in self._given if entry.option.name not in replaced]
        return Scenario(place, cells, kept + own, unit=unit)


def _is_numeric(key: str) -> bool:
    return (name := option_name(key)) in OPTIONS and OPTIONS[name].form.numeric


def _warning(key: str, model_type: ModelType) -> str | None:
    if key in model_type.options:
        return "the search or sweep sets that option."
    if key in OPTIONS and key not in ("file", "rates"):
        return f"{model_type.name} has no {flag(key)}."
    stem = key.partition("(")[0].partition("[")[0].rstrip("_")
    if match := nearest(stem, model_type.options, 0.78):
        return f"did you mean {match}?"
    return None
