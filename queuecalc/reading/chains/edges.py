"""A chain as a list of its transitions: inline, or in a table."""

import re
from collections.abc import Callable, Collection
from functools import lru_cache

from queuecalc import limits
from queuecalc.errors import InputError, located, quoted
from queuecalc.language.tree import Arithmetic, Number
from queuecalc.numbers.units import Amount, read_rate, read_unit
from queuecalc.reading.chains.transitions import Edge, Read, edges_to_chain
from queuecalc.reading.entries import Entry, placed, read_entry, split_outside_brackets
from queuecalc.reading.tables import Table

# A comma between digits is a decimal one, unless an arrow follows before the next comma.
_BETWEEN_EDGES = re.compile(r"[;\n]|,(?![0-9][^,;>→\n]*(?:[,;\n]|$))")
_EDGE = re.compile(r"(.+?)(?:->|→)([^:]+):(.+)")


def read_inline_rates(text: str, own: Collection[str]) -> Read:
    def edge(part: str) -> Edge:
        match = _EDGE.fullmatch(part) if len(part) < limits.NUMBER_LENGTH else None
        if not match or "->" in match[2] or not match[2].strip():
            raise InputError(f"{quoted(part)} is not a transition. Write from->to:rate.")
        source, target = _state(match[1]), _state(match[2])
        return source, target, read_entry(match[3].strip(), own, rate_reader(source == target))

    return edges_to_chain(list(map(edge, split_edges(text))), "it")


def split_edges(text: str) -> list[str]:
    return list(filter(None, map(str.strip, split_outside_brackets(text, _BETWEEN_EDGES))))


def _state(name: str) -> str:
    """A tuple is one name however it is spaced."""
    name = name.strip()
    return re.sub(r"\s*,\s*", ",", name) if name.startswith("(") else name


def rate_reader(on_diagonal: bool) -> Callable[[str], Amount]:
    return _diagonal_rate if on_diagonal else read_rate


def _diagonal_rate(text: str) -> Amount:
    value, unit = read_rate(text.removeprefix("-").removeprefix("−"))
    return Amount(-value if text[0] in "-−" else value, unit)


def read_edge_table(table: Table, weight: str, own: Collection[str]) -> Read:
    source, target, rate = map(table.keys.index, ("from", "to", weight))
    width, unit = len(table.keys), table.keys.index("unit") if "unit" in table.keys else None

    @lru_cache(4096)
    def read(cell: str, unit_cell: str, on_diagonal: bool) -> Entry:
        entry = read_entry(table.sheet.number(cell), own, rate_reader(on_diagonal))
        if entry.unit or not unit_cell:
            return entry
        if isinstance(entry, Amount):
            return Amount(entry.value, read_unit(unit_cell))
        return Arithmetic(entry, "*", Number(1, read_unit(unit_cell), -1), entry.text)

    spellings: dict[str, str] = {}

    def spelled(name: str) -> str:
        return spellings.setdefault(_state(name), name) if name[0] == "(" else name

    edges = []
    for row in table.rows():
        cells = row.cells
        try:
            if len(cells) > width:
                table.check_width(row)
            if not (cells[source] and cells[target] and cells[rate]):
                raise InputError(f"a cell is empty. Each row needs from, to and {weight}.")
            ends = spelled(cells[source]), spelled(cells[target])
            entry = read(cells[rate], "" if unit is None else cells[unit], ends[0] == ends[1])
        except InputError as error:
            raise located(table.sheet.place(row.line), error) from None
        if not isinstance(entry, Amount):
            entry = placed(entry, table.sheet.place(row.line))
        edges.append((*ends, entry))
    return edges_to_chain(edges, table.sheet.name)
