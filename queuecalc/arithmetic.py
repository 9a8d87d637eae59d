"""The two kinds of number that every result is made of.

A `Fraction` (or an `int`) is exact. A `Decimal` is approximate: it carries 50 digits, of which the
solvers keep at least 25 right, and an exponent range in which no queue overflows. Most routines
are written once and run on either kind.
"""

import decimal
import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import reduce, wraps
from typing import Any, ParamSpec, Self, TypeAlias, TypeVar

from queuecalc import limits
from queuecalc.errors import LimitError, NoAnswerError

# Fraction, int or Decimal. A union would not type-check: it cannot say that two operands agree.
Real: TypeAlias = Any

INFINITY = Decimal("Infinity")
ZERO = Fraction(0)
ONE = Fraction(1)

# Approximate results closer than this, relatively, count as equal.
DECIMAL_TIE = Decimal("1e-25")
FLOAT_TIE = Decimal("1e-12")

NEARLY_ALL = Decimal("0.999999")
_NEXT_TO_NOTHING = Decimal("1e-6")
_LONG = 2**1000

CONTEXT = decimal.Context(prec=50, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
_EXP_CONTEXT = decimal.Context(prec=32, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)

_P = ParamSpec("_P")
_R = TypeVar("_R")


def precise(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Run an entry point in our decimal context, leaving the caller's untouched."""

    @wraps(function)
    def in_context(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with decimal.localcontext(CONTEXT):
            try:
                return function(*args, **kwargs)
            except ArithmeticError as error:
                raise NoAnswerError("These numbers are too extreme to be computed.") from error

    return in_context


class Complement(Decimal):
    """A probability 1 - rest that remembers `rest`, so that it never passes for 1."""

    rest: Decimal

    def __new__(cls, rest: Decimal) -> Self:
        self = super().__new__(cls, 1 - rest)
        self.rest = rest
        return self


def complement(rest: Real) -> Real:
    return Complement(rest) if isinstance(rest, Decimal) and rest <= _NEXT_TO_NOTHING else 1 - rest


def is_exact(value: Real) -> bool:
    return not isinstance(value, Decimal)


def quotient(top: int, bottom: int) -> Decimal:
    if -_LONG < top < _LONG and bottom < _LONG:
        return Decimal(top) / bottom
    # Converting a long integer takes quadratic time, so divide first.
    shift = 256 - top.bit_length() + bottom.bit_length()
    scaled = (top << shift) // bottom if shift >= 0 else top // (bottom << -shift)
    return scaled * Decimal(2) ** -shift


def to_decimal(value: Real) -> Decimal:
    if isinstance(value, Decimal):
        return value
    if type(value) is int and -_LONG < value < _LONG:
        return Decimal(value)
    if isinstance(value, float):
        return Decimal(repr(value))
    top, bottom = value.as_integer_ratio()
    return quotient(top, bottom)


def to_fraction(value: Real) -> Fraction:
    """Refuses the decimals whose fraction would be too long to work with."""
    if type(value) is Fraction:
        return value
    if isinstance(value, Decimal) and (
        not value.is_finite() or (value and abs(value.adjusted()) > limits.NUMBER_EXPONENT)
    ):
        raise LimitError(
            f"{significant(value)} is outside 1e-{limits.NUMBER_EXPONENT} to "
            f"1e{limits.NUMBER_EXPONENT}, the range of a rate, a time or a bound."
        )
    return Fraction(value)


def converter(exact: bool) -> Callable[[Real], Real]:
    """The function that turns a rate into the kind of number being worked in."""
    return Fraction if exact else to_decimal


def divider(exact: bool) -> Callable[[int, int], Real]:
    return Fraction if exact else quotient


def alike(a: Real, b: Real) -> tuple[Real, Real]:
    """Two numbers as one kind: exact only if both are."""
    if isinstance(a, Decimal):
        return a, b if isinstance(b, Decimal) else to_decimal(b)
    return (to_decimal(a), b) if isinstance(b, Decimal) else (a, b)


def plus(a: Real, b: Real) -> Real:
    if a is ZERO and isinstance(b, Decimal):
        return b
    a, b = alike(a, b)
    return a + b


def added(values: Iterable[Real]) -> Real:
    return reduce(plus, values, ZERO)


def minus(a: Real, b: Real) -> Real:
    if isinstance(b, Complement):
        return to_decimal(a.rest.copy_negate() if isinstance(a, Complement) else a - 1) + b.rest
    if isinstance(a, Complement):
        return to_decimal(1 - b) - a.rest
    a, b = alike(a, b)
    return a - b


def times(a: Real, b: Real) -> Real:
    if a is ONE and isinstance(b, Decimal):
        return b
    a, b = alike(a, b)
    return a * b


def over(a: Real, b: Real) -> Real:
    a, b = alike(a, b)
    return Fraction(a, b) if isinstance(a, int) and isinstance(b, int) else a / b


def compare(a: Real, b: Real, tie: Decimal = DECIMAL_TIE) -> int:
    """The sign of a - b, or 0 where approximate values are too close to tell apart."""
    if isinstance(a, Complement) or isinstance(b, Complement):
        b, a = minus(1, a), minus(1, b)
    a, b = alike(a, b)
    if a == b:
        return 0
    if isinstance(a, Decimal) and a.is_finite() and abs(a - b) <= tie * abs(a):
        return 0
    return 1 if a > b else -1


def exp(power: Real) -> Decimal:
    return to_decimal(power).exp(_EXP_CONTEXT)


def expm1(power: Real) -> Decimal:
    """exp(power) - 1 without cancellation."""
    x = to_decimal(power)
    if abs(x) > Decimal("0.01"):
        return exp(x) - 1
    return sum((x**k / math.factorial(k) for k in range(2, 14)), x)


def bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def first_true(holds: Callable[[int], bool], low: int, high: int | None) -> int:
    """The least n in low..high at which `holds` turns true for good; high + 1 if it never does."""
    if high is None:
        step = 1
        while not holds(low + step - 1):
            low, step = low + step, step * 2
        high = low + step - 2
    while low <= high:
        middle = (low + high) // 2
        if holds(middle):
            high = middle - 1
        else:
            low = middle + 1
    return low


def lesser(a: int | None, b: int | None) -> int | None:
    """The lesser of two upper ends, where None is no end."""
    return b if a is None else a if b is None else min(a, b)


def significant(value: Real, digits: int = 6) -> str:
    """A number rounded to significant digits, without trailing zeros, at any magnitude."""
    number = to_decimal(value)
    if not number.is_finite():
        return "inf" if number > 0 else "-inf"
    if not number:
        return "0"
    context = decimal.Context(digits, decimal.ROUND_HALF_UP, decimal.MIN_EMIN, decimal.MAX_EMAX)
    rounded = number.normalize(context)
    if -5 < rounded.adjusted() < max(digits, 6):
        return f"{rounded:f}"
    return f"{rounded:e}"
