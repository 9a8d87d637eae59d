"""A table of scenarios. A column sets an option by its name, or is referred to as {Header}."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import NamedTuple

from queuecalc import limits
from queuecalc.errors import (
    InputError,
    LimitError,
    QueuecalcError,
    located,
    nearest,
    quoted,
    suggestion,
)
from queuecalc.models.arithmetic import letters_of
from queuecalc.models.catalog import ModelType
from queuecalc.models.forms import NUMBER, RATE, STATE, TIME, Setting, Value
from queuecalc.models.inputs import Inputs
from queuecalc.models.named import read_amount
from queuecalc.models.options import OPTIONS, Given, Option, check_rivals, flag, option_name, rivals
from queuecalc.numbers.units import UNIT_ADVICE, Amount
from queuecalc.planning.headers import (
    holds_times_of_day,
    no_usable_column,
    option_with_unit,
)
from queuecalc.reading.files import NoTableError
from queuecalc.reading.tables import Sheet, Table, column_key, find_header
from queuecalc.reading.unit_headers import read_clock, unit_reader

_REFERENCE = re.compile(r"\{[^{}]+\}")
_SERVICE = {"mu", "service_time"}
_INSTANT = Fraction(1, 10**100)
_UNIT_ADVICE = (
    "put each column's unit in its header, as in 'service_time (s)', or write "
    "--service-time '{service_time}s'."
)


class Scenario(NamedTuple):
    place: str
    cells: list[str]
    given: list[Given]
    error: QueuecalcError | None = None
    unit: str | None = None  # what its cell under `unit` says that bare numbers mean
    idle: bool = False  # whether nobody arrives, and it has only a stand-in for the service time


class _Column(NamedTuple):
    """How a cell of each row sets an option."""

    place: int
    option: Option
    read: Callable[[str], Value]
    required: bool = False


class Scenarios:
    """Columns for options that are `decided` by a search or a sweep are only carried.

    `templates` are the options with a {Header} in them, and `mentioned` the headers in questions.
    """

    def __init__(
        self,
        sheet: Sheet,
        model_type: ModelType,
        given: list[Given],
        templates: Mapping[str, str],
        mentioned: Collection[str],
        decided: Collection[str],
        setting: Setting,
    ) -> None:
        self._model_type, self._given, self._setting = model_type, given, setting
        references = [*mentioned, *_REFERENCE.findall(" ".join(templates.values()))]
        self._table = table = _find_table(sheet, model_type, references)
        self.headers = [header or f"column_{i}" for i, header in enumerate(table.headers, 1)]
        self.notes: list[str] = []
        self.options: dict[int, str] = {}  # the columns that are named after options
        self._cells = {name: self._index(name) for name in references}
        self._columns: list[_Column] = []
        self._formulas: list[Given] = []
        self._in_questions = set(mentioned)
        for name, text in templates.items():
            self._add_template(OPTIONS[name], text)
        self._add_named_columns([*decided, *templates])
        if not (references or self._columns):
            raise no_usable_column(sheet, model_type)
        typed = {entry.option.name: entry.text for entry in given if not entry.option.named}
        names = [column.option.name for column in self._columns if column.option.name != "unit"]
        self._has_unit = len(names) < len(self._columns)
        self._has_rivals = any(rivals(*pair) for pair in combinations(names, 2))
        self._overruled = {name: other for name in names for other in typed if rivals(name, other)}
        for name, other in self._overruled.items():
            self.notes.append(f"{flag(other)} is used only where the column {name} is empty.")
        if "unit" in typed and "unit" in self.options.values():
            self.notes.append(
                f"The column unit says what its row's bare numbers mean. Results, and bare numbers "
                f"on the command line, are in --unit {typed['unit']}."
            )

    @property
    def unit_advice(self) -> str:
        """One --unit cannot serve columns that may each need their own."""
        timed = [column for column in self._columns if column.option.form.dimension]
        return _UNIT_ADVICE if len(timed) + len(self._formulas) > 1 else UNIT_ADVICE

    def _index(self, reference: str) -> int:
        table, key = self._table, column_key(reference[1:-1])
        if key not in table.keys:
            hint = suggestion(reference[1:-1], list(filter(None, table.headers)))
            raise NoTableError(f"{table.sheet.name} has no column {reference}. {hint}")
        return table.keys.index(key)

    def _add_template(self, option: Option, text: str) -> None:
        """A cell is never pasted into text, where it could become part of the syntax."""
        text = text.strip()
        if _REFERENCE.fullmatch(text):
            read = unit_reader(text[1:-1], option.form.dimension) or self._reader(option)
            self._columns.append(_Column(self._cells[text], option, read, True))
        elif option.form is TIME and text.startswith("0:") and _REFERENCE.fullmatch(text[2:]):
            clock = partial(read_clock, leading="min")
            self._columns.append(_Column(self._cells[text[2:]], option, clock, True))
        elif isinstance((entry := option.read(text, self._setting)).value, str):
            raise InputError(f"{flag(option.name)} can be a {{Header}} only by itself.")
        else:
            self._formulas.append(entry)

    def _add_named_columns(self, taken: Collection[str]) -> None:
        model_type, table = self._model_type, self._table
        for i, header in enumerate(table.headers):
            key = option_name(header)
            if key == "start" and holds_times_of_day(table.sample(i)):
                continue
            if (
                key in model_type.options
                and OPTIONS[key].column
                and not any(rivals(key, name) for name in taken)
            ):
                self.options[i] = self.headers[i] = key
                self._columns.append(_Column(i, OPTIONS[key], self._reader(OPTIONS[key])))
        taken = [*taken, *self.options.values(), *(entry.option.name for entry in self._given)]
        for i, header in enumerate(table.headers):
            with_unit = option_with_unit(header, model_type)
            if with_unit and not any(rivals(with_unit[0].name, name) for name in taken):
                self._columns.append(_Column(i, *with_unit))
            elif i not in self.options and i not in self._cells.values():
                note = (
                    "that option is set otherwise." if with_unit else _warning(header, model_type)
                )
                if note:
                    self.notes.append(f"The column {quoted(header)} is only carried: {note}")

    def _reader(self, option: Option) -> Callable[[str], Value]:
        return option.form.literal or (lambda cell: option.form.read(cell, self._setting))

    def __iter__(self) -> Iterator[Scenario]:
        sheet, count = self._table.sheet, 0
        for count, row in enumerate(self._table.rows(), 1):
            if count > limits.ROWS:
                raise LimitError(f"{sheet.name} has over {limits.ROWS:,} rows. Split the file.")
            place, cells = sheet.place(row.line), row.cells
            try:
                self._table.check_width(row)
                yield self._scenario(place, cells)
            except QueuecalcError as error:
                yield Scenario(place, cells[: len(self.headers)], [], located(place, error))
        if not count:
            raise InputError(f"{sheet.name} has a header but no rows.")

    def _scenario(self, place: str, cells: list[str]) -> Scenario:
        own: list[Given] = []
        faults: dict[str, QueuecalcError] = {}
        for column in self._columns:
            if cells[column.place] or column.required:
                try:
                    own.append(self._from_cell(column, cells))
                except QueuecalcError as error:
                    faults[column.option.key] = self._in_column(column.place, error)
        if self._has_rivals:
            check_rivals(entry.option.name for entry in own)
        unit = None
        if self._has_unit:
            unit = next((str(entry.value) for entry in own if entry.option.key == "unit"), None)
            own = [entry._replace(bare=unit) for entry in own if entry.option.key != "unit"]
        named = (
            {name: self._value(name, cells) for name in self._cells}
            if self._formulas or self._in_questions
            else {}
        )
        for entry in self._formulas:
            own.append(entry._replace(bare=unit))
            for name in sorted(letters_of(entry.value) & named.keys()):
                if isinstance(named[name].value, str):
                    fault = self._why_no_number(named[name].text)
                    faults[entry.option.key] = self._in_column(self._cells[name], fault)
        kept = self._given
        if self._overruled:
            replaced = {self._overruled.get(entry.option.name) for entry in own}
            kept = [x for x in kept if x.option.named or x.option.name not in replaced]
        scenario = Scenario(place, cells, [*named.values(), *kept, *own], None, unit)
        odd = faults or not all(x.value.value for x in scenario.given if type(x.value) is Amount)
        if odd and faults.keys() <= _SERVICE and (idle := self._if_idle(scenario, bool(faults))):
            return idle
        if faults:
            raise next(iter(faults.values()))
        return scenario

    def _from_cell(self, column: _Column, cells: list[str]) -> Given:
        cell = cells[column.place]
        if not cell:
            raise InputError("the cell is empty.")
        if column.option.form.numeric:
            cell = self._table.sheet.number(cell)
        if column.place in self.options:
            cells[column.place] = cell
        return Given(column.option, column.read(cell), cell)

    def _why_no_number(self, cell: str) -> InputError:
        try:
            self._table.sheet.number(cell)
        except InputError as error:
            return error
        return InputError(f"{quoted(cell)} is not a number." if cell else "the cell is empty.")

    def _in_column(self, index: int, error: QueuecalcError) -> QueuecalcError:
        return located(f"column {quoted(self.headers[index])}", error)

    def _value(self, name: str, cells: list[str]) -> Given:
        """A cell as a number, a rate (as 40/30min is) or a time; else as text, to name a state."""
        cell = cells[self._cells[name]]
        for form in (NUMBER, RATE, TIME):
            with suppress(InputError):
                amount = read_amount(form)(self._table.sheet.number(cell))
                return Given(Option(name, form, "", named=True), amount, cell)
        return Given(Option(name, STATE, "", named=True), cell, cell)

    def _if_idle(self, scenario: Scenario, faulty: bool) -> Scenario | None:
        """A row with no arrivals needs no service time."""
        service = next((e for e in scenario.given if e.option.key in _SERVICE), None)
        if service and not faulty and not self._is_zero(service, scenario):
            return None
        arrivals = next((e for e in scenario.given if e.option.key == "lambda"), None)
        has_column = any(column.option.key in _SERVICE for column in self._columns)
        if not (arrivals and (service or has_column) and self._is_zero(arrivals, scenario)):
            return None
        given = [entry for entry in scenario.given if entry is not service]
        unit = Inputs(self._model_type.name, given, self._setting, scenario.unit).own_unit
        stand_in = Given(OPTIONS["service_time"], Amount(_INSTANT, unit), "")
        return scenario._replace(given=[*given, stand_in], idle=True)

    def _is_zero(self, entry: Given, scenario: Scenario) -> bool:
        if isinstance(entry.value, Amount):
            return not entry.value.value
        cells = [e for e in scenario.given if e.option.named]
        if all(not isinstance(e.value, Amount) or e.value.value for e in cells):
            return False
        with suppress(InputError):
            return not Inputs(self._model_type.name, [*cells, entry], self._setting).numbers[
                entry.option.key
            ]
        return False


def _find_table(sheet: Sheet, model_type: ModelType, references: Collection[str]) -> Table:
    wanted = {column_key(reference[1:-1]) for reference in references}

    def is_numeric(header: str) -> bool:
        name = option_name(re.split(r"[(\[]", header)[0])
        return column_key(header) in wanted or (name in OPTIONS and OPTIONS[name].form.numeric)

    def score(cells: list[str]) -> int:
        options = {option_name(cell) for cell in cells} & set(model_type.options)
        with_units = sum(option_with_unit(cell, model_type) is not None for cell in cells)
        return len(options) + with_units + len(wanted & set(map(column_key, cells)))

    header = find_header(sheet, score, 1) or (find_header(sheet, len, 1) if wanted else None)
    if header is None:
        raise no_usable_column(sheet, model_type)
    return Table(sheet, header, is_numeric)


def _warning(header: str, model_type: ModelType) -> str | None:
    key = option_name(header)
    if "station" in model_type.options and re.match(r"[^.]+\.(lam|mu|serv|arr|vis)", key):
        return f"{{{header}}} in --station would use it."
    if key in OPTIONS and not OPTIONS[key].column:
        return (
            f"{flag(key)} '{{{header}}}' would use it."
            if key in model_type.options and key != "names"
            else None
        )
    if key == "start" or key in ("file", "rates"):
        return None
    if key in model_type.options:
        return "the search, the sweep or a {Header} sets that option."
    if key in OPTIONS:
        return f"{model_type.name} has no {flag(key)}."
    stem = key.partition("(")[0].partition("[")[0].rstrip("_")
    columns = [name for name in model_type.options if OPTIONS[name].column]
    match = nearest(stem, columns) or nearest(stem.rpartition("_")[0], columns)
    return f"did you mean {match}?" if match else None
