"""The long run in fractions, by FLINT's exact linear solver."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm
from typing import cast

from flint import fmpq_mat, fmpz_mat

from queuecalc import limits
from queuecalc.errors import LimitError
from queuecalc.numbers.real import Real, to_fraction

_MOST_WORK = 4e11  # states squared times the bits of a determinant: some tens of seconds


def by_linear_system(edges: Iterable[tuple[int, int, Real]], size: int) -> list[Real]:
    """π G = 0, with the last weight pinned. Each state's rates are scaled to whole numbers."""
    rows: list[list[tuple[int, Fraction]]] = [[] for _ in range(size)]
    for i, j, rate in edges:
        rows[i].append((j, to_fraction(rate)))
    scales = [lcm(*(rate.denominator for _, rate in row)) for row in rows]
    last = size - 1
    system, right, digits = fmpz_mat(last, last), fmpz_mat(last, 1), 0
    for i, (row, scale) in enumerate(zip(rows, scales, strict=True)):
        entries = {i: 0}
        for j, rate in row:
            whole = rate.numerator * (scale // rate.denominator)
            entries[j] = entries.get(j, 0) + whole
            entries[i] -= whole
        digits += entries[i].bit_length()
        entries.pop(last, None)
        for j, entry in entries.items():
            if i == last:
                right[j, 0] = -entry
            else:
                system[j, i] = entry
    if size * size * digits > _MOST_WORK or digits > limits.EXACT_BITS:
        raise LimitError("--exact would need very long fractions here. Leave out --exact.")
    tops, bottom = cast(fmpq_mat, system.solve(right)).numer_denom()
    weights = [
        int(top) * scale for top, scale in zip([*tops.entries(), bottom], scales, strict=True)
    ]
    total = sum(weights)
    return [Fraction(weight, total) for weight in weights]
