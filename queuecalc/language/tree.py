"""A parsed expression."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

# Functions of numbers. Any other call is a question, which reads its arguments in its own way.
ARITHMETIC = ("min", "max", "abs", "floor", "ceil", "sqrt", "exp", "log")
# The signs of left - right for which each comparison holds.
COMPARISONS = {"<": (-1,), "<=": (-1, 0), "=": (0,), "!=": (-1, 1), ">=": (0, 1), ">": (1,)}
MIRRORED = {"<": ">", "<=": ">=", "=": "=", "!=": "!=", ">=": "<=", ">": "<"}


class Literal(NamedTuple):
    """A number as typed: `digits` times `scale`, in `unit` to the power of `dimension`."""

    value: Fraction
    digits: str = ""
    scale: Fraction = Fraction(1)
    unit: str | None = None
    dimension: int = 0


class Node(NamedTuple):
    """`kind` is number, name, text, call, an operator, or `neg` for a leading minus."""

    kind: str
    value: Any  # a Literal, a name, quoted text or the name of a function; true for 1/4h
    parts: tuple["Node", ...]
    text: str
    depth: int
    names: frozenset[str]  # those outside any question
    constant: bool
    unit: str | None  # the first unit of time that appears in it

    @property
    def is_question(self) -> bool:
        return self.kind == "call" and self.value not in ARITHMETIC

    @property
    def is_test(self) -> bool:
        return self.kind in COMPARISONS or self.kind in ("and", "or", "not")

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.parts))

    def joined_by(self, kind: str) -> list["Node"]:
        """The operands of a chain such as a and b and c."""
        if self.kind != kind:
            return [self]
        return [operand for part in self.parts for operand in part.joined_by(kind)]

    def rewritten(self, change: Callable[["Node"], "Node | None"]) -> "Node":
        """A copy in which `change` replaces the outermost nodes for which it returns one."""
        if (changed := change(self)) is not None:
            return changed
        parts = [part.rewritten(change) for part in self.parts]
        return make(self.kind, *parts, value=self.value, text=self.text)


def make(kind: str, *parts: Node, value: Any = None, text: str = "") -> Node:
    names: frozenset[str] = frozenset()
    asks = kind == "call" and value not in ARITHMETIC
    if kind == "name" and value != "inf":
        names = frozenset([value])
    elif not asks:
        names = names.union(*(part.names for part in parts))
    depth = 1 + max((part.depth for part in parts), default=0)
    constant = not (names or asks) and all(part.constant for part in parts)
    unit = value.unit if kind == "number" else next((p.unit for p in parts if p.unit), None)
    return Node(kind, value, parts, text, depth, names, constant, unit)


def number(value: Fraction) -> Node:
    return make("number", value=Literal(value))
