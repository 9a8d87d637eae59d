"""The input of `ctmc`: inline rates, a table of edges, or a generator matrix."""

import re
from collections.abc import Iterable
from functools import lru_cache

from queuecalc import limits
from queuecalc.errors import InputError, LimitError, located, quoted
from queuecalc.reading.matrices import Transitions, read_matrix
from queuecalc.reading.tables import Sheet, Table, find_table
from queuecalc.reading.text import Source
from queuecalc.reading.units import Amount, read_rate

_EDGE_COLUMNS = ("from", "to", "rate")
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
    return _number_states(map(edge, parts), "it")


def read_chain_file(source: Source, exact: bool) -> Transitions:
    sheet = Sheet(source)
    if table := find_table(sheet, _EDGE_COLUMNS, 3, "rate".__eq__):
        return _number_states(_edge_rows(table), sheet.name)
    return read_matrix(sheet, exact)


def _edge_rows(table: Table) -> Iterable[tuple[str, str, Amount]]:
    source, target, rate = map(table.keys.index, _EDGE_COLUMNS)
    width = len(table.keys)
    read = lru_cache(4096)(lambda cell: read_rate(table.sheet.number(cell)))
    for row in table.rows():
        cells = row.cells
        try:
            if len(cells) > width:
                table.check_width(row)
            if not (cells[source] and cells[target] and cells[rate]):
                raise InputError("a cell is empty. Each row needs from, to and rate.")
            yield cells[source], cells[target], read(cells[rate])
        except InputError as error:
            raise located(f"{table.sheet.name} line {row.line}", error) from None


def _number_states(edges: Iterable[tuple[str, str, Amount]], name: str) -> Transitions:
    index: dict[str, int] = {}
    numbered = []
    for source, target, rate in edges:
        i = index.setdefault(source, len(index))
        numbered.append((i, index.setdefault(target, len(index)), rate))
        if len(index) > limits.SPARSE_STATES:
            raise LimitError(f"{name} has more states than the limit of {limits.SPARSE_STATES:,}.")
    if not numbered:
        raise InputError(f"{name} holds no transitions. Give at least one from, to and rate.")
    names = list(index)
    loops = [names[i] for i, j, _ in numbered if i == j]
    notes = [f"A rate from a state to itself changes nothing ({loops[0]})."] if loops else []
    if all(map(is_whole_number, names)):
        order = sorted(names, key=int)
        place = {state: i for i, state in enumerate(order)}
        moved = [place[state] for state in names]
        names, numbered = order, [(moved[i], moved[j], rate) for i, j, rate in numbered]
    return Transitions(names, numbered, notes)


def is_whole_number(name: str) -> bool:
    """Whether a state's name is a count. 01 is not: it is more likely a pattern."""
    return name.isascii() and name.isdecimal() and len(name) < 16 and name == str(int(name))
