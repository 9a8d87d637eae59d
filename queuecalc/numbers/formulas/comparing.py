"""Whether two formulas are the same function, and values at which they are not."""

import math
import random
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import islice, product
from typing import TypeAlias

from queuecalc.errors import NoAnswerError
from queuecalc.numbers.formulas.algebra import Algebra
from queuecalc.numbers.formulas.formula import Formula
from queuecalc.numbers.real import INFINITY, Real, compare, minus, significant, to_decimal

Point: TypeAlias = dict[str, Fraction]

_POINTS = 8
_TRIES = 600
_TIE = Decimal("1e-22")
_SIMPLE = tuple(map(Fraction, ("1", "2", "3", "1/2", "5", "1/3")))


def same_function(algebra: Algebra, a: Real, b: Real) -> bool:
    """Exact if they differ by a rational function; otherwise tried at eight points to 22 digits."""
    if INFINITY in (a, b):
        return a == b
    if algebra.is_rational(difference := minus(a, b)):
        return not difference
    for count, (_, true, claimed) in enumerate(_values(algebra, a, b, simple=False), 1):
        if claimed is None or compare(true, claimed, _TIE):
            return False
        if count == _POINTS:
            return True
    raise NoAnswerError("No values were found at which to compare these formulas.")


def counterexample(algebra: Algebra, true: Real, claimed: Real) -> str:
    for point, right, wrong in _values(algebra, true, claimed, simple=True):
        if point and wrong is not None and significant(right) != significant(wrong):
            where = ", ".join(f"{name} = {value}" for name, value in point.items())
            return (
                f"At {where} that is {significant(right)}, but the claim gives {significant(wrong)}"
            )
    return ""


def _values(
    algebra: Algebra, a: Real, b: Real, simple: bool
) -> Iterator[tuple[Point, Real, Real | None]]:
    """Both formulas at points that meet the conditions, and at which the first has a value."""
    names = sorted(set().union(*map(algebra.letters, (a, b, *algebra.conditions))))
    for point in _points(names, algebra.counts, simple):
        conditions = (value_at_point(algebra, x, point) for x in algebra.conditions)
        if all(x is not None and x > 0 for x in conditions):
            true = value_at_point(algebra, a, point)
            if true is not None:
                yield point, true, value_at_point(algebra, b, point)


def _points(names: list[str], counts: set[str], simple: bool) -> Iterator[Point]:
    if simple:
        choices = [[x for x in _SIMPLE if x.denominator == 1 or n not in counts] for n in names]
        yield from (dict(zip(names, xs, strict=True)) for xs in islice(product(*choices), 100))
    draw = random.Random(0)
    for i in range(_TRIES):
        spread = 1 + i // 100  # tight conditions need values of different sizes
        yield {
            name: Fraction(draw.randint(12, 30))
            if name in counts
            else Fraction(max(1, round(1009 * 3 ** draw.uniform(-spread, spread))), 1009)
            for name in names
        }


def value_at_point(algebra: Algebra, value: Real, point: Point) -> Real | None:
    """None where it is undefined."""
    try:
        return _value(algebra, value, point)
    except ArithmeticError:
        return None


def _value(algebra: Algebra, value: Real, point: Point) -> Real:
    if not isinstance(value, Formula):
        return value
    values: dict[str, Real] = {}
    for key in value.variables:
        function, arguments, name = algebra.atoms[key]
        inner = [_value(algebra, argument, point) for argument in arguments]
        values[key] = point[name] if name else _applied(function, inner)
    return algebra.substituted(value, values)


def _applied(function: str, arguments: list[Real]) -> Real:
    x = to_decimal(arguments[0])
    if function == "factorial":
        if x != x.to_integral_value() or not 0 <= x <= 10_000:
            raise ArithmeticError
        return math.factorial(int(x))
    if function == "power":
        return x ** to_decimal(arguments[1])
    return x.exp() if function == "exp" else x.ln()
