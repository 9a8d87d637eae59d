"""A matrix written as a grid of cells, with or without labels."""

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from queuecalc.errors import InputError, located, quoted
from queuecalc.numbers.numerals import DECIMAL, check_magnitude, last_place, read_number
from queuecalc.reading.chains.matrices import Matrix, transitions_of
from queuecalc.reading.chains.transitions import Floats, Transitions
from queuecalc.reading.tables import SPACES, Sheet
from queuecalc.reading.text import Source, is_comment

_NUMERIC = re.compile(r"[-+−]?(?:[0-9.][0-9.,_/eE+\-% \u00a0\u202f]*)?|\*")
_ROUNDED = re.compile(rf"[-+−]?((?=.*[.eE]){DECIMAL})")
_LEFT_OUT = ("", "-", "*")
_AS_LABELS = "The first row and column are taken as labels. If they are rates, put * in the corner."
_AS_RATES = "The first row and column are taken as rates. If they are labels, empty the corner."


def read_inline_matrix(text: str, exact: bool) -> Transitions:
    """Rows end at semicolons, at line ends or at closing brackets."""
    rows = re.split(r"[;\n]|\]\s*,?\s*\[", text)
    lines = [row.strip("[] \t") + "\n" for row in rows]
    return read_matrix(Sheet(Source("the matrix", lambda: iter(lines))), exact)


def read_matrix(sheet: Sheet, exact: bool) -> Transitions:
    _choose_delimiter(sheet)
    lines = list(enumerate(sheet.lines(), 1))
    rows = _Rows(sheet, lines)
    if not rows.two_way:
        return transitions_of(rows, exact)
    other = _Rows(sheet, lines, labelled=not rows.labelled)
    try:
        taken = transitions_of(rows, exact)
    except InputError as error:
        with suppress(InputError):
            return transitions_of(other, exact)
        raise error
    with suppress(InputError):
        transitions_of(other, exact)
        taken.notes.append(_AS_LABELS if rows.labelled else _AS_RATES)
    return taken


def _choose_delimiter(sheet: Sheet) -> None:
    """The first delimiter, commas last, that splits some row into numbers."""
    lines = 8 if max(map(len, sheet.sample), default=0) > 1000 else 50
    order = sorted(sheet.delimiters, key=lambda mark: mark == ",")
    for delimiter in order:
        rows = [row.cells for row in sheet.preview(delimiter, lines) if _is_numeric(row.cells)]
        dangling = delimiter == SPACES and any(cell.endswith(",") for row in rows for cell in row)
        if any(len(row) > 1 for row in rows) and not dangling:
            sheet.settle(delimiter, (cell for row in rows for cell in row))
            return


def _is_numeric(cells: list[str]) -> bool:
    """Whether a row holds numbers, perhaps after a label, even if one of them is spoilt."""
    body, filled = cells[1:50] or cells, list(filter(None, cells[:50]))
    numbers = sum(bool(_NUMERIC.fullmatch(cell)) for cell in filled)
    return any(body) and (all(map(_NUMERIC.fullmatch, body)) or numbers >= max(2, len(filled) - 2))


class _Rows(Matrix):
    """The lines of the matrix itself, each split only when its text is needed."""

    def __init__(
        self, sheet: Sheet, lines: list[tuple[int, str]], labelled: bool | None = None
    ) -> None:
        self.sheet, self.name = sheet, sheet.name
        blank = ' \t\n"' + sheet.delimiter
        lines = [(i, line) for i, line in lines if line.strip(blank)]
        data = [(i, line) for i, line in lines if not is_comment(line)]
        first = next((k for k, line in enumerate(data) if _is_numeric(self._split(line))), None)
        if first is None:
            raise InputError(
                f"{sheet.name} is neither a matrix of numbers nor a table with the columns "
                "from, to and rate."
            )
        header = self._split(data[first - 1]) if first else []
        self._lines = data[first:]
        width = max(len(_trimmed(self._cells_at(i))) for i in (0, len(self._lines) - 1))
        self.two_way = not header and self._could_be_labels(width)
        self.labelled = self._starts_with_labels(width) if labelled is None else labelled
        if self.labelled:
            header, self._lines = self._cells_at(0), self._lines[1:]
        self.size = len(self._lines)
        if width not in (self.size, self.size + 1) or (
            width > self.size and not self._has_labels(header)
        ):
            raise InputError(
                f"{sheet.name} has {self.size} rows of {width} cells, but a generator is square. "
                "A list of transitions needs the header from,to,rate."
            )
        self._skip = width - self.size
        self.names = self._names([cell for cell in header if cell][-self.size :])

    def _split(self, numbered: tuple[int, str]) -> list[str]:
        return self.sheet.split_line(numbered[1])

    def _cells_at(self, i: int) -> list[str]:
        return self._split(self._lines[i]) if i < len(self._lines) else []

    def _could_be_labels(self, width: int) -> bool:
        """Whether the first row and column match, round a corner that is a diagonal left out."""
        top = _trimmed(self._cells_at(0))
        if len(self._lines) != width or len(top) < 2 or top[0] not in _LEFT_OUT:
            return False
        return top[1:] == [self._label(line) for _, line in self._lines[1:]]

    def _starts_with_labels(self, width: int) -> bool:
        """Whether the first row of numbers is a header of numbered states."""
        top = _trimmed(self._cells_at(0))
        if len(self._lines) == width + 1:
            return len(set(top)) == width and all(map(str.isdecimal, top))
        if len(self._lines) != width or len(top) < 2 or "-" in top[0] or top[0] == "*":
            return False
        labels = [self._label(line) for _, line in self._lines[1:]]
        cornerless = len(top) == width - 1
        return top[-len(labels) :] == labels and (cornerless or not top[0].isdecimal())

    def _label(self, line: str) -> str:
        return self.sheet.split_line(line[:500])[0]

    def _has_labels(self, header: list[str]) -> bool:
        first = self._cells_at(0)[0]
        return bool(header) or not _NUMERIC.fullmatch(first) or first in ("0", "1")

    def _names(self, header: list[str]) -> list[str]:
        names = header if len(header) == self.size else [str(i) for i in range(self.size)]
        if self._skip:
            labels = [self._label(line) for _, line in self._lines]
            columns = [name.casefold() for name in header]
            if len(header) == self.size and [name.casefold() for name in labels] != columns:
                raise InputError(
                    f"{self.sheet.name} labels its rows {quoted(', '.join(labels))} but its "
                    f"columns {quoted(', '.join(header))}. Put both in the same order."
                )
            names = labels
        if len(set(names)) < self.size or not all(names):
            raise InputError(f"{self.sheet.name} needs a different label for each state.")
        return names

    def where(self, i: int) -> str:
        return f"{self.sheet.name}, row {quoted(self.names[i])} (line {self._lines[i][0]})"

    def cells(self, i: int) -> list[str]:
        cells = self._cells_at(i)[self._skip :]
        if len(cells) < self.size or any(cells[self.size :]):
            count = len(_trimmed(cells))
            raise InputError(f"{self.where(i)} has {count} entries, but needs {self.size}.")
        return cells[: self.size]

    def numbers(self, i: int) -> dict[int, Fraction]:
        cells, entries = self.cells(i), {}
        try:
            for j, cell in enumerate(cells):
                if cell != "0" and cell not in _LEFT_OUT:
                    entries[j] = read_number(self.sheet.number(cell))
                    check_magnitude(abs(entries[j]) if j == i else entries[j], cell)
        except InputError as error:
            raise located(self.where(i), error) from None
        if cells[i] in _LEFT_OUT:
            entries[i] = -sum(entries.values(), Fraction(0))
        return {j: rate for j, rate in entries.items() if rate}

    def floats(self, i: int) -> Floats:
        """A row as a numpy array. Only what numpy cannot read goes to the careful reader."""
        import numpy as np

        delimiter, line = self.sheet.delimiter, self._lines[i][1]
        if self.sheet.decimal_mark == "," and delimiter != ",":
            line = line.translate({ord(","): ".", ord("."): "?"})  # a point may group thousands
        with suppress(ValueError):
            row = np.loadtxt(
                [line.rstrip().removesuffix(delimiter)],
                delimiter=None if delimiter == SPACES else delimiter,
                comments=None,
                quotechar='"',
                converters={0: lambda _: 0.0} if self._skip else None,
                ndmin=1,
            )[self._skip :]
            plain = len(row) == self.size and abs(row).max() <= 1e300
            if plain and np.delete(row, i).min() >= 0:
                return row
        return super().floats(i)

    def roundings(self, i: int) -> Iterator[Fraction]:
        for cell in self.cells(i):
            match = _ROUNDED.fullmatch(self.sheet.number(cell))
            if match and read_number(match[1]):
                yield last_place(match[1]) / 2


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells
