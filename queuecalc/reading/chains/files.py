"""A chain from a file."""

from queuecalc.reading.chains.edges import EDGE_COLUMNS, edge_rows
from queuecalc.reading.chains.grids import read_matrix
from queuecalc.reading.chains.transitions import Transitions, number_states
from queuecalc.reading.tables import Sheet, find_table
from queuecalc.reading.text import file_source


def read_chain_file(path: str, folder: str, exact: bool) -> Transitions:
    sheet = Sheet(file_source(path, folder))
    if table := find_table(sheet, EDGE_COLUMNS, 3, "rate".__eq__):
        return number_states(edge_rows(table), sheet.name)
    return read_matrix(sheet, exact)
