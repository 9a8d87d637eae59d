import random
from fractions import Fraction
from math import comb, exp, factorial

import pytest
from closeness import close

import queuecalc
from benchmarks import references

SEEDS = pytest.mark.parametrize("seed", range(25))


def random_queue(seed):
    draw = random.Random(seed)
    servers = draw.randint(1, 6)
    return {
        "lam": Fraction(draw.randint(1, 90), 10),
        "mu": Fraction(draw.randint(1, 40), 10),
        "servers": servers,
        "capacity": servers + draw.randint(0, 12),
        "patience": draw.choice((None, Fraction(draw.randint(1, 30), 10))),
    }


def test_one_server_has_the_textbook_measures():
    measures = queuecalc.mm1(lam=2.7, mu=3, exact=True).measures
    wanted = {"L": "9", "Lq": "81/10", "var_N": "90", "W": "10/3", "Wq": "3", "p_empty": "1/10"}
    assert {name: str(measures[name]) for name in wanted} == wanted


@pytest.mark.parametrize(("servers", "load"), [(1, "1/2"), (2, "5/3"), (14, "10"), (144, "143")])
def test_erlang_formulas(servers, load):
    a = Fraction(load)
    below, top = sum(a**n / factorial(n) for n in range(servers)), a**servers / factorial(servers)
    common = {"lam": a, "mu": 1, "servers": servers, "exact": True}
    assert queuecalc.mmmn(waiting_room=0, **common).get("p_block") == top / (below + top)
    assert queuecalc.mmm(**common).get("p_wait") == top / (below * (1 - a / servers) + top)


def test_engset_counts_arrivals_not_time():
    model = queuecalc.repair(machines=10, repairers=3, capacity=3, lam=1, mu=4, exact=True)
    seen = [comb(9, n) * Fraction(1, 4) ** n for n in range(4)]
    assert model.get("p_block") == seen[3] / sum(seen) < model.get("p_all_busy")


def test_a_failing_machine_sees_the_shop_without_itself():
    shop = {"repairers": 2, "lam": 1, "mu": 3, "exact": True}
    seen = queuecalc.repair(machines=7, **shop).get("p_wait")
    assert seen == queuecalc.repair(machines=6, **shop).get("p_all_busy")


def test_spares_keep_the_machines_running():
    model = queuecalc.repair(machines=2, spares=1, mtbf=20, mttr=2, exact=True)
    pi = references.product_form([Fraction(n, 20) for n in (2, 2, 1)], [Fraction(1, 2)] * 3)
    assert model.get("availability") == pi[0] + pi[1] + pi[2] / 2


def test_endless_servers_are_poisson():
    model = queuecalc.mminf(lam=2, mu=3, exact=True)
    assert model.get("pi(2)") == close(exp(-2 / 3) * 2 / 9)
    assert model.get("L") == model.get("var_N") == Fraction(2, 3)


def test_patience_equal_to_service_is_a_server_for_everyone():
    model = queuecalc.mmm(lam=7, mu=2, servers=3, patience=0.5)
    assert [model.get("L"), model.get("pi(0)")] == close([3.5, exp(-3.5)])


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("mm1n --lambda 1 --mu 1 --capacity 1e9", "L", 5e8),
        ("mm1n --lambda 1 --mu 1.000000001 --capacity 100", "L", 49.99999915),
        ("mm1n --lambda 2 --mu 1 --capacity 2000", "L", 1999),
        ("mm1n --lambda 1e300 --mu 1 --capacity 5", "lambda_eff", 1),
        ("mm1 --lambda 0.999999999999999999999 --mu 1", "L", 1e21),
        ("mminf --lambda 1e9 --mu 1", "var_N", 1e9),
        ("repair --machines 1e6 --repairers 1e6 --lambda 1 --mu 3", "L", 250_000),
    ],
)
def test_reach(cli, line, name, value):
    assert cli.value(line, name) == close(value)


def test_a_billion_servers():
    model = queuecalc.mmm(lam=999_970_000, mu=1, servers=10**9)
    assert model.get("p_wait") == close(references.erlang_c(10**9, Fraction(999_970_000)))


def test_exact_reaches_a_thousand_states():
    model = queuecalc.repair(machines=1000, repairers=1000, lam=1, mu=2, exact=True)
    assert model.get("pi(400)") == comb(1000, 400) * Fraction(2**600, 3**1000)


@SEEDS
def test_identities_hold_exactly(seed):
    options = random_queue(seed)
    model, lam, mu = queuecalc.mmmn(**options, exact=True), options["lam"], options["mu"]
    pi = [model.get(f"pi({n})") for n in range(options["capacity"] + 1)]
    assert sum(pi) == 1
    impatience = 1 / options["patience"] if options["patience"] else 0
    for n in range(1, len(pi)):
        busy = min(n, options["servers"])
        assert lam * pi[n - 1] == (busy * mu + (n - busy) * impatience) * pi[n]
    assert model.get("L") == model.get("lambda_eff * W") == model.get("Lq + busy_servers")
    assert model.get("Lq") == model.get("lambda_eff * Wq")
    assert model.get("throughput") == model.get("lambda * (1 - p_block - p_abandon)")


@SEEDS
def test_decimals_agree_with_fractions(seed):
    options = random_queue(seed)
    fractions = queuecalc.mmmn(**options, exact=True).measures
    assert queuecalc.mmmn(**options).measures == {k: float(x) for k, x in fractions.items()}


@SEEDS
def test_a_change_of_unit_changes_only_times_and_rates(seed):
    options = random_queue(seed)
    options |= {"lam": f"{options['lam']}/h", "mu": f"{options['mu']}/h"}
    options["patience"] = options["patience"] and f"{options['patience']}h"
    hours, minutes = (queuecalc.mmmn(**options, unit=u, exact=True).measures for u in ("h", "min"))
    factors = {"W": 60, "Wq": 60, "lambda_eff": Fraction(1, 60), "throughput": Fraction(1, 60)}
    assert minutes == {name: value * factors.get(name, 1) for name, value in hours.items()}


@pytest.mark.parametrize(
    "model",
    [
        "mm1 --mu 3",
        "mmmn --mu 3 --servers 2 --capacity 2",
        "mmm --server-rates 1,2",
        "repair --mu 3 --machines 4",
    ],
)
def test_no_arrivals_is_the_limit_of_few(cli, model):
    none, few = (cli.ok(f"{model} --json --lambda {x}").json["measures"] for x in ("0", "1e-30"))
    assert none == pytest.approx(few, abs=1e-20)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("mm1 --lambda 4 --mu 3", ["transient", "λ below 3", "μ above 4"]),
        ("mmm --lambda 0.3 --mu 0.1 --servers 3", ["null recurrent", "4 servers"]),
        ("mmm --lambda 3 --server-rates 1,2", ["null recurrent", "--server-rates"]),
        ("mg1 --lambda 4 --mu 3 --service-scv 1", ["transient"]),
        ("mm1 --lambda 4 --mu 3 --get lambda_eff", ["transient"]),
    ],
)
def test_an_unstable_queue_says_what_would_help(cli, line, words):
    message = cli.refusal(line, status=3)
    assert all(word in message for word in words), message


def test_capacity_counts_those_in_service(cli):
    by_room = cli.ok("mmck --lambda 2 --mu 1 --servers 3 --waiting-room 1")
    assert by_room == cli.ok("mmmn --lambda 2 --mu 1 --servers 3 --capacity 4")
    assert "capacity = 4, waiting room = 1" in by_room.out
    assert "--waiting-room" in cli.refusal("mmmn --lambda 2 --mu 1 --servers 3 --capacity 2")


def test_general_queues_reduce_to_markov_ones():
    rates = {"lam": 5, "mu": 6, "exact": True}
    assert queuecalc.mg1(**rates, service_sd="1/6").get("W") == queuecalc.mm1(**rates).get("W")
    assert queuecalc.mg1(**rates, service_scv=0).get("2*Wq") == queuecalc.mm1(**rates).get("Wq")
    general = queuecalc.ggm(**rates, servers=2, arrival_scv=3, service_scv=1)
    assert general.get("Lq") == queuecalc.mmm(**rates, servers=2).get("2*Lq")


def test_general_queues_admit_their_limits(cli):
    line = "ggm --lambda 2 --mu 3 --arrival-scv 2 --service-scv 1"
    assert "approximate" in cli.ok(line).out
    assert "approximate" in cli.ok(f"{line} --get W").err
    assert "means only" in cli.refusal(line, "--get", "P(N>2)")
