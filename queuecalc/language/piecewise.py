"""An expression in a whole number n, as ratios of polynomials on runs of n.

This is how a formula's behaviour at infinity is decided, and how P(N>3) becomes a range of states.
A test is 1 where it holds and 0 elsewhere.
"""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from queuecalc import limits
from queuecalc.arithmetic import bits, lesser, over
from queuecalc.language.tree import COMPARISONS, Node
from queuecalc.polynomials import (
    IDENTITY,
    UNIT,
    Polynomial,
    add,
    multiply,
    sign_runs,
    subtract,
    trimmed,
)

_MOST_BITS = 12_000  # in all the coefficients of a polynomial whose roots are looked for


class NotRationalError(Exception):
    """The expression is not of this form, or is too large to be handled in it."""


class Piece(NamedTuple):
    """top(n) / bottom(n) on first..last, where bottom has no root. Undefined if bottom is ()."""

    first: int
    last: int | None
    top: Polynomial
    bottom: Polynomial = UNIT

    def runs(self) -> Iterator[tuple["Piece", int]]:
        """The parts on which the sign is constant, each with that sign."""
        p = multiply(self.top, self.bottom)
        if len(p) > 1 and sum(map(bits, p)) > _MOST_BITS:
            raise NotRationalError
        for first, last, sign in sign_runs(p, self.first, self.last):
            yield self._replace(first=first, last=last), sign


VARIABLE = [Piece(0, None, IDENTITY)]


def constant_pieces(value: Fraction | int) -> list[Piece]:
    return [Piece(0, None, trimmed((value.numerator if value.denominator == 1 else value,)))]


def aligned(a: list[Piece], b: list[Piece]) -> Iterator[tuple[Piece, Piece]]:
    """Both functions cut at each other's breaks."""
    for p in a:
        for q in b:
            first, last = max(p.first, q.first), lesser(p.last, q.last)
            if last is None or first <= last:
                yield p._replace(first=first, last=last), q._replace(first=first, last=last)


def pieces(
    node: Node, variables: Mapping[str, list[Piece]], constant: Callable[[Node], Fraction]
) -> list[Piece]:
    """`constant` evaluates the parts that hold no variable."""
    if node.names.isdisjoint(variables):
        return constant_pieces(constant(node))
    if node.kind == "name":
        return variables[node.value]
    kind = node.value if node.kind == "call" else node.kind
    first = pieces(node.parts[0], variables, constant)
    if kind == "^":
        if not node.parts[1].names.isdisjoint(variables):
            raise NotRationalError
        return _power(first, constant(node.parts[1]))
    others = [pieces(part, variables, constant) for part in node.parts[1:]]
    zero = constant_pieces(0)
    if kind == "neg":
        return combine("-", zero, first)
    if kind == "not":
        return combine("=", first, zero)
    if kind == "abs" and not others:
        return combine("max", first, combine("-", zero, first))
    if kind in ("and", "or"):
        a, b = combine("!=", first, zero), combine("!=", others[0], zero)
        return combine("min" if kind == "and" else "max", a, b)
    if kind in ("+", "-", "*", "/", "min", "max") or kind in COMPARISONS:
        return reduce(lambda a, b: combine(kind, a, b), others, first)
    raise NotRationalError


def _power(base: list[Piece], exponent: Fraction) -> list[Piece]:
    if exponent.denominator != 1 or abs(exponent) > limits.POLYNOMIAL_DEGREE:
        raise NotRationalError
    result = constant_pieces(1)
    for _ in range(abs(exponent.numerator)):
        result = combine("*" if exponent > 0 else "/", result, base)
    return result


def combine(kind: str, a: list[Piece], b: list[Piece]) -> list[Piece]:
    merged: list[Piece] = []
    for p, q in aligned(a, b):
        for piece in _combined(kind, p, q):
            if merged and merged[-1][2:] == piece[2:]:
                piece = piece._replace(first=merged.pop().first)
            merged.append(piece)
    return merged


def _combined(kind: str, p: Piece, q: Piece) -> Iterator[Piece]:
    if not (p.bottom and q.bottom):
        yield Piece(p.first, p.last, (), ())
    elif kind == "*":
        yield _ratio(p, multiply(p.top, q.top), multiply(p.bottom, q.bottom))
    elif kind == "/":
        for run, sign in q.runs():
            yield _ratio(run, multiply(p.top, q.bottom), multiply(p.bottom, q.top) if sign else ())
    elif kind in ("+", "-"):
        join = add if kind == "+" else subtract
        top = join(multiply(p.top, q.bottom), multiply(q.top, p.bottom))
        yield _ratio(p, top, multiply(p.bottom, q.bottom))
    else:
        for run, sign in next(_combined("-", p, q)).runs():
            if kind in COMPARISONS:
                yield Piece(run.first, run.last, UNIT if sign in COMPARISONS[kind] else ())
            else:
                chosen = p if (sign >= 0) == (kind == "max") else q
                yield chosen._replace(first=run.first, last=run.last)


def _ratio(place: Piece, top: Polynomial, bottom: Polynomial) -> Piece:
    too_long = any(bits(coefficient) > _MOST_BITS for coefficient in top + bottom)
    if too_long or max(len(top), len(bottom)) > limits.POLYNOMIAL_DEGREE + 1:
        raise NotRationalError
    if not (top and bottom):
        top, bottom = (), UNIT if bottom else ()
    elif len(bottom) == 1 and bottom != UNIT:
        top, bottom = tuple(over(coefficient, bottom[0]) for coefficient in top), UNIT
    return Piece(place.first, place.last, top, bottom)
