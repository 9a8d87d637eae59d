"""A chain as a list of its transitions: inline, or in a table."""

import re
from collections.abc import Iterable
from functools import lru_cache

from queuecalc import limits
from queuecalc.errors import InputError, located, quoted
from queuecalc.numbers.units import Amount, read_rate, read_unit
from queuecalc.reading.chains.transitions import Transitions, number_states
from queuecalc.reading.tables import Table

EDGE_COLUMNS = ("from", "to", "rate")
# A comma between digits is a decimal one, unless an arrow follows before the next comma.
_BETWEEN_EDGES = re.compile(r"[;\n]|,(?![0-9][^,;>→\n]*(?:[,;\n]|$))")
_EDGE = re.compile(r"(.+?)(?:->|→)([^:]+):(.+)")


def read_inline_rates(text: str) -> Transitions:
    def edge(part: str) -> tuple[str, str, Amount]:
        match = _EDGE.fullmatch(part) if len(part) < limits.NUMBER_LENGTH else None
        if not match or "->" in match[2] or not match[2].strip():
            raise InputError(f"{quoted(part)} is not a transition. Write from->to:rate.")
        return match[1].strip(), match[2].strip(), read_rate(match[3].strip())

    parts = filter(None, map(str.strip, _BETWEEN_EDGES.split(text)))
    return number_states(map(edge, parts), "it")


def edge_rows(table: Table) -> Iterable[tuple[str, str, Amount]]:
    source, target, rate = map(table.keys.index, EDGE_COLUMNS)
    width, unit = len(table.keys), table.keys.index("unit") if "unit" in table.keys else None
    read = lru_cache(4096)(lambda cell: read_rate(table.sheet.number(cell)))
    for row in table.rows():
        cells = row.cells
        try:
            if len(cells) > width:
                table.check_width(row)
            if not (cells[source] and cells[target] and cells[rate]):
                raise InputError("a cell is empty. Each row needs from, to and rate.")
            value, own_unit = read(cells[rate])
            given_unit = read_unit(cells[unit]) if unit is not None and cells[unit] else None
            yield cells[source], cells[target], Amount(value, own_unit or given_unit)
        except InputError as error:
            raise located(f"{table.sheet.name} line {row.line}", error) from None
