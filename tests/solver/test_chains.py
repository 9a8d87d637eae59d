import random
import re
from fractions import Fraction

import pytest
from closeness import close

import queuecalc
from benchmarks import inputs, references

SHOP = "ctmc --rates 'idle->wash:2, wash->dry:3, dry->idle:4'"
LINES = [
    "mmmn --lambda 5 --mu 2 --servers 2 --capacity 6",
    "mm1n --lambda 5 --mu 2 --capacity 4 --patience 3",
    "repair --machines 5 --spares 2 --repairers 2 --lambda 1/3 --mu 2",
    "bd --lambdas '9/(n+1)' --mus 'n^2' --capacity 6",
]


def test_the_shoeshine_shop(cli):
    report = cli.ok(f"{SHOP} --exact --json").json
    assert [state["exact"] for state in report["distribution"]] == ["6/13", "4/13", "3/13"]
    assert (report["reversible"], report["absorbing"], len(report["classes"])) == (False, [], 1)
    assert cli.get(f"{SHOP} --exact", "passage(idle, dry)") == "5/6"
    assert cli.get(f"{SHOP} --exact", "passage(idle, idle)") == "13/12"


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("when", ["--exact", "--at 0.7 --start 1"])
def test_each_line_agrees_with_its_own_generator(cli, save, line, when):
    save("g.csv", cli.ok(f"{line} --show generator --format csv --exact").out)
    for question in (
        "pi(3)",
        "L",
        "passage(0, 4)",
        "passage(3, 0)",
        "passage(2, 2)",
        "passage(2, 0, 4)",
    ):
        ours, general = (Fraction(cli.get(f"{m} {when}", question)) for m in (line, "ctmc g.csv"))
        assert ours == (general if when == "--exact" else close(general))
    assert cli.get("ctmc g.csv", "reversible") == "true"


def test_several_closed_classes_need_a_start(cli):
    line = "ctmc --rates 'a->b:1, a->c:2, b->d:1, d->b:3' --exact"
    assert "--start" in cli.refusal(line, status=3)
    report = cli.ok(f"{line} --start a --json").json
    classes = {tuple(entry["states"]): entry["exact"] for entry in report["classes"]}
    assert classes == {("a",): "0", ("b", "d"): "1/3", ("c",): "2/3"}
    assert report["absorbing"] == ["c"]
    assert cli.get(line, "passage(a, c)") == "inf"
    assert cli.get(line, "passage(a, b, c)") == "1/3"


def test_repeated_edges_add_up(cli):
    assert cli.get("ctmc --rates '1J->b:1, 1J->b:2, b->1J:1'", 'pi("1J")') == "0.25"


@pytest.mark.parametrize(
    ("generator", "cause"),
    [
        ("-2,2; 3,-4", "row '1'"),
        ("0.5,0.5; 0.2,0.8", "transition matrix"),
        ("-2,3; 2,-3", "transpose"),
        ("2,-2; 3,-3", "negative"),
        ("-2,2,0; 3,-3,0", "square"),
        ("-1,0.33,0.33; 1,-1,0; 1,0,-1", "row '0'"),
    ],
)
def test_bad_generators(cli, generator, cause):
    assert cause in cli.refusal("ctmc --generator", generator)


def test_a_rounded_row_is_accepted_with_a_note(cli):
    assert "rounding" in cli.ok("ctmc --generator '-0.67,0.33,0.33; 1,-1,0; 1,0,-1'").out


def test_exact_reaches_fifty_linked_states():
    draw = random.Random(0)
    chain = {(i, j): draw.randint(1, 99) for i in range(50) for j in range(50) if i != j}
    model = queuecalc.ctmc(rates=chain, exact=True)
    pi, matrix = [model.get(f"pi({i})") for i in range(50)], references.generator(chain)
    assert sum(pi) == 1
    assert {sum(pi[i] * matrix[i][j] for i in range(50)) for j in range(50)} == {0}


def test_a_large_matrix_balances(cli, save):
    rows = list(inputs.dense_generator(150))
    save("g.csv", "\n".join(rows))
    pi = [entry["probability"] for entry in cli.ok("ctmc g.csv --json").json["distribution"]]
    column = [float(row.split(",")[7]) for row in rows]
    assert sum(p * rate for p, rate in zip(pi, column, strict=True) if rate > 0) == close(
        -pi[7] * column[7]
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", " "),
        lambda text: re.sub(r"(?m),[0-9.]+$", r"\g<0>/1", text),
        lambda text: "".join(f"{i},{row},\n" for i, row in enumerate(text.splitlines())),
    ],
)
def test_a_large_matrix_in_other_forms(cli, save, change):
    text = "\n".join(inputs.dense_generator(120))
    save("clean.csv", text)
    save("other.csv", change(text))
    assert cli.get("ctmc other.csv", "L") == cli.get("ctmc clean.csv", "L")
    save("other.csv", change(text.replace("\n", "\n-", 1)))
    assert "line 2" in cli.refusal("ctmc other.csv")


@pytest.mark.parametrize("slow", ["1", "1e-15"])
def test_a_large_sparse_chain_of_two_independent_queues(slow):
    size, rates = 70, {}
    for a in range(size):
        for b in range(size - 1):
            rates[f"{a}_{b}", f"{a}_{b + 1}"], rates[f"{a}_{b + 1}", f"{a}_{b}"] = 9, 10
            rates[f"{b}_{a}", f"{b + 1}_{a}"] = 4 * Fraction(slow)
            rates[f"{b + 1}_{a}", f"{b}_{a}"] = 5 * Fraction(slow)
    first, second = (references.product_form([Fraction(n)] * 69, [n + 1] * 69) for n in (4, 9))
    model = queuecalc.ctmc(rates=rates)
    for a, b in ((0, 0), (30, 5), (69, 69)):
        assert model.get(f'pi("{a}_{b}")') == close(first[a] * second[b], 1e-9)


def test_passage_on_endless_chains(cli):
    assert cli.get("mm1 --lambda 2 --mu 3 --exact", "passage(0, 2)") == "7/4"
    assert cli.get("mm1 --lambda 2 --mu 3 --exact", "passage(10^9, 0)") == "1000000000"
    assert cli.get("mm1 --lambda 2 --mu 3 --exact", "passage(0, 0) * pi(0) * lambda") == "1"
    assert cli.get("mm1 --lambda 4 --mu 3 --exact", "passage(0, 3)") == "81/64"
    assert cli.get("mm1 --lambda 3 --mu 3", "passage(1, 0)") == "inf"


def test_jump_chain(cli):
    jumps = cli.ok("mm1n --lambda 2 --mu 3 --capacity 2 --show jumps --exact --json").json["jumps"]
    assert jumps["exact"] == [["0", "1", "0"], ["3/5", "0", "2/5"], ["0", "1", "0"]]
    assert jumps["exact_holding_times"] == ["1/2", "1/5", "1/3"]


@pytest.mark.parametrize("policy", ["random", "ordered", "fastest"])
@pytest.mark.parametrize("more", ["", "--patience 2", "--at 1.5 --start 2"])
def test_equal_server_rates_are_equal_servers(cli, policy, more):
    unequal = f"mmm --lambda 5 --server-rates 2,2,2 --assign {policy} {more}"
    equal = f"mmm --lambda 5 --mu 2 --servers 3 {more}"
    waits = [] if "--at" in more else ["W", "throughput", "P(W>1)", "Var(W)", "service_level(0.2)"]
    for question in ("L", "Lq", "utilization", "pi(1)", "passage(0, 5)", "passage(4, 1)", *waits):
        assert cli.value(unequal, question) == close(cli.value(equal, question))


def test_ten_unequal_servers_serve_everyone():
    model = queuecalc.mmm(lam=30, server_rates=range(1, 11), assign="ordered")
    assert sum(i * model.get(f"utilization_{i}") for i in range(1, 11)) == close(30)
