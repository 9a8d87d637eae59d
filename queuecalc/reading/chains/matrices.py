"""A generator matrix, wherever it came from, checked row by row."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

from queuecalc import limits
from queuecalc.errors import InputError, LimitError, quoted
from queuecalc.numbers.real import ZERO, significant
from queuecalc.numbers.units import Amount
from queuecalc.reading.chains.transitions import Floats, Transitions

_LARGE = 100  # from here on, a matrix is read as floats unless fractions are asked for


class Matrix(ABC):
    name: str
    names: list[str]
    size: int
    is_sparse = False

    @abstractmethod
    def numbers(self, i: int) -> dict[int, Fraction]:
        """The non-zero entries of a row. A diagonal that is left out is filled in."""

    @abstractmethod
    def roundings(self, i: int) -> Iterator[Fraction]:
        """How far each decimal of a row may be from its true value. Whole numbers are exact."""

    def where(self, i: int) -> str:
        return f"{self.name}, row {quoted(self.names[i])}"

    def floats(self, i: int) -> Floats:
        import numpy as np

        row = np.zeros(self.size)
        for j, rate in self.numbers(i).items():
            row[j] = rate
        return row


def transitions_of(rows: Matrix, exact: bool) -> Transitions:
    if rows.size > (most := limits.SPARSE_STATES if rows.is_sparse else limits.DENSE_STATES):
        raise LimitError(
            f"{rows.name} has {rows.size:,} states, past the limit of {most:,} "
            "for a matrix. List the transitions as from,to,rate instead."
        )
    if rows.size > _LARGE and not (exact or rows.is_sparse):
        import numpy as np

        array = np.array([rows.floats(i) for i in range(rows.size)])
        totals = array.diagonal(), array.sum(axis=1), array.sum(axis=0)
        return Transitions(
            rows.names,
            [],
            _check_sums(rows, *(list(map(Fraction, x.tolist())) for x in totals)),
            array,
        )
    entries, count = [], 0
    column_sums = [ZERO] * rows.size
    for row in map(rows.numbers, range(rows.size)):
        count += len(row)
        if exact and count > limits.EXACT_ENTRIES:
            raise LimitError(
                f"--exact reads {limits.EXACT_ENTRIES:,} rates from a matrix, and {rows.name} has "
                "more. Leave out --exact."
            )
        entries.append(row)
        for j, rate in row.items():
            column_sums[j] += rate
    diagonal = [row.get(i, ZERO) for i, row in enumerate(entries)]
    notes = _check_sums(rows, diagonal, [sum(row.values(), ZERO) for row in entries], column_sums)
    edges = [
        (i, j, Amount(rate, None))
        for i, row in enumerate(entries)
        for j, rate in row.items()
        if i != j
    ]
    return Transitions(rows.names, edges, notes)


def _check_sums(
    rows: Matrix,
    diagonal: Sequence[Fraction],
    sums: Sequence[Fraction],
    column_sums: Sequence[Fraction],
) -> list[str]:
    """Refuse a row that misses zero by more than rounding; note any that is merely rounded."""
    # Matrices that a program wrote miss zero by the rounding of floats.
    slack = [abs(entry) / 10**13 for entry in diagonal]
    off = [i for i, total in enumerate(sums) if abs(total) > slack[i]]
    if not off:
        return []
    if all(abs(total - 1) < 0.02 for total in sums) and diagonal[0] >= 0:
        raise InputError(
            f"The rows of {rows.name} sum to 1, so it is the transition matrix of a "
            "discrete-time chain. ctmc needs a generator: rates, with rows that sum to 0."
        )
    for i in off:
        if not any(room >= abs(sums[i]) for room in accumulate(rows.roundings(i))):
            transposed = all(abs(total) <= slack[j] for j, total in enumerate(column_sums))
            remedy = (
                "Its columns do: transpose it."
                if transposed
                else "The diagonal entry must be minus the sum of the others."
            )
            total = significant(sums[i])
            raise InputError(f"{rows.where(i)} sums to {total}, not to 0. {remedy}")
    return ["Some rows miss zero by rounding; each diagonal was taken from the rest of its row."]
