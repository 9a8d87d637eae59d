"""Sums and products that stand in for long runs of states."""

import decimal
from decimal import Decimal
from math import comb, prod

from queuecalc.arithmetic import Real, converter, divider

# B(2k) / (2k (2k - 1)): Stirling's series, good to 1e-40 from _STIRLING_FROM on.
_STIRLING = (
    (1, 12), (-1, 360), (1, 1260), (-1, 1680), (1, 1188), (-691, 360360), (1, 156),
    (-3617, 122400), (43867, 244188), (-174611, 125400), (77683, 5796), (-236364091, 1506960),
)  # fmt: skip
_STIRLING_FROM = 64
_SHORT_PRODUCT = 200


def geometric_moments(up: int, down: int, count: int | None, order: int, exact: bool) -> list[Real]:
    """Σ k^j (up/down)^k over k = 0..count-1, for j = 0..order.

    Only positive terms are added, so a ratio at or next to 1 loses nothing.
    """
    divide = divider(exact)
    if count is None:
        sums: list[Real] = [divide(down, down - up)]
        for j in range(1, order + 1):
            sums.append(divide(up, down - up) * sum(comb(j, i) * sums[i] for i in range(j)))
        return sums
    ratio: Real = divide(up, down)
    sums, length, power = [converter(exact)(0)] * (order + 1), 0, converter(exact)(1)
    for bit in f"{count:b}":
        sums = [
            sums[j] + power * sum(comb(j, i) * length ** (j - i) * sums[i] for i in range(j + 1))
            for j in range(order + 1)
        ]
        length, power = 2 * length, power * power
        if bit == "1":
            sums = [total + power * length**j for j, total in enumerate(sums)]
            length, power = length + 1, power * ratio
    return sums


def progression_product(first: int, step: int, count: int) -> Decimal:
    """first (first + step) ... over `count` positive factors, in constant time."""
    if step == 0:
        return Decimal(first) ** count
    if step < 0:
        first, step = first + step * (count - 1), -step
    direct = count if count <= _SHORT_PRODUCT else _STIRLING_FROM
    product = Decimal(prod(range(first, first + step * direct, step), start=Decimal(1)))
    if direct == count:
        return product
    with decimal.localcontext() as context:
        # The two logarithms are large and nearly equal.
        context.prec += 5 + (first // step + count).bit_length() // 3
        start = Decimal(first) / step
        rising = (_log_gamma(start + count) - _log_gamma(start + direct)).exp()
    return product * rising * Decimal(step) ** (count - direct)


def _log_gamma(x: Decimal) -> Decimal:
    """ln Γ(x) less a constant, for large x."""
    correction = sum(top / (bottom * x ** (2 * k + 1)) for k, (top, bottom) in enumerate(_STIRLING))
    return (x - Decimal("0.5")) * x.ln() - x + correction
