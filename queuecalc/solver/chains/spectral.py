"""P(t) = exp(tG) in letters, for up to three states.

G has the eigenvalue 0, and two more from a quadratic. exp(tG) is the polynomial in G that agrees
with exp(tx) at those three, in Newton's form.
"""

from collections.abc import Callable
from itertools import combinations

from queuecalc.numbers.formulas.algebra import Algebra
from queuecalc.numbers.formulas.formula import no_closed_form
from queuecalc.numbers.real import ZERO, Real, Scalar, scalar


def transition_formulas(
    moves: Callable[[int], dict[int, Scalar]], size: int, t: Scalar, algebra: Algebra
) -> list[list[Real]]:
    if size > 3:
        raise no_closed_form("P(t) on more than 3 states")
    states = range(size)
    g = [
        [moves(i).get(j, ZERO) if i != j else -scalar(sum(moves(i).values())) for j in states]
        for i in states
    ]
    trace = scalar(sum(g[i][i] for i in states))
    minors = scalar(sum(g[i][i] * g[j][j] - g[i][j] * g[j][i] for i, j in combinations(states, 2)))
    root = algebra.square_root(trace * trace - 4 * minors) if minors else trace
    x, y = (trace - root) / 2, (trace + root) / 2
    if minors and algebra.is_rational(root):
        algebra.assume_nonzero(root)

    def divided(a: Scalar, b: Scalar) -> Scalar:
        return (
            t * algebra.exp(a * t)
            if a == b
            else (algebra.exp(b * t) - algebra.exp(a * t)) / (b - a)
        )

    first = divided(ZERO, x)
    second = (divided(x, y) - first) / y if y else ZERO

    def entry(i: int, j: int) -> Real:
        square = scalar(sum(g[i][k] * g[k][j] for k in states))
        return int(i == j) + first * g[i][j] + second * (square - x * g[i][j])

    return [[entry(i, j) for j in states] for i in states]
