"""An expression in a whole number n, as ratios of polynomials on runs of n.

This is how a formula's behaviour at infinity is decided, and how P(N>3) becomes a range of states.
A test is 1 where it holds and 0 elsewhere.
"""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from queuecalc import limits
from queuecalc.language import tree
from queuecalc.language.tree import RELATIONS, Node
from queuecalc.numbers.polynomials import (
    IDENTITY,
    UNIT,
    Polynomial,
    add,
    multiply,
    sign_runs,
    subtract,
    trimmed,
)
from queuecalc.numbers.real import Real, Scalar, bits, lesser, over, to_fraction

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


def _int_if_whole(value: Real) -> Real:
    return value.numerator if isinstance(value, Fraction) and value.denominator == 1 else value


def constant_pieces(value: Real) -> list[Piece]:
    return [Piece(0, None, trimmed((_int_if_whole(value),)))]


def count_pieces(servers: int | None) -> dict[str, list[Piece]]:
    """N and Nq. With no limit to the servers, nobody waits."""
    if servers is None:
        return {"N": VARIABLE, "Nq": constant_pieces(0)}
    return {"N": VARIABLE, "Nq": [Piece(0, servers, ()), Piece(servers + 1, None, (-servers, 1))]}


def aligned(a: list[Piece], b: list[Piece]) -> Iterator[tuple[Piece, Piece]]:
    """Both functions cut at each other's breaks."""
    for p in a:
        for q in b:
            first, last = max(p.first, q.first), lesser(p.last, q.last)
            if last is None or first <= last:
                yield p._replace(first=first, last=last), q._replace(first=first, last=last)


def pieces(
    node: Node, variables: Mapping[str, list[Piece]], constant: Callable[[Node], Scalar]
) -> list[Piece]:
    """`constant` evaluates the parts that hold no variable."""
    if node.names.isdisjoint(variables):
        return constant_pieces(constant(node))
    if isinstance(node, tree.Name):
        return variables[node.name]
    first = pieces(node.parts[0], variables, constant)
    if isinstance(node, tree.Arithmetic) and node.operator == "^":
        if not node.parts[1].names.isdisjoint(variables):
            raise NotRationalError
        return _power(first, to_fraction(constant(node.parts[1])))
    others = [pieces(part, variables, constant) for part in node.parts[1:]]
    zero = constant_pieces(0)
    match node:
        case tree.Negative():
            return combine("-", zero, first)
        case tree.Not():
            return combine("=", first, zero)
        case tree.Function("abs") if not others:
            return combine("max", first, combine("-", zero, first))
        case tree.And() | tree.Or():
            a, b = combine("!=", first, zero), combine("!=", others[0], zero)
            return combine("min" if isinstance(node, tree.And) else "max", a, b)
        case tree.Arithmetic(how) | tree.Comparison(how) | tree.Function("min" | "max" as how):
            return reduce(lambda a, b: combine(how, a, b), others, first)
    raise NotRationalError


def _power(base: list[Piece], exponent: Fraction) -> list[Piece]:
    if exponent.denominator != 1 or abs(exponent) > limits.POLYNOMIAL_DEGREE:
        raise NotRationalError
    result = constant_pieces(1)
    for _ in range(abs(exponent.numerator)):
        result = combine("*" if exponent > 0 else "/", result, base)
    return result


def combine(operation: str, a: list[Piece], b: list[Piece]) -> list[Piece]:
    merged: list[Piece] = []
    for p, q in aligned(a, b):
        for piece in _combined(operation, p, q):
            if merged and merged[-1][2:] == piece[2:]:
                piece = piece._replace(first=merged.pop().first)
            merged.append(piece)
    return merged


def _combined(operation: str, p: Piece, q: Piece) -> Iterator[Piece]:
    if not (p.bottom and q.bottom):
        yield Piece(p.first, p.last, (), ())
    elif operation == "*":
        yield _ratio(p, multiply(p.top, q.top), multiply(p.bottom, q.bottom))
    elif operation == "/":
        for run, sign in q.runs():
            yield _ratio(run, multiply(p.top, q.bottom), multiply(p.bottom, q.top) if sign else ())
    elif operation in ("+", "-"):
        join = add if operation == "+" else subtract
        top = join(multiply(p.top, q.bottom), multiply(q.top, p.bottom))
        yield _ratio(p, top, multiply(p.bottom, q.bottom))
    else:
        for run, sign in next(_combined("-", p, q)).runs():
            if operation in RELATIONS:
                yield Piece(run.first, run.last, UNIT if sign in RELATIONS[operation] else ())
            else:
                chosen = p if (sign >= 0) == (operation == "max") else q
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
