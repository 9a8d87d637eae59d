"""P(t) = exp(tG) in letters, for up to three states.

G has the eigenvalue 0, and two more from a quadratic. exp(tG) is the polynomial in G that agrees
with exp(tx) at those three, in Newton's form. Its integral up to t does so with (exp(tx) - 1)/x,
which is the same divided difference with one more 0.
"""

from collections.abc import Callable
from itertools import combinations
from math import factorial

from queuecalc.errors import no_closed_form
from queuecalc.numbers.formulas.algebra import Algebra
from queuecalc.numbers.real import ZERO, Real, Scalar, scalar


def transition_formulas(
    moves: Callable[[int], dict[int, Scalar]],
    size: int,
    t: Scalar,
    algebra: Algebra,
    since: Scalar | None = None,
) -> list[list[Real]]:
    """P(t), or its mean over the time from `since` to t."""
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

    def divided(time: Scalar, *nodes: Scalar) -> Scalar:
        """Of exp(time x)."""
        a, *others = nodes
        if all(node == a for node in others):
            return time ** len(others) * algebra.exp(a * time) / factorial(len(others))
        b = others.pop(next(i for i, node in enumerate(others) if node != a))
        return (divided(time, b, *others) - divided(time, a, *others)) / (b - a)

    def coefficient(*nodes: Scalar) -> Scalar:
        if since is None:
            return divided(t, *nodes)
        return (divided(t, ZERO, *nodes) - divided(since, ZERO, *nodes)) / (t - since)

    first, second = coefficient(ZERO, x), coefficient(ZERO, x, y)

    def entry(i: int, j: int) -> Real:
        square = scalar(sum(g[i][k] * g[k][j] for k in states))
        return int(i == j) + first * g[i][j] + second * (square - x * g[i][j])

    return [[entry(i, j) for j in states] for i in states]
