"""A line of CSV as cells. The csv module would bring a limit that the whole process shares."""

import re
from functools import cache
from typing import NamedTuple


class Split(NamedTuple):
    cells: list[str]
    open: bool  # whether the text ends within quotes


def split_cells(text: str, delimiter: str) -> Split:
    """Quotes count only at the start of a cell, and a quote within them is doubled."""
    if '"' not in text:
        return Split(list(map(str.strip, text.split(delimiter))), False)
    cells, place, pattern = [], 0, _cell(delimiter)
    while match := pattern.match(text, place):
        inside, closing, rest = match.groups()
        cells.append(((inside or "").replace('""', '"') + rest).strip())
        if match.end() == len(text):
            return Split(cells, inside is not None and not closing)
        place = match.end() + 1
    raise AssertionError


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    return re.compile(rf' *(?:"((?:[^"]++|"")*+)("?))?([^{re.escape(delimiter)}]*)')
