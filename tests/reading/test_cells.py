import csv

from hypothesis import given
from hypothesis import strategies as st

from queuecalc.reading.cells import split_cells


@given(line=st.text('ab ,;"', min_size=1), delimiter=st.sampled_from(",;"))
def test_cells_are_those_of_the_csv_module(line, delimiter):
    (expected,) = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    assert split_cells(line, delimiter).cells == [cell.strip() for cell in expected]
