"""The one evaluator of expressions. Subclasses add the names and questions of a model."""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from queuecalc import limits
from queuecalc.arithmetic import (
    DECIMAL_TIE,
    INFINITY,
    ZERO,
    Complement,
    Real,
    bits,
    compare,
    is_exact,
    minus,
    over,
    plus,
    times,
    to_decimal,
    to_fraction,
)
from queuecalc.errors import InputError, UndefinedError, located, quoted, suggestion
from queuecalc.language.functions import exponential, logarithm, power
from queuecalc.language.tree import ARITHMETIC, COMPARISONS, Node
from queuecalc.reading.units import Amount, Clock

# A subtraction that cancels more digits than this leaves fewer than are promised.
_CANCELLATION = Decimal("1e-12")


class Comparison(NamedTuple):
    """One comparison that was made. It is `tied` if approximate sides were too close to call."""

    node: Node
    left: Real
    right: Real
    sign: int
    tied: bool

    @property
    def holds(self) -> bool:
        return self.sign in COMPARISONS[self.node.kind]


class Evaluator:
    """A test gives True or False, which count as 1 and 0 in arithmetic.

    `doubtful` turns true when rounding may have decided a result, so that the caller can try
    again in fractions.
    """

    tie = DECIMAL_TIE
    most_bits = limits.EXACT_BITS

    def __init__(self, clock: Clock, names: Mapping[str, Real] | None = None) -> None:
        self.clock, self.names = clock, names or {}
        self.comparisons: list[Comparison] = []
        self.doubtful = False

    def value(self, node: Node) -> Real:
        kind = node.kind
        if kind == "number":
            value, _, _, unit, dimension = node.value
            return value if unit is None else self._converted(node, Amount(value, unit), dimension)
        if kind == "name":
            return INFINITY if node.value == "inf" else self.name(node.value)
        if kind == "call" and node.value not in ARITHMETIC:
            return self.ask(node)
        if kind in ("text", "|"):
            use = (
                "names a state, as in pi(...)" if kind == "text" else "belongs in P(...) or E(...)"
            )
            raise InputError(f"{quoted(node.text)} is not a number: it {use}.")
        values = [self.value(part) for part in node.parts]
        if kind in COMPARISONS:
            return self.compared(node, *values)
        try:
            result = (
                self._function(node, values) if kind == "call" else self._operate(kind, *values)
            )
        except ArithmeticError:
            error = InputError if node.constant else UndefinedError
            raise error(
                f"{quoted(node.text)} has no value: it divides by zero, takes the root or "
                "logarithm of a negative number, or overflows."
            ) from None
        too_long = is_exact(result) and bits(result) > 2 * self.most_bits
        return to_decimal(result) if too_long else result

    def name(self, name: str) -> Real:
        if name in self.names:
            return self.names[name]
        hint = suggestion(name, self.names) if self.names else "Only numbers can stand here."
        raise InputError(f"The name {quoted(name)} is unknown. {hint}")

    def ask(self, node: Node) -> Real:
        hint = suggestion(node.value, ARITHMETIC)
        raise InputError(f"The function {quoted(node.value)} cannot be used here. {hint}")

    def compared(self, node: Node, left: Real, right: Real) -> bool:
        sign = compare(left, right, self.tie)
        tied = not sign and not all(is_exact(x) or x in (0, INFINITY) for x in (left, right))
        self.doubtful |= tied
        self.comparisons.append(Comparison(node, left, right, sign, tied))
        return sign in COMPARISONS[node.kind]

    def difference(self, a: Real, b: Real) -> Real:
        """a - b, without passing rounding errors off as a result."""
        result = minus(a, b)
        if is_exact(result) or isinstance(b, Complement) or not (a and result.is_finite()):
            return result
        left = abs(result / to_decimal(a))
        self.doubtful |= left < _CANCELLATION
        return Decimal(0) if left <= self.tie and not isinstance(a, Complement) else result

    def fraction(self, node: Node) -> Fraction:
        """A value as a fraction: a whole number if it is too close to one to tell."""
        return to_fraction(self.snapped(self.value(node)))

    def time(self, node: Node) -> Fraction:
        """Where the model has units, a bare number is no time unless --unit says so."""
        value = to_fraction(self.value(node))
        if node.constant and not node.unit:
            self._converted(node, Amount(value, None), 1)
        return value

    def snapped(self, value: Real) -> Real:
        if is_exact(value) or not value.is_finite() or value.adjusted() > 20:
            return value
        if compare(value, round(value), self.tie):
            return value
        self.doubtful = True
        return Fraction(round(value))

    def _converted(self, node: Node, amount: Amount, dimension: int) -> Fraction:
        try:
            return self.clock.convert(amount, dimension)
        except InputError as error:
            raise located(quoted(node.text), error) from None

    def _operate(self, kind: str, a: Real, b: Real = ZERO) -> Real:
        match kind:
            case "+":
                return self.difference(a, -b) if (a < 0) != (b < 0) else plus(a, b)
            case "-":
                return self.difference(a, b)
            case "*":
                return times(a, b)
            case "/":
                return over(a, b)
            case "^":
                return power(a, b, self.most_bits)
            case "neg":
                return -a
            case "and":
                return bool(a and b)
            case "or":
                return bool(a or b)
        return not a

    def _function(self, node: Node, values: list[Real]) -> Real:
        if node.value in ("min", "max"):
            sign = 1 if node.value == "max" else -1
            return reduce(lambda a, b: b if compare(b, a, self.tie) == sign else a, values)
        if len(values) != 1:
            raise InputError(f"{quoted(node.text)}: {node.value} takes one number.")
        (x,) = values
        match node.value:
            case "abs":
                return abs(x)
            case "sqrt":
                return power(x, Fraction(1, 2), self.most_bits)
            case "exp":
                return exponential(x)
            case "log":
                return logarithm(x)
        if not is_exact(x) and (not x.is_finite() or x.adjusted() > 20):
            return x
        if isinstance(x, Complement) and x.rest:
            x = Fraction(1, 2)
        return (math.floor if node.value == "floor" else math.ceil)(self.snapped(x))
