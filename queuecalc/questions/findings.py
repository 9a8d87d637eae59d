"""A comparison in words, with enough digits to see how it came out."""

from decimal import Decimal
from fractions import Fraction

from queuecalc.arithmetic import Complement, Real, over, significant
from queuecalc.language.dimensions import dimension
from queuecalc.language.evaluator import Comparison
from queuecalc.language.tree import Node
from queuecalc.models.measures import DIMENSIONS
from queuecalc.reading.units import Amount, Clock, unit_label


def finding(comparison: Comparison, clock: Clock) -> str:
    """For instance 'W is 0.671795 h (40.31 min)' for W < 40min."""
    left, right = zip(comparison.node.parts, (comparison.left, comparison.right), strict=True)
    pairs = [(one, other) for one, other in ((left, right), (right, left)) if not one[0].constant]
    return " and ".join(_statement(*one, *other, clock) for one, other in pairs or [(left, right)])


def typed_scale(claim: Node, clock: Clock) -> Fraction:
    """What the 1 of 1% or 1min stands for, in the unit of results."""
    if claim.kind == "neg":
        return typed_scale(claim.parts[0], clock)
    if claim.kind != "number":
        return Fraction(1)
    literal = claim.value
    if literal.unit is None or clock.unit is None:
        return Fraction(literal.scale)
    return clock.convert(Amount(literal.scale, literal.unit), literal.dimension)


def _statement(node: Node, value: Real, claim: Node, claimed: Real, clock: Clock) -> str:
    if isinstance(value, bool):
        return f"{node.text} is {str(value).lower()}"
    if isinstance(value, Complement) and 0 < value.rest < Decimal("1e-12"):
        return f"{node.text} is 1 - {significant(value.rest)}"
    unit = unit_label(clock.unit, dimension(node, DIMENSIONS))
    text = f"{node.text} is {_apart(value, claimed, 6)} {unit}".rstrip()
    if (scale := typed_scale(claim, clock)) == 1 or claim.kind != "number":
        return text
    label = " " + unit_label(claim.value.unit, claim.value.dimension) if claim.unit else "%"
    return f"{text} ({_apart(over(value, scale), over(claimed, scale), 4)}{label})"


def _apart(value: Real, other: Real, least: int) -> str:
    """`value` with the fewest digits, from `least` on, that tell it from `other`."""
    for digits in range(least, 25):
        if significant(value, digits) != significant(other, digits):
            return significant(value, digits)
    return significant(value, least)
