import random
from fractions import Fraction

import pytest
from closeness import close

import queuecalc
from queuecalc import limits

QUESTIONS = ("L", "var_N", "P(N>2)", "pi(1)", "quantile(N, 0.9)", "E(N | N>0)", "passage(0, 3)")


def named_queues(seed):
    draw = random.Random(seed)
    m, room = draw.randint(1, 4), draw.randint(4, 12)
    mu = Fraction(draw.randint(1, 30), 7)
    lam = mu * m * Fraction(draw.randint(1, 99), 100)
    rates = {"lam": lam, "mu": mu, "exact": True}
    served = f"n -= 1 at {mu}*min(n, {m})"
    yield queuecalc.mmm(servers=m, **rates), f"n = 0..inf; go: n += 1 at {lam}; {served}"
    limited = f"n = 0..{room}; go: n += 1 at {lam}; {served}"
    yield queuecalc.mmmn(servers=m, capacity=room, **rates), limited
    impatient = queuecalc.mmmn(servers=m, capacity=room, patience=2, **rates)
    yield impatient, f"{limited}; n -= 1 at (n - {m})/2 if n > {m}"
    fleet = queuecalc.repair(machines=room, repairers=m, **rates)
    yield fleet, f"n = 0..{room}; go: n += 1 at {lam}*({room} - n); {served}"


@pytest.mark.parametrize("seed", range(12))
def test_the_named_queues_as_rules(seed):
    for queue, rules in named_queues(seed):
        chain = queuecalc.ctmc(rules=rules, exact=True)
        assert list(map(chain.get, QUESTIONS)) == list(map(queue.get, QUESTIONS))
        assert chain.get("L/flow(go)") == queue.get("W")
        for question in ("Var(passage(2, 0))", "P(passage(1, 3) < passage(1, 0))"):
            assert float(chain.get(question)) == close(float(queue.get(question)))


@pytest.mark.parametrize("load", ["0.5", "0.98", "0.999999"])
def test_erlang_arrivals_at_high_loads(load):
    """In E2/M/1, L = ρ/(1 - σ), where σ is a root of a quadratic."""
    rules = f"N = 0..inf; k = 0..1; k = 1 at 2*{load}; k = 0, N += 1 at 2*{load}*k; N -= 1 at 1"
    rho = Fraction(load)
    slack = 8 * (1 - rho) * rho / (float(1 + 8 * rho) ** 0.5 + float(4 * rho - 1))
    assert queuecalc.ctmc(rules=rules).get("L") == close(float(rho) / slack, 1e-9)


@pytest.mark.parametrize("when", [{}, {"at": 2}, {"over": (1, 3)}])
def test_an_endless_variable_is_like_a_far_bound(when):
    rules = "n = 0..{}; up = 0..1; n += 3 at .2; out: n -= min(n,2) at 2*up*(n>0); up = 1-up at 1"
    endless, bounded = (queuecalc.ctmc(rules=rules.format(top), **when) for top in ("inf", 300))
    for question in ("E(n)", "P(n>7 and up=0)", "Var(n + up)", "flow(out)", "passage((4,1), n=0)"):
        assert endless.get(question) == close(bounded.get(question), 1e-9)


@pytest.mark.parametrize(
    ("sides", "speed"), [((99, 99), 1000), ((120, 120), 2), ((39, 39, 39), 2), ((5,) * 6, 2)]
)
def test_large_grids_of_every_shape(sides, speed):
    """Queues side by side are independent, each with a truncated geometric law."""
    rules = "; ".join(f"x{i}=0..{n}; x{i}+=1 at 1; x{i}-=1 at {speed}" for i, n in enumerate(sides))
    weights = [Fraction(1, speed) ** k for k in range(sides[0] + 1)]
    true = weights[1] * weights[2] / sum(weights) ** 2
    assert queuecalc.ctmc(rules=rules).get("P(x0=1 and x1=2)") == close(float(true))


def test_a_dense_chain_in_fractions():
    """Rates that depend only on their target make π proportional to them."""
    size = 120
    rows = [[j + 1 if i != j else 0 for j in range(size)] for i in range(size)]
    assert queuecalc.ctmc(generator=rows, exact=True).get("pi(6)") == Fraction(14, size * 121)


@pytest.mark.parametrize(
    ("rules", "status", "said"),
    [
        ("n = 0..4\nn += 1 at 2 *", 2, "line 2: expected a number or a name at character 14"),
        ("n = 0..4; m += 1 at 2", 2, "m is not a variable"),
        ("n = 0..4; n += 1 at 2.5 - n", 2, "in state 3, 'n += 1 at 2.5 - n' has a negative rate"),
        ("n = 0..4; n += 1/2 at 1", 2, "not whole"),
        ("n = 0..4; n += 1 at 2/h; n -= 1 at 3", 2, "no unit"),
        ("n = 0..inf; n += 1 at 1; n -= 1 at n", 2, "Give n a bound"),
        ("n = 0..inf; n += 1 at 1; n = 0 at 1", 2, "Give n a bound"),
        ("a = 0..inf; b = 0..inf; a += 1 at 1", 2, "Give one of them a bound"),
        ("n = 0..inf; n += 2 at 1; n -= 1 at 2", 3, "drift of n is 0"),
        ("n = 0..inf; n += 1 at sqrt(2)*sqrt(2); n -= 1 at 2", 3, "too close to 0"),
        ("n = 0..inf; k = 0..1; n += 1 at 1 - k; k = 1 at 1", 3, "rest at any level"),
        ("n = 0..inf; n += 3 at 1; n -= 1 at 2", 3, "drift of n is 1"),
    ],
)
def test_mistakes(cli, rules, status, said):
    assert said in cli.refusal("ctmc --rules", rules, status=status)


def test_too_many_states(cli, monkeypatch):
    monkeypatch.setattr(limits, "RULE_STATES", 1000)
    assert "limit of 1,000" in cli.refusal("ctmc --rules 'n = 0..10^9; n += 1 at 1'")


def test_a_rule_that_never_fires(cli):
    assert "never fires" in cli.ok("ctmc --rules 'n = 0..2; n += 1 at 1; n = 0 at 1 if n > 5'").out


def test_units_names_sweeps_and_problem_sets(cli, save):
    save("q.txt", "t = 20min; K = 4\nn = 0..K\nn += 1 at 2/h\nn -= 1 at 1/t\n")
    rows = cli.ok("ctmc --rules @q.txt --sweep K=1,4 --exact --get L --format csv").rows
    assert [row["L"] for row in rows] == ["2/5", "262/211"]
    assert cli.get("ctmc --rules @q.txt --set t=0.5h --exact", "L") == "2"
    save("set.toml", '[[problem]]\nname="a"\nrun="ctmc --rules @q.txt"\nexpect=["E(n) = 1.24"]')
    assert cli("check set.toml").status == 0


@pytest.mark.parametrize(
    ("rules", "question", "value"),
    [
        ("n=-2..inf; n+=1 at 1; n-=1 at 2", "pi(0)", "1/8"),
        ("n=-2..inf; n+=1 at 1; n-=1 at 2", "quantile(n, 0.6)", "-1"),
        ("n=0..inf; N=n-2; n+=1 at 1; n-=1 at 2", "pi(-1)", "1/4"),
        ("n=0..3; N=2*n; n+=1 at 1; n-=1 at 2", "pi(2)", "4/15"),
        ("n=0..inf; p=0..1; n+=1, p=1 at 1 if p=0", "E(n)", "1"),
    ],
)
def test_odd_counts(cli, rules, question, value):
    assert cli.get(f"ctmc --rules '{rules}' --exact", question) == value


def test_a_table_of_negative_counts(cli):
    line = "ctmc --rules 'n=-2..inf; n+=1 at 1; n-=1 at 2' --json --states -1..0"
    listed = cli.ok(line).json["distribution"]
    assert [(x["state"], x["probability"]) for x in listed] == [(-1, 0.25), (0, 0.125)]


def test_rules_in_another_code_page(cli, save):
    save("q.txt", "# очередь\nn = 0..1; n += 1 at 1; n -= 1 at 3".encode("cp1251"))
    assert cli.get("ctmc --rules @q.txt --encoding cp1251", "L") == "0.25"


@pytest.mark.parametrize(
    "more", ["--exact --set a=1 --set b=3", "--symbolic", "--set a=1 --set b=2.000001"]
)
def test_the_busy_period_of_batches(cli, more):
    line = f"ctmc --rules 'n = 0..inf; n += 2 at a; n -= 1 at b' {more}"
    cli.ok(line, "--expect", "passage(5, 0) = 5/(b - 2*a)")


def test_the_busy_period_with_several_landings():
    """Arrivals in two phases that behave alike are Poisson."""
    rules = "n = 0..inf; k = 0..1; n += 1 at 0.999999; n -= 1 at 1; k = 1 - k at 1"
    assert queuecalc.ctmc(rules=rules).get("passage((1,0), n=0)") == close(10**6, 1e-9)
