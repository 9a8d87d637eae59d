"""True values by methods that the solvers do not use: plain sums, quadrature and Taylor series.

A chain here is a dict that maps (from, to) to a rate, as a fraction.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations

import mpmath
from mpmath import mp, mpf

mp.dps = 80


def real(value):
    return mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else mpf(value)


def product_form(births, deaths):
    """π for λ(0), λ(1), ... and μ(1), μ(2), ..., in the kind of number that they are."""
    weights = [births[0] ** 0]
    for birth, death in zip(births, deaths, strict=True):
        weights.append(weights[-1] * birth / death)
    total = sum(weights)
    return [weight / total for weight in weights]


def measures(pi, arrivals, servers):
    """`arrivals` has a rate for every state; those in the last are turned away."""
    seen = [rate * p for rate, p in zip(arrivals, pi, strict=True)]
    admitted = sum(seen[:-1])
    mean = sum(n * p for n, p in enumerate(pi))
    waiting = sum((n - servers) * p for n, p in enumerate(pi) if n > servers)
    return {
        "L": mean,
        "Lq": waiting,
        "var_N": sum((n - mean) ** 2 * p for n, p in enumerate(pi)),
        "W": mean / admitted,
        "Wq": waiting / admitted,
        "lambda_eff": admitted,
        "utilization": sum(min(n, servers) * p for n, p in enumerate(pi)) / servers,
        "p_all_busy": sum(pi[servers:]),
        "p_wait": sum(seen[servers:-1]) / admitted,
        "p_block": seen[-1] / sum(seen),
    }


def erlang_b(servers, load):
    """From 1/B = ∫ exp(-x) (1 + x/a)^m dx over x > 0."""
    with mp.workdps(36):
        load = real(load)
        peak = max(0, servers - load)
        width = mpmath.sqrt(servers) if load <= servers else load / (load - servers + load**0.5)

        def log_term(x):
            return servers * mpmath.log1p(x / load) - x

        top = log_term(peak)
        cuts = sorted({max(0, peak + k * width) for k in (-20, -6, 0, 6, 20, 120)})
        area = mpmath.quad(lambda x: mpmath.exp(log_term(x) - top), cuts, method="gauss-legendre")
        return mpmath.exp(-top) / area


def erlang_c(servers, load):
    blocked = erlang_b(servers, load)
    return servers * blocked / (real(servers - load) + real(load) * blocked)


def solve(rows):
    """Gauss-Jordan elimination of [A | b] in fractions."""
    for k in range(len(rows)):
        pivot = next(i for i in range(k, len(rows)) if rows[i][k])
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [Fraction(x) / rows[k][k] for x in rows[k]]
        for i, row in enumerate(rows):
            if i != k and row[k]:
                rows[i] = [x - row[k] * y for x, y in zip(row, rows[k], strict=True)]
    return [row[-1] for row in rows]


def generator(chain):
    states = list(dict.fromkeys(state for edge in chain for state in edge))
    matrix = {i: dict.fromkeys(states, 0) for i in states}
    for (i, j), rate in chain.items():
        matrix[i][j] += rate
        matrix[i][i] -= rate
    return matrix


def stationary(chain):
    matrix = generator(chain)
    rows = [[*(matrix[i][j] for i in matrix), 0] for j in matrix]
    rows[0] = [1] * (len(matrix) + 1)
    return dict(zip(matrix, solve(rows), strict=True))


def until(chain, targets, reward=lambda state: 1):
    """The mean reward from each other state until one of the targets is reached."""
    matrix = generator(chain)
    others = [state for state in matrix if state not in targets]
    rows = [[*(-matrix[i][j] for j in others), reward(i)] for i in others]
    return dict(zip(others, solve(rows), strict=True))


def at_time(chain, start, t):
    """By the Taylor series, with enough digits for its cancellation. Meant for small Λt."""
    leaving = defaultdict(int)
    for (i, _), rate in chain.items():
        leaving[i] += rate
    reach = int(2 * max(leaving.values()) * t)
    with mp.workdps(60 + reach):
        edges = [(i, j, real(rate * t)) for (i, j), rate in chain.items()]
        term = {state: real(share) for state, share in start.items()}
        total = defaultdict(mpf, term)
        for k in range(1, 4 * reach + len(leaving) + 50):
            before, term = term, defaultdict(mpf)
            for i, j, rate in edges:
                if i in before:
                    flow = before[i] * rate / k
                    term[i] -= flow
                    term[j] += flow
            for state, value in term.items():
                total[state] += value
    return total


def by_expm(chain, start, t):
    matrix = generator(chain)
    power = mpmath.expm(mpmath.matrix([[real(x * t) for x in r.values()] for r in matrix.values()]))
    return {state: power[list(matrix).index(start), j] for j, state in enumerate(matrix)}


def integral(chain, start, t):
    """Of a row of P(s) up to t: the top right block of exp(t [[G, I], [0, 0]])."""
    matrix = generator(chain)
    size = len(matrix)
    block = mpmath.zeros(2 * size)
    for i, row in enumerate(matrix.values()):
        block[i, size + i] = real(t)
        for j, rate in enumerate(row.values()):
            block[i, j] = real(rate * t)
    power = mpmath.expm(block)
    return {state: power[list(matrix).index(start), size + j] for j, state in enumerate(matrix)}


def by_powers(chain, start, steps):
    """A row of (I + G)ⁿ."""
    matrix = generator(chain)
    rows = [[real(x + (i == j)) for j, x in row.items()] for i, row in matrix.items()]
    power = mpmath.matrix(rows) ** steps
    return {state: power[list(matrix).index(start), j] for j, state in enumerate(matrix)}


def normalisers(demands, customers):
    """G(0..K) for stations (demand, servers), straight from its definition, in fractions."""
    g = [Fraction(n == 0) for n in range(customers + 1)]
    for demand, servers in demands:
        f = [Fraction(1)]
        for n in range(1, customers + 1):
            f.append(f[-1] * demand / min(n, servers))
        g = [sum(f[k] * g[n - k] for k in range(n + 1)) for n in range(customers + 1)]
    return g


def mean_values(demands, customers):
    """Throughput and mean numbers by mean value analysis, which is exact in fractions."""
    chances = [[Fraction(1)] for _ in demands]
    for k in range(1, customers + 1):
        times = [
            sum(n * demand / min(n, servers) * p for n, p in enumerate(before, 1))
            for (demand, servers), before in zip(demands, chances, strict=True)
        ]
        throughput = k / sum(times)
        for (demand, servers), before in zip(demands, chances, strict=True):
            busy = [throughput * demand / min(n, servers) * p for n, p in enumerate(before, 1)]
            before[:] = [1 - sum(busy), *busy]
    return throughput, [throughput * time for time in times], chances


def line_chain(births, deaths):
    ups = {(n, n + 1): rate for n, rate in enumerate(births)}
    return ups | {(n + 1, n): rate for n, rate in enumerate(deaths)}


def tagged_customer(servers, mu, impatience, longest):
    """One customer, from each place in the line (1 is its head) to "done" or "gone"."""
    chain = {(0, "done"): mu}
    for place in range(1, longest + 1):
        chain[place, place - 1] = servers * mu + (place - 1) * impatience
        chain[place, "gone"] = impatience
    return chain


def unequal_chain(lam, speeds, policy, room):
    """A state is the set of busy servers and the number waiting."""
    everyone = frozenset(range(len(speeds)))
    chain = {}
    for size in range(len(speeds) + 1):
        for busy in map(frozenset, combinations(everyone, size)):
            idle = sorted(everyone - busy, key=lambda i: -speeds[i] if policy == "fastest" else i)
            chosen = idle if policy == "random" else idle[:1]
            chain |= {((busy, 0), (busy | {i}, 0)): lam / len(chosen) for i in chosen}
            chain |= {((busy, 0), (busy - {i}, 0)): speeds[i] for i in busy}
    for waiting in range(room):
        chain[(everyone, waiting), (everyone, waiting + 1)] = lam
        chain[(everyone, waiting + 1), (everyone, waiting)] = sum(speeds)
    return chain
