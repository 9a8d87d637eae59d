"""Rules, stations, formulas, references and other programs' files. See test_fuzz.py."""

import io
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_fuzz import (
    OPERATORS,
    SCRAPS,
    SMALL,
    assert_clean,
    assert_lawful,
    expressions,
    soup,
    words,
)

STATE = expressions(SMALL | words("a b a b c"), words("min max floor abs sqrt"))
CHANGES = st.builds("{} {} {}".format, words("a b"), words("+= -= += -= ="), words("1 1 2 0 b"))
GUARDS = st.just("") | st.builds(" if {}{}{}".format, words("a b"), words("< = >"), words("0 1 b"))
RULES = st.builds(
    "go: {} at {}{}".format,
    st.lists(CHANGES, min_size=1, max_size=2).map(", ".join),
    SMALL | STATE,
    GUARDS,
)
RULE_SCRAPS = SCRAPS | words("a b at if += -= inf # N go:") | st.sampled_from(["\n", " at 1;"])
ASKED = st.sampled_from(
    [
        *("--explain", "--exact", "--symbolic", "--show diagram", "--at 1", "--over 2 --json"),
        *("--get flow(go)", "--get time_in(a=1)", "--get Var(passage(a>1))", "--get E(a|b=1)"),
    ]
)


@given(
    top=words("0 2 3 inf"),
    rules=st.lists(RULES, min_size=1, max_size=4).map("; ".join) | soup(RULE_SCRAPS),
    asked=ASKED,
)
def test_rules(cli, top, rules, asked):
    text = f"c = 2; a = 0..{top}; b = -1..c; {rules}"
    assert_clean(cli(f"ctmc {asked} --rules", text))
    assert_lawful(cli, "ctmc --rules", text)


FIELDS = st.builds(
    ", {}={}".format, words("lambda servers visits service_time"), SMALL | words("inf 2/h p -1")
)
STATIONS = st.lists(FIELDS, max_size=2).map("".join) | soup(SCRAPS | words("mu lambda a:"), 5)
ROUTE = st.builds(
    "{}->{}{}".format, words("a b"), words("a b b c"), words(":0.5 :1/4 :1 :p ->a :2")
)
ROUTES = st.lists(ROUTE, max_size=3).map(", ".join) | soup(SCRAPS | words("a b 0 ?"))


@given(
    a=STATIONS,
    b=STATIONS,
    routes=ROUTES,
    start=words("--unit=h --customers=3"),
    more=words("--explain --symbolic --exact --format=dot --get=P(a.N>b.Nq) --states=0..2"),
)
def test_stations(cli, a, b, routes, start, more):
    entry = ", lambda=1" * ("unit" in start)
    line = ["network", start, "--station", f"a: mu=9{entry}{a}; b: mu=7{b}", "--routes", routes]
    assert_clean(cli("", *line, more))
    assert_clean(result := cli("", *line, "--json"))
    if not result.status:
        stations, whole = result.json["stations"], result.json["measures"]
        assert sum(x["L"] for x in stations) == pytest.approx(whole["L"])
        assert sum(x["visits"] * x["W"] for x in stations) == pytest.approx(whole["W"])


LETTERS = words("λ μ ρ lambda mu t e 1 2 0.5")
SCRIBBLES = soup(LETTERS | OPERATORS | words("( ) { } _ ² ⁿ ! exp ÷ h ."), 9)


@given(text=expressions(LETTERS, words("exp log sqrt abs")) | SCRIBBLES)
def test_formulas(cli, text):
    assert_clean(result := cli("mm1 --symbolic --expect", f"L = {text}"))
    if result.status == 0 and text.isascii() and not set(text) & set("<>=!te"):
        numeric = cli("mm1 --lambda 3 --mu 7 --exact --get", text)
        assert numeric.status or Fraction(numeric.out) == Fraction(3, 4)


PASSAGES = st.builds("passage({})".format, words("0,1 1,0 1,1 1,2 0,1,2 N>1 N=0 2"))
BOUNDS = PASSAGES | words("0 1 2.5 inf -1")
RACES = st.builds("{}{}{}".format, PASSAGES, words("< <= = != > >="), BOUNDS)


@given(
    line=st.sampled_from(
        [
            "mm1 --lambda 2 --mu 3",
            "mm1 --lambda 3 --mu 1 --exact",
            "bd --lambdas 0,1,1 --mus 1,1,0 --start 1",
            "ctmc --rates 0->1:1,1->0:2,1->2:1 --start 0",
            "dtmc --probabilities 0->1:1/2,1->0:1/4,1->2:1/4 --start 0",
            "mmmn --lambda 1 --server-rates 1,2 --capacity 3",
        ]
    ),
    event=RACES,
    other=RACES,
    moment=st.builds("{}({}|{})".format, words("E Var"), PASSAGES, RACES),
)
def test_passages(cli, line, event, other, moment):
    assert_clean(cli(line, "--get", moment))
    assert_clean(cli(line, "--get", f"quantile({event.partition(')')[0]}) | {other}, 0.5)"))
    both = cli(line, "--get", f"P({event} | {other})", "--get", f"P(not {event} | {other})")
    assert_clean(both)
    if not both.status:
        chances = [float(Fraction(x)) for x in both.out.split()]
        assert min(chances) >= 0 and sum(chances) == pytest.approx(1)


CELLS = SMALL | soup(SCRAPS | words("{a} 04:00"), 3)


@given(template=soup(SCRAPS | words("{a} {b} {a} { } * 0:"), 5), a=CELLS, b=CELLS)
def test_references(cli, save, template, a, b):
    save("t.csv", f"a\tb\n{a}\t{b}\n1\t2\n")
    assert_clean(cli("mm1 --from t.csv --mu 99 --get L --lambda", template))


PRINTED = st.sampled_from(
    [
        "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 {}\n2 1 {}\n",
        "%%MatrixMarket matrix array real general\n2 2\n0\n{1}\n{0}\n0\n",
        "2 2\n0 1 {}\n1 0 {}\n",
        "     [,1] [,2]\n[1,] 0 {}\n[2,] {} 0\n",
        "[[0 {}]\n [{} 0]]",
        "\\begin{{pmatrix}} 0 & {} \\\\ {} & 0 \\end{{pmatrix}}",
    ]
)


@given(form=PRINTED, up=SMALL, down=SMALL, place=st.integers(0, 70), damage=soup(SCRAPS, 2))
def test_printed_chains(cli, save, form, up, down, place, damage):
    save("f", text := form.format(up, down))
    result = cli("ctmc f --json")
    if not result.status and Fraction(up) and Fraction(down):
        share = Fraction(down) / (Fraction(up) + Fraction(down))
        assert result.json["distribution"][0]["probability"] == pytest.approx(float(share))
    save("f", text[:place] + damage + text[place + 1 :])
    for command in ("ctmc", "dtmc"):
        assert_lawful(cli, f"{command} f")


@pytest.fixture(scope="module")
def workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["lambda", "mu"], [2, 3]):
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


@given(place=st.floats(0, 1), damage=st.binary(min_size=1, max_size=4), cut=st.booleans())
def test_damaged_workbooks(cli, save, workbook, place, damage, cut):
    at = int(place * len(workbook))
    save("t.xlsx", workbook[:at] + damage + (b"" if cut else workbook[at + len(damage) :]))
    assert_clean(result := cli("mm1 --from t.xlsx --get L --format csv"))
    assert result.status or result.rows[0]["L"] == "2"
