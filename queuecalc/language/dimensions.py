"""Dimensions, as powers of time: 1 for a time, -1 for a rate, 0 for a count or a probability.

A bare number has none (None): in 60*W it may be a change of unit, and in W < 5 it is a time.
"""

from collections.abc import Mapping

from queuecalc.errors import InputError, quoted
from queuecalc.language.tree import COMPARISONS, Literal, Node, make

_WORDS = {1: "a time", -1: "a rate", 0: "a plain number"}
_SAME_THROUGHOUT = ("+", "-", "neg", "min", "max", "abs", "floor", "ceil")


def dimension(node: Node, known: Mapping[str, int], bare: int | None = None) -> int | None:
    """Also refuses to add or compare unlike things where a unit shows that they are unlike."""
    kind = node.value if node.kind == "call" else node.kind
    if kind == "number" and node.kind == "number":
        literal: Literal = node.value
        return literal.dimension or (bare if literal.value else None)
    if node.kind == "name":
        return known.get(node.value)
    if kind in ("pi", "passage"):
        return int(kind == "passage")
    parts = [dimension(part, known, bare) for part in node.parts]
    if kind in _SAME_THROUGHOUT or node.kind in COMPARISONS:
        stated = [(part, d) for part, d in zip(node.parts, parts, strict=True) if d is not None]
        for part, d in stated:
            if d != stated[0][1] and node.unit:
                raise _unlike(part, d, stated[0][1])
        return 0 if node.is_test else stated[0][1] if stated else None
    if kind == "service_level" and parts[0] not in (None, 1) and node.unit:
        raise _unlike(node.parts[0], parts[0], 1)
    if node.is_test or kind in ("P", "service_level"):
        return 0
    first, second = [*parts, None, None][:2]
    if first is None:
        return None
    if kind in ("E", "Var", "quantile", "|"):
        return first * (2 if kind == "Var" else 1)
    if kind in ("*", "/"):
        return None if second is None else first + (second if kind == "*" else -second)
    return None if first else 0


def _unlike(node: Node, found: int | None, wanted: int) -> InputError:
    return InputError(
        f"{quoted(node.text)} is {_WORDS.get(found or 0, 'a power of a time')}, where "
        f"{_WORDS.get(wanted, 'a power of a time')} is wanted. Check its unit."
    )


def as_time(node: Node) -> Node:
    """Where a time is wanted, 1/3h is a third of an hour, not one in three hours."""
    if node.kind != "/" or any(part.kind != "number" for part in node.parts):
        return node
    top, bottom = (part.value for part in node.parts)
    if top.unit or bottom.dimension != 1 or not bottom.value:
        return node
    literal = Literal(top.value / bottom.value, unit=bottom.unit, dimension=1)
    return make("number", value=literal, text=node.text)


def with_times(node: Node, known: Mapping[str, int]) -> Node:
    """The expression with `as_time` applied wherever a time is wanted."""

    def change(part: Node) -> Node | None:
        timed = part.kind == "call" and part.value == "service_level"
        if part.kind in COMPARISONS:
            timed = any(not side.constant and dimension(side, known) == 1 for side in part.parts)
        if not timed:
            return None
        sides = [as_time(side).rewritten(change) for side in part.parts]
        return make(part.kind, *sides, value=part.value, text=part.text)

    return node.rewritten(change)
