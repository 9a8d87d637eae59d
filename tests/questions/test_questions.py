import operator
import random
from fractions import Fraction
from math import exp, floor, log

import mpmath
import pytest
from closeness import close

import queuecalc
from benchmarks import references

MM1 = "mm1 --lambda 2 --mu 3"
JOINS = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} <= {})": operator.le,
    "min({}, {})": min,
    "abs({} - {})": lambda a, b: abs(a - b),
    "({} / (1 + {}^2))": lambda a, b: Fraction(a) / (1 + b * b),
    "floor({}/3 + {})": lambda a, b: floor(Fraction(a) / 3 + b),
}


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("2 + 3*4^2/8 - -1", "9"),
        ("-2^2", "-4"),
        ("2^3^2", "512"),
        ("sqrt(9/4) + 8^(1/3) + exp(0) + log(1)", "9/2"),
        ("ceil(7/0.7) + floor(-0.5) + max(1, min(2, 3)) + abs(-1)", "12"),
        ("λ*service_time + 50%", "7/6"),
        ("pi(2)", "4/27"),
        ("P(N>3)", "16/81"),
        ("P(N>=3.5)", "16/81"),
        ("P(2<=N<=3)", "20/81"),
        ("P(N=0 or not N<2)", "7/9"),
        ("P(N>L)", "8/27"),
        ("P(Nq>=2)", "8/27"),
        ("P(N>5 | N>0)", "32/243"),
        ("E(N^2)", "10"),
        ("E(max(N-2, 0))", "8/9"),
        ("E(Nq | Nq>0)", "3"),
        ("Var(Nq)", "44/9"),
        ("quantile(N, 0.9)", "5"),
        ("quantile(N, 5/9)", "1"),
        ("quantile(N, 1)", "inf"),
        ("P(Wq>0)", "2/3"),
        ("E(Wq | Wq>0)", "1"),
        ("E(W | Wq=0)", "1/3"),
        ("Var(W)", "1"),
        ("Var(Wq)", "8/9"),
        ("quantile(Wq, 1/3)", "0"),
        ("service_level(0)", "1/3"),
        ("Wq < 1 and utilization <= 2/3", "true"),
    ],
)
def test_exact_answers(cli, question, answer):
    assert cli.get(f"{MM1} --exact", question) == answer


@pytest.mark.parametrize(
    ("question", "value"),
    [
        ("P(N>600)", mpmath.mpf(2**601) / 3**601),
        ("P(N>5000 | N>4998)", 4 / 9),
        ("1 - P(N<=600)", mpmath.mpf(2**601) / 3**601),
        ("E(1/(N+1))", log(3) / 2),
        ("E(0.5^N)", 0.5),
        ("P(W>600)", exp(-600)),
        ("P(W<=1e-30)", 1e-30),
        ("P(1<Wq<=2)", (exp(-1) - exp(-2)) * 2 / 3),
        ("quantile(W, 95%)", log(20)),
        ("quantile(Wq | Wq>0, 1/2)", log(2)),
        ("E(W | W>2)", 3),
        ("ceil(L)", 2),
        ("L - 2", 0),
    ],
)
def test_decimal_answers(cli, question, value):
    assert cli.value(MM1, question) == close(value, 1e-10)


def test_an_irrational_value_is_marked_under_exact(cli):
    result = cli.ok(f"{MM1} --exact --get P(W>1)")
    assert float(result.out) == close(exp(-1))
    assert "decimal" in result.err
    assert cli.ok(f"{MM1} --exact --json --get P(W>1)").json["exact"] == {"P(W>1)": None}


def test_exact_does_not_chase_endless_fractions(cli):
    assert cli.value(f"{MM1} --exact", "E(exp(-N))") == close(1 / (3 - 2 / exp(1)))
    assert "Leave out --exact" in cli.refusal(f"{MM1} --exact --get P(N<1e9)")


def test_exact_copes_with_a_load_next_to_one(cli):
    line = "mm1 --lambda 0.9999 --mu 1 --exact"
    assert "9999/100000000" in cli.ok(line).out
    assert int(cli.get(line, "quantile(N, 99%)")) == int(log(0.01) / log(0.9999))


def random_function(draw, depth):
    """An expression in N and Nq, and the same as a Python function of both."""
    if not depth:
        c = Fraction(draw.randint(-8, 16), 2)
        return draw.choice(
            [("N", lambda n, q: n), ("Nq", lambda n, q: q), (f"({c})", lambda n, q: c)]
        )
    (a, f), (b, g) = (random_function(draw, draw.randrange(depth)) for _ in range(2))
    form, join = draw.choice(list(JOINS.items()))
    return form.format(a, b), lambda n, q: join(f(n, q), g(n, q))


@pytest.mark.parametrize("seed", range(60))
def test_statistics_agree_with_a_sum_over_the_states(seed):
    draw = random.Random(seed)
    (subject, f), (bound, g) = random_function(draw, 3), random_function(draw, 2)
    pi = references.product_form([Fraction(5)] * 9, [2, 4, *[6] * 7])
    given = [
        (f(n, max(n - 3, 0)), p) for n, p in enumerate(pi) if n == 9 or n > g(n, max(n - 3, 0))
    ]
    whole = sum(p for _, p in given)
    mean = sum(x * p for x, p in given) / whole
    wanted = {
        f"E({subject}": mean,
        f"Var({subject}": sum((x - mean) ** 2 * p for x, p in given) / whole,
        f"P({subject} >= 2": sum(p for x, p in given if x >= 2) / whole,
    }
    for exact in (True, False):
        model = queuecalc.mmmn(lam=5, mu=2, servers=3, capacity=9, exact=exact)
        for start, value in wanted.items():
            assert model.get(f"{start} | N = 9 or N > {bound})") == (
                value if exact else close(value)
            )


def test_the_load_at_which_the_textbook_formula_divides_by_zero():
    assert queuecalc.mmm(lam=1, mu=1, servers=2).get("P(W>1)") == close(exp(-1) * 4 / 3)


def test_ample_room_waits_like_endless_room():
    common = {"lam": 4950, "mu": 1, "servers": 5000}
    endless, limited = queuecalc.mmm(**common), queuecalc.mmmn(**common, capacity=10**6)
    for question in ("P(Wq>0.1)", "P(Wq>10)", "P(W>3)", "quantile(Wq, 0.999)", "Var(W)"):
        assert limited.get(question) == close(endless.get(question))


def test_times_with_units():
    model = queuecalc.mmm(lam="100/30min", service_time="3min", servers=14)
    late = model.get("p_wait") * exp(-4 * 20 / 180)
    assert model.get("P(Wq>20s)") == model.get("P(Wq>1/3min)") == close(late)
    assert model.get("service_level(20s)") == close(1 - late)
    assert model.get("Wq/1s") == close(60 * model.get("Wq"))


@pytest.mark.parametrize(
    ("line", "question", "cause"),
    [
        (MM1, "Lqq", "Did you mean Lq?"),
        (MM1, "quantil(N, 0.5)", "Did you mean quantile?"),
        (MM1, "P(N>3", "P(N>3\n       ^"),
        (MM1, "2L", "Write * to multiply"),
        (MM1, "N", "random"),
        (MM1, "P(N)", "not an event"),
        (MM1, "P(N>1 | W>1)", "mixes"),
        (MM1, "quantile(N, 95)", "95%"),
        (MM1, "P(Wq>20s)", "unit"),
        (MM1, "availability", "does not determine"),
        (MM1, "1/0", "divides by zero"),
        (MM1, "9^9^9^9", "limit"),
        (MM1, "(" * 41 + "1" + ")" * 41, "nested"),
        (MM1, "1+" * 3000 + "1", "limit"),
        (MM1, "__import__('os')", "unknown"),
        ("mm1 --lambda 2/h --mu 3/h", "P(W>2)", "unit"),
        ("mm1 --lambda 2/h --mu 3/h", "L < 2min", "is a time"),
        ("bd --lambdas 1,1 --mus 2,2 --servers 1", "P(W>1)", "does not determine"),
        ("ctmc --rates 'idle->busy:1, busy->idle:1'", "pi(idel)", "Did you mean idle?"),
    ],
)
def test_bad_questions(cli, line, question, cause):
    assert cause in cli.refusal(line, "--get", question)


@pytest.mark.parametrize("question", ["P(N>1 | N<0)", "E(1/N)", "E(2^N)", "L/p_block"])
def test_questions_without_an_answer(cli, question):
    assert cli.refusal(MM1, "--get", question, status=3).startswith("Error: ")


@pytest.mark.parametrize(
    ("line", "text"),
    [
        (f"{MM1} --get", "P(N = 1 or 2)"),
        (f"{MM1} --get", "P(N = 0 or 1)"),
        (f"{MM1} --get", "P(N = 0 or N = 1 or 2)"),
        (f"{MM1} --get", "E(N | N != 1 and 2)"),
        (f"{MM1} --get", "P(not N < 1 or 5)"),
        ("mm1n --lambda 2 --mu 3 --capacity 4 --get", "P(N = 0 or capacity)"),
        (f"{MM1} --expect", "L = 5 or 6"),
        ("mm1 --symbolic --expect", "L = 5 or 6"),
        ("mm1 --symbolic --expect", "L = lambda or mu"),
        ("mmm --lambda 3 --mu 1 --min servers --such-that", "servers = 7 or 8"),
        ("ctmc --rules", "a = 0..3; a += 1 at 1 if a = 0 or 1; a -= 1 at 1"),
    ],
)
def test_half_a_comparison_is_not_taken_as_true(cli, line, text):
    assert "Write each comparison in full" in cli.refusal(line, text)


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("P(N = 0 or Nq)", "7/9"),
        ("P(N and N < 2)", "2/9"),
        ("P(N < 1 or 0)", "1/3"),
        ("L = 5 or closed", "false"),
        ("L = 5 or 1 < 2", "true"),
    ],
)
def test_a_count_or_a_switch_may_stand_as_a_test(cli, question, answer):
    named = " --set closed=0" * ("closed" in question)
    assert cli.get(f"{MM1} --exact{named}", question) == answer


def test_a_variable_may_stand_as_a_test_in_a_formula(cli):
    rules = "a = 0..1; b = 0..1; a += 1 at x; a -= 1 at y; b += 1 at x; b -= 1 at y"
    claim = "P(a = 0 or b) = 1 - x*y/(x + y)^2"
    assert cli.ok("ctmc --symbolic --rules", rules, "--expect", claim).out.startswith("PASS")
