"""The kinds of number that a model can be solved in. Each solve is given one.

Rates always come exact, so that stability is decided without rounding. A solver turns them into its
kind, and is written once for all kinds.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from queuecalc.numbers.real import Real, Scalar, quotient, scalar, to_decimal

if TYPE_CHECKING:
    from queuecalc.numbers.formulas.algebra import Algebra


class Kind(NamedTuple):
    exact: bool
    of: Callable[[Real], Scalar]
    ratio: Callable[[int, int], Scalar]  # quicker than making a fraction first
    algebra: "Algebra | None" = None  # for formulas: their letters, and what is assumed of them

    def if_rational(self, rational: bool) -> "Kind":
        """The kind to work in, given whether the result can be a fraction at all."""
        return self if rational or self.algebra else DECIMALS


FRACTIONS = Kind(True, scalar, Fraction)
# 50 digits, of which the solvers keep at least 25, and exponents at which no queue overflows.
DECIMALS = Kind(False, to_decimal, quotient)


def kind_for(exact: bool) -> Kind:
    return FRACTIONS if exact else DECIMALS


def formulas() -> Kind:
    """Each model has its own, so that what is assumed of one never holds for another."""
    from queuecalc.numbers.formulas.algebra import Algebra

    return Kind(True, scalar, Fraction, Algebra())
