import random
from fractions import Fraction
from pathlib import Path

import pytest
from closeness import close

import queuecalc
from benchmarks import references

PAIR = "network --station 'a: lambda=1, mu=2' --station 'b: mu=3' --routes 'a->b'"


def closed_network(seed):
    draw = random.Random(seed)
    stations = {
        name: {"mu": Fraction(draw.randint(1, 9), 3), "servers": draw.choice((1, 2, 3, "inf"))}
        for name in "abc"
    }
    p, q = (Fraction(draw.randint(1, 9), 10) for _ in range(2))
    routes = {("a", "b"): p, ("a", "c"): 1 - p, ("b", "b"): q, ("b", "c"): 1 - q, ("c", "a"): 1}
    return stations, routes, draw.randint(1, 7)


@pytest.mark.parametrize("seed", range(20))
def test_a_closed_network_is_its_rules(seed):
    stations, routes, k = closed_network(seed)
    rules = [f"{x} = 0..{k}" for x in stations]
    for (x, y), p in routes.items():
        change = f"{x} -= 1, {y} += 1" if x != y else f"{x} += 0"
        busy = f"min({x}, {str(stations[x]['servers']).replace('inf', '99')})"
        rules.append(f"from_{x}: {change} at {p * stations[x]['mu']}*{busy}")
    chain = queuecalc.ctmc(rules="; ".join(rules), start=f"a={k}", exact=True)
    network = queuecalc.network(station=stations, routes=routes, customers=k, exact=True)
    for question in ("P({a}=0 and {b}>1)", "Var({a}-{c})", "E({a}*{b} | {c}<2)", "P({a}>{b}+{c})"):
        dotted = question.format(**{x: f"{x}.N" for x in "abc"})
        assert network.get(dotted) == chain.get(question.format(a="a", b="b", c="c"))
    for x in "abc":
        assert network.get(f"{x}.L") == chain.get(f"E({x})")
        assert network.get(f"{x}.W") == chain.get(f"E({x})/flow(from_{x})")
        assert network.get(f"quantile({x}.N, 0.7)") == chain.get(f"quantile({x}, 0.7)")
    assert network.get("throughput") == chain.get("flow(from_a)") == k / network.get("W")


def test_an_open_network_is_its_rules():
    stations = ["a: lambda=1, mu=5, servers=2", "b: lambda=0.5, mu=9"]
    network = queuecalc.network(station=stations, routes=[[0.25, 0.5], [0.5, 0]])
    chain = queuecalc.ctmc(
        rules="a=0..40; b=0..40; a+=1 at 1; b+=1 at 0.5; a-=1, b+=1 at 2.5*min(a, 2);"
        "a-=1 at 1.25*min(a, 2); b-=1, a+=1 at 4.5; b-=1 at 4.5; N = a + b"
    )
    for question in (
        *("L", "Var(N)", "P(N>4)", "pi((1,2))", "P(a.N=0 or b.N>1)", "E(a.N | N=3)"),
        *("P(a.N>b.N)", "E(max(a.N, b.N))", "Var(a.N - 2*b.N)", "quantile(a.N + b.N, 0.99)"),
    ):
        assert network.get(question) == close(chain.get(question.replace(".N", "")))


@pytest.mark.parametrize(("machines", "repairers"), [(6, 2), (900, 170)])
def test_machine_repair_is_a_closed_network(machines, repairers):
    stations = {"up": {"mu": 0.25, "servers": "inf"}, "shop": {"mu": 1, "servers": repairers}}
    network = queuecalc.network(station=stations, routes="up->shop->up", customers=machines)
    repair = queuecalc.repair(machines=machines, repairers=repairers, lam=0.25, mu=1)
    for measure in ("L", "Wq", "throughput", "utilization", "var_N", "p_empty"):
        assert network.get(f"shop.{measure}") == close(repair.get(measure))


def test_where_mean_value_analysis_fails():
    times = [Fraction(n, 5) for n in range(5, 10)]
    stations = {
        f"s{i}": {"visits": 1, "service_time": t, "servers": 16} for i, t in enumerate(times)
    }
    g = references.normalisers([(t, 16) for t in times], 200)
    assert queuecalc.network(station=stations, customers=200).get("throughput") == close(
        g[-2] / g[-1]
    )


def test_many_routes_in_fractions():
    """Half leave and the rest go anywhere, so each station gets 1/n of the arrivals again."""
    stations = {i: {"lam": 1 if i == 0 else 0, "mu": 3} for i in range(10)}
    network = queuecalc.network(station=stations, routes=[["1/20"] * 10] * 10, exact=True)
    assert (network.get("0.visits"), network.get("7.L")) == (Fraction(11, 10), Fraction(1, 29))


@pytest.mark.parametrize(
    "routes",
    ["a->b:1/2", "from,to,probability\na,b,0.5", "0,0.5\n0,0", ",b,a\nb,,0\na,50%,", "a->b:p"],
)
def test_units_and_routes_in_files(cli, save, routes):
    save(
        "s.csv", "Station;Arrival rate (per hour);Service time (min);Servers\na;2;7,5;\nb;;30;inf\n"
    )
    save("r.txt", routes)
    line = "network s.csv --routes @r.txt --exact --unit min" + " --set p=0.5" * (":p" in routes)
    assert cli.get(line, "W") == "25"
    assert cli.get(line, "b.W = 0.5h") == "true"


def test_sweeps_searches_and_tables(cli, save):
    rows = cli.ok(f"{PAIR} --sweep a.service_time=0.25,2 --get a.L --exact --format csv").rows
    assert [(row["a.L"], "'a' gets 1" in row["error"]) for row in rows] == [("1/3", 0), ("", 1)]
    assert cli.value(f"{PAIR} --min b.mu --such-that 'W <= 2'", "b.mu") == 2
    save("t.csv", "calls\n1\n1.5\n")
    rows = cli.ok("network --station 'a: lambda={calls}, mu=2' --from t.csv --format csv").rows
    assert [row["L"] for row in rows] == ["1", "3"]


def test_reports(cli):
    data = cli.ok(f"{PAIR} --json --exact --states 0..1").json
    assert (data["bottleneck"], data["exact"]["L"]) == ("a", "3/2")
    assert [x["exact"] for x in data["stations"][1]["distribution"]] == ["2/3", "2/9"]
    assert [row["L"] for row in cli.ok(f"{PAIR} --format csv").rows] == ["1", "0.5", "1.5"]
    assert 'n2 -> n0 [label="λ = 1"]' in cli.ok(f"{PAIR} --format dot").out
    assert "λ(b) = 1·λ(a)" in cli.ok(f"{PAIR} --explain").out
    cli.ok(f"{PAIR} --plot n.svg")
    assert "<svg" in Path("n.svg").read_text(encoding="utf-8")


def test_in_letters(cli):
    line = "network --station 'a: lambda=lambda' --routes 'a->a:p' --symbolic"
    cli.ok(line, "--expect", "W = 1/(mu_a(1-p) - λ)", "--expect", "a.visits = 1/(1-p)")
    line = "network --station 'a: lambda=1, mu=x; b: mu=y' --routes 'a->b' --symbolic"
    cli.ok(line, "--expect", "P(a.N + b.N < 2) = (1 - 1/x)(1 - 1/y)(1 + 1/x + 1/y)")


@pytest.mark.parametrize(
    ("stations", "more", "said"),
    [
        ("a: lambda=1, mu=2", "--routes 'a->c'", "no station 'c'"),
        ("a: lambda=1, mu=2; b: mu=1", "--routes 'a->b:0.6, a->a:0.5'", "'a' add up to 1.1"),
        ("a: lambda=1, mu=2; b: mu=1", "", "Nobody reaches the station 'b'"),
        ("a: lambda=1, mu=2; b: mu=1", "--routes 'a->b:0.5, b->b'", "'b' can never leave"),
        ("a: mu=2; b: mu=1", "--routes 'a->b, b->a:0.9' --customers 2", "'b' add up to 0.9"),
        ("a: mu=2; b: mu=1", "--routes 'a->b->b' --customers 2", "'b' never get back"),
        ("a: lambda=1, mu=2, capacity=3", "", "ctmc --rules"),
        ("a: lambda=1/h, mu=2", "", "no unit"),
        ("a: lambda=1, mu=2, service_time=3", "", "only one"),
        ("a: lambda=1, mu=2; a: mu=1", "", "name of its own"),
        ("a: lambda=1, mu=2", "--sweep c.mu=1..2", "no station 'c'"),
        ("a: lambda=1, mu=2", "--get a.N", "random"),
    ],
)
def test_mistakes(cli, stations, more, said):
    assert said in cli.refusal(f"network --station '{stations}' {more}")


@pytest.mark.parametrize(
    "more",
    [
        "a: lambda=1, mu=2; b: mu=3' --routes 'a->b",
        "a: mu=2; b: mu=3' --customers 3 --routes '0,1;1,0",
    ],
)
def test_a_small_network_needs_no_numpy(cli, more):
    result = cli.process(
        f"network --station '{more}' --get 'P(a.N>b.N)'", python=["-X", "importtime"]
    )
    assert result.status == 0 and "numpy" not in result.err


def test_a_matrix_without_labels_is_in_the_order_of_the_stations(cli):
    line = "network --station '1: lambda=2, mu=5; 0: mu=3' --exact --routes"
    assert cli.get(f"{line} '0,1; 0.25,0'", "L") == "64/7"
    assert cli.get(f"{line} ',0,1; 0,0,0.25; 1,1,0'", "L") == "64/7"
    assert "Transpose" in cli.refusal(line, "to/from,0,1; 0,0,1; 1,0.25,0")


def test_a_sweep_may_leave_a_station_idle(cli):
    line = "network --station 'a: lambda=2, mu=5; b: mu=10; c: mu=2.1' --routes 'a->b:p, a->c:1-p'"
    assert cli.get(f"{line} --sweep p=0..1:0.25 --minimize W --exact", "W") == "11/24"


def test_events_that_always_or_never_hold(cli):
    assert cli.value(PAIR, "P(b.N - N < 3)") == 1
    assert cli.value(PAIR.replace("mu=2", "mu=2, servers=inf"), "P(a.Nq*b.Nq >= 2)") == 0


@pytest.mark.parametrize(("label", "status"), [("a.L", 0), ("L", 0), ("b.L", 1), ("a.Lq", 1)])
def test_an_answer_labelled_as_a_station(cli, save, label, status):
    save("set.toml", f'[[problem]]\nname = "n"\nrun = "{PAIR}"\nask = ["a.L"]')
    save("a.csv", f"student,problem,quantity,answer\nx,n,a.L,{label} = 1\n")
    assert cli("check set.toml --answers a.csv").status == status


def test_a_row_of_totals_is_no_station(cli, save):
    save("s.csv", "station,lambda,mu\na,1,3\nb,1,4\nTotal,2,7\n")
    assert "row of totals" in cli.refusal("network s.csv")
