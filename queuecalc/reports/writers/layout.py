"""Fitting a table to a width without ever cutting a number."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from queuecalc.reports.structure import Column, Table

GAP = 2
_SAMPLE = 300


class Measured(NamedTuple):
    """Widths come from the first rows. `rest` is None if those are all."""

    columns: list[Column]
    widths: list[int]
    rows: list[list[str]]
    rest: Iterator[list[str]] | None

    def all_rows(self) -> Iterator[list[str]]:
        return chain(self.rows, self.rest or ())

    def only(self, kept: Sequence[int]) -> "Measured":
        rest = self.rest and ([row[i] for i in kept] for row in self.rest)
        rows = [[row[i] for i in kept] for row in self.rows]
        return Measured([self.columns[i] for i in kept], [self.widths[i] for i in kept], rows, rest)

    def without(self, kind: str) -> "Measured":
        return self.only([i for i, column in enumerate(self.columns) if column.kind != kind])

    @property
    def rigid(self) -> int:
        """The width of the columns that can neither wrap nor shrink, with the gaps after them."""
        pairs = zip(self.columns, self.widths, strict=True)
        return sum(width + GAP for column, width in pairs if column.kind in ("number", "name"))

    def split(self, room: int, least_prose: int) -> Iterator["Measured"]:
        """Runs of columns that fit, each after the first column again."""
        kept, used = [0], self.widths[0]
        for i, column in enumerate(self.columns[1:], 1):
            width = GAP + (
                min(self.widths[i], least_prose) if column.kind == "prose" else self.widths[i]
            )
            if used + width > room and len(kept) > 1 and self.rest is None:
                yield self.only(kept)
                kept, used = [0], self.widths[0]
            kept.append(i)
            used += width
        yield self.only(kept)


def cell_width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def measured(table: Table, fit: Callable[[str], str]) -> Measured:
    """Columns that are empty throughout are left out."""
    stream = (list(map(fit, row)) for row in table.rows)
    rows = list(islice(stream, _SAMPLE))
    columns = [column._replace(name=fit(column.name)) for column in table.columns]
    widths = [
        max(map(cell_width, cells)) for cells in zip([c.name for c in columns], *rows, strict=True)
    ]
    if len(rows) == _SAMPLE:
        return Measured(columns, widths, rows, stream)
    used = [i for i in range(len(columns)) if not i or any(row[i] for row in rows)]
    return Measured(columns, widths, rows, None).only(used)


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Lines break only at spaces, and never round an equals sign if that can be helped."""
    lines: list[str] = []
    for word in re.findall(r"\S+(?: = \S+)?" if not indent else r"(?:[=+] )?\S+", text):
        for piece in [word] if len(indent * 2 + word) <= width else word.split():
            if lines and cell_width(lines[-1]) + cell_width(piece) < width:
                lines[-1] += f" {piece}"
            else:
                lines.append(indent * (1 + bool(lines)) + piece)
    return lines
