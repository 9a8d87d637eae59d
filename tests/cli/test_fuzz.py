"""Any input is refused by name, or gets an answer that obeys the laws of probability.

For a long run: pytest --hypothesis-profile long
"""

import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st


def words(*choices):
    return st.sampled_from([word for choice in choices for word in choice.split()])


def soup(pieces, most=12):
    return st.lists(pieces | st.text(max_size=2), max_size=most).map("".join)


NUMBERS = words("0 1 2 3 7 0.5 2.5 1/3 1e-9 1e9 1e-300 1e300 99% 0.999999999999 1000")
SMALL = words("0 1 2 3 7 0.5 2.5 1/3 40")
SCRAPS = (
    NUMBERS | words("- + . , ; / _ e % : ... h min /h per @ n ( ) [ ] \" ' -> = ..") | st.just(" ")
)
NAMES = words("N Nq W Wq L Lq lambda mu servers capacity p_wait p_block rho inf n a 20s 3/h")
FUNCTIONS = words("P E Var pi service_level sqrt exp log floor ceil abs min")
OPERATORS = words("+ - * / ^ < <= = != > >= | ,") | st.sampled_from([" and ", " or "])


def expressions(leaves, functions=FUNCTIONS):
    def grow(inner):
        return st.one_of(
            st.builds("({}{}{})".format, inner, OPERATORS.filter(lambda x: x not in "|,"), inner),
            st.builds("{}({})".format, functions, inner),
            st.builds("{}({}{}{})".format, functions, inner, OPERATORS, inner),
            st.builds("{}({},{})".format, words("quantile passage max"), inner, inner),
            inner.map("-{}".format),
        )

    return st.recursive(leaves, grow, max_leaves=6)


RANDOM = words("N Nq W Wq")
EVENTS = st.builds("{}{}{}".format, RANDOM, words("< <= = != > >="), NUMBERS)
STATISTICS = st.one_of(
    st.builds("P({} {} {})".format, EVENTS, words("| and or"), EVENTS),
    st.builds("{}({}|{})".format, words("E Var"), expressions(RANDOM | SMALL), EVENTS),
    st.builds("quantile({}|{},{})".format, RANDOM, EVENTS, NUMBERS),
)
MODELS = st.sampled_from(
    [
        "mm1 --lambda 2 --mu 3",
        "mm1 --lambda 0 --mu 3 --exact",
        "mm1 --lambda 4 --mu 3 --at 1",
        "mmm --lambda 5 --mu 2 --servers 3 --patience 2 --unit min",
        "mmmn --lambda 5 --mu 2 --servers 2 --capacity 4 --exact",
        "mmmn --lambda 1 --server-rates 1,2 --capacity 3",
        "mminf --lambda 2 --mu 3 --exact",
        "repair --machines 3 --lambda 1 --mu 2",
        "bd --lambdas 1,0,1 --mus 1,0,1 --start 2",
        "ctmc --rates a->b:1,b->a:2",
        "ctmc --rates 1->5:1,5->1:2 --at 1 --start 1",
        "mg1 --lambda 1 --mu 2 --service-scv 1",
    ]
)
REPORTS = st.sampled_from(
    [
        *("", "--json", "--exact", "--explain", "--explain --exact --format latex", "--format csv"),
        *("--show jumps --show diagram", "--at 1", "--at 1 --start 1 --explain", "--start 2"),
        *("--get passage(1,0) --get passage(0,2) --explain", "--get P(W>1) --get Var(Wq)"),
    ]
)


def assert_clean(result):
    assert result.status in (0, 1, 2, 3)
    assert result.status < 2 or "Error: " in result.err
    assert not re.search(r"(^|[\s,])NaN", result.out)


def assert_lawful(cli, line, *words):
    """The report is refused, or its probabilities add up to 1 and Little's law holds."""
    result = cli(f"{line} --json", *words)
    assert_clean(result)
    if result.status:
        assert result.out == ""
        return
    report = result.json
    measures, chances = report["measures"], [row["probability"] for row in report["distribution"]]
    assert all(0 <= chance <= 1 for chance in chances)
    if chances:
        assert sum(chances) + report["omitted"] == pytest.approx(1, rel=1e-9)
    if all(1e-100 < (measures.get(name) or 0) < 1e100 for name in ("L", "W", "lambda_eff")):
        assert measures["L"] == pytest.approx(measures["lambda_eff"] * measures["W"], rel=1e-9)


@given(text=soup(SCRAPS), option=words("--lambda --service-time --capacity --at --states --sweep"))
def test_numbers(cli, text, option):
    model = {"--lambda": "1", "--service-time": "1", "--capacity": "3", option: text}
    assert_clean(cli("mm1n", *(word for pair in model.items() for word in pair)))


@given(
    line=st.builds(
        str.format,
        st.sampled_from(
            [
                "mm1 --lambda {0} --mu {1}",
                "mmm --lambda {0} --mu {1} --servers {2}",
                "mmmn --lambda {0} --mu {1} --servers {2} --waiting-room {3} --patience 2",
                "mmmn --lambda {0} --server-rates {1},1 --waiting-room {3}",
                "repair --lambda {0} --mu {1} --machines {2} --spares {3} --repairers 2",
                "ggm --lambda {0} --mu {1} --servers {2} --arrival-scv {3} --service-sd 1",
                "ctmc --rates 0->1:{0},1->2:{1},2->0:{2},2->1:{3}",
            ]
        ),
        NUMBERS,
        NUMBERS,
        words("0 1 2 5"),
        words("0 1 3"),
    ),
    report=REPORTS,
)
def test_models(cli, line, report):
    assert_clean(cli(f"{line} {report}"))
    assert_lawful(cli, line)


LISTS = st.lists(SMALL, min_size=1, max_size=4).map(",".join)
RATES = st.one_of(
    LISTS,
    LISTS.map("{},...".format),
    expressions(SMALL | words("n n n"), words("min max sqrt exp log floor abs")),
    soup(SCRAPS),
)


@given(births=RATES, deaths=RATES, more=words("--servers=2 --capacity=4"), report=REPORTS)
def test_rate_lists_and_formulas(cli, births, deaths, more, report):
    assert_clean(cli(f"bd {more} {report} --lambdas", births, "--mus", deaths))
    assert_lawful(cli, f"bd {more}", "--lambdas", births, "--mus", deaths)


@given(
    line=MODELS,
    option=words("--get --expect"),
    text=expressions(NAMES | NUMBERS) | STATISTICS | soup(NAMES | OPERATORS | SCRAPS | FUNCTIONS),
)
def test_expressions(cli, line, option, text):
    assert_clean(cli(line, option, text))


@given(line=MODELS, text=expressions(NAMES | SMALL) | STATISTICS)
def test_decimals_agree_with_fractions(cli, line, text):
    rounded, exact = (
        cli(f"{line.replace('--exact', '')} {x} --get", text) for x in ("", "--exact")
    )
    if (rounded.status, exact.status) == (0, 0) and rounded.out != exact.out:
        ours, true = Fraction(rounded.out), Fraction(exact.out)
        assert abs(ours - true) <= abs(true) / 10**9 + Fraction(1, 10**300)


CELLS = SCRAPS | words("from to rate lambda mu problem quantity answer student a L -1 # sep=")
TABLES = st.builds(
    lambda header, rows, mark, encoding: "\n".join(
        [header.replace(",", mark), *map(mark.join, rows)]
    ).encode(encoding, "replace"),
    words("from,to,rate lambda,mu,x problem,quantity,answer ,a,b -1,1 rate"),
    st.lists(st.lists(CELLS | soup(CELLS, 3), max_size=4), max_size=4),
    st.sampled_from(",;\t "),
    words("utf-8 utf-16 cp1252"),
)
READERS = ["ctmc f", "mm1 --from f", "bd --lambdas @f --mus 1", "check set.toml --answers f"]


@given(content=TABLES | st.binary(max_size=40), line=st.sampled_from(READERS))
def test_tables(cli, save, content, line):
    save("set.toml", '[[problem]]\nname = "a"\nrun = "mm1 --lambda 1 --mu 2"\nask = ["L"]')
    save("f", content)
    assert_clean(cli(line))


VALUES = st.one_of(
    words('1 true [] {} [1] [[]] 2020-01-01 nan "" "a" "L" ["L=1"] ["W","W"] "1%"'),
    MODELS.map('"{}"'.format),
    st.builds("'{} {}'".format, MODELS, soup(SCRAPS | words("--min --sweep --exact mu --at"), 4)),
)
ENTRIES = st.dictionaries(words("name run expect ask tol problem"), VALUES)
VALID = {"name": '"a"', "run": '"mm1 --lambda 1 --mu 2"', "ask": '"L"'}


@given(problems=st.lists(ENTRIES, max_size=3), tail=st.just("") | st.text(max_size=9))
def test_problem_sets(cli, save, problems, tail):
    entries = ("".join(f"{k} = {x}\n" for k, x in (VALID | entry).items()) for entry in problems)
    save("set.toml", "".join(f"[[problem]]\n{text}" for text in entries) + tail)
    assert_clean(cli("check set.toml --junit marks.xml"))
