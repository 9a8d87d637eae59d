"""A table of scenarios: columns named after options set them, and the rest are carried along."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from queuecalc import limits
from queuecalc.errors import InputError, LimitError, QueuecalcError, located, nearest, quoted
from queuecalc.models.catalog import Kind
from queuecalc.models.inputs import check_rivals
from queuecalc.models.options import OPTIONS, flag, option_name, rivals
from queuecalc.reading.tables import Sheet, find_table, missing_header
from queuecalc.reading.text import Source
from queuecalc.reading.units import read_unit


class Scenario(NamedTuple):
    place: str
    cells: list[str]
    typed: dict[str, str]
    error: QueuecalcError | None = None
    units: Mapping[str, str] = {}  # what its cell under `unit` says of each option


class Scenarios:
    """Columns for options that are `decided` by a search or a sweep are only carried."""

    def __init__(
        self, source: Source, kind: Kind, typed: dict[str, str], decided: Collection[str]
    ) -> None:
        sheet = Sheet(source)
        table = find_table(sheet, kind.options, 1, _is_numeric, option_name)
        if table is None:
            raise missing_header(sheet, f"names of options, such as {', '.join(kind.options[:4])}")
        self._table, self._typed, self.notes = table, typed, list[str]()
        self.name = sheet.name
        self.headers = [header or f"column_{i}" for i, header in enumerate(table.headers, 1)]
        self.options: dict[int, str] = {}
        for i, key in enumerate(map(option_name, table.headers)):
            if key in kind.options and not any(rivals(key, name) for name in decided):
                self.options[i] = self.headers[i] = key
            elif note := _warning(key, kind):
                self.notes.append(f"The column {quoted(self.headers[i])} is only carried: {note}")
        self._numeric = [i for i, name in self.options.items() if OPTIONS[name].numeric]
        self._decided, columns = decided, [name for name in self.options.values() if name != "unit"]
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
                yield Scenario(place, cells[: len(self.headers)], {}, located(place, error))
        if not count:
            raise InputError(f"{self.name} has a header but no rows.")

    def _scenario(self, place: str, cells: list[str]) -> Scenario:
        for i in self._numeric:
            cells[i] = self._table.sheet.number(cells[i])
        given = {name: cells[i] for i, name in self.options.items() if cells[i]}
        if "unit" not in given:
            return Scenario(place, cells, self._options(given))
        unit = read_unit(given.pop("unit"))
        covered = given if "unit" in self._typed else [*given, *self._typed, *self._decided]
        units = {OPTIONS[name].key: unit for name in (*covered, "unit")}
        return Scenario(place, cells, self._options(given), units=units)

    def _options(self, given: dict[str, str]) -> dict[str, str]:
        if not self._overruled:
            return self._typed | given
        check_rivals(given)
        replaced = {self._overruled.get(name) for name in given}
        return {name: text for name, text in self._typed.items() if name not in replaced} | given


def _is_numeric(key: str) -> bool:
    return (name := option_name(key)) in OPTIONS and OPTIONS[name].numeric


def _warning(key: str, kind: Kind) -> str | None:
    if key in kind.options:
        return "the search or sweep sets that option."
    if key in OPTIONS and key not in ("file", "rates"):
        return f"{kind.name} has no {flag(key)}."
    stem = key.partition("(")[0].partition("[")[0].rstrip("_")
    if match := nearest(stem, kind.options, 0.78):
        return f"did you mean {match}?"
    return None
