"""A physical answer does not depend on the units that it is typed in, nor on the order of rows."""

import random
from fractions import Fraction
from math import exp

import pytest
from closeness import close

TIMED = "mm1 --lambda 4/h --service-time 10min"
SECONDS = {"s": 1, "min": 60, "h": 3600, "day": 86400, "month": 2628000}


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("Var(W) = 0.25 h^2", 0),
        ("Var(W) = 0.5 h^2", 1),
        ("Var(W) = 900 min²", 0),
        ("Var(W) = (30min)^2", 0),
        ("Var(W) = 1/4h^2", 0),
        ("lambda_eff = 4 h^-1", 0),
        ("lambda_eff = 1/15min", 0),
        ("sqrt(Var(W)) = 1/2h", 0),
        ("W = (1/2) h", 0),
        ("W = 5.0×10^-1 h", 0),
        ("W = 3×10¹ min", 0),
        ("1/2*10^2 = 50", 0),
        ("2*W = 1/2h + 1/2h", 0),
        ("W = max(1/2h, 1/4h, 1min)", 0),
        ("lambda*(1/2h) = L", 0),
        ("50*L < 200/h", 0),
        ("Var(W) = 0.25h", 2),
        ("W < 1/(4h)", 2),
        ("W < 1 per 4h", 2),
        ("2*W < 4/h", 2),
        ("2*L < 1/2h", 2),
        ("W = 0.5 h^0.5", 2),
        ("exp(20s) > 1", 2),
    ],
)
def test_dimensions_decide_the_reading(cli, claim, status):
    assert cli(TIMED, "--expect", claim).status == status


@pytest.mark.parametrize("unit", SECONDS)
def test_a_half_hour_at_any_depth(cli, unit):
    line = f"{TIMED} --unit {unit}"
    assert cli.value(line, "P(W>1h+1/2h)") == close(exp(-3), 1e-9)
    assert cli.value(line, "exp(-mu*1/2h)") == close(exp(-3))
    assert cli.value(line, "1month/1day") == close(365 / 12)


@pytest.mark.parametrize("values", ["60..120/30min:20", "60..120:20/30min", "2/min..240/h:2/3"])
def test_a_unit_covers_a_whole_range(cli, values):
    rows = cli.ok(f"mminf --mu 1/h --sweep lambda={values} --get L --json").json
    assert [row["L"] for row in rows] == [120, 160, 200, 240]


def typed(draw, seconds, dimension):
    """A time, or a rate, in some unit."""
    unit = draw.choice(list(SECONDS))
    value = Fraction(seconds) / Fraction(SECONDS[unit]) ** dimension
    return f"{value}{unit}" if dimension > 0 else f"{value.numerator}/{value.denominator}{unit}"


MODELS = [
    "mmm --lambda {lam} --service-time {time} --servers 4 --patience {long}",
    "mmmn --lambda {lam} --server-rates {mu},{mu2} --capacity 5",
    "mmm --lambda {lam} --mu {mu} --min servers --such-that '2*Wq <= {short} + {short}'",
    "mm1n --mu {mu} --capacity 5 --max lambda --such-that 'W <= {long}'",
    "mm1n --mu {mu} --capacity 3 --sweep lambda={lam},{mu2} --minimize W",
    "repair --machines 4 --mtbf {long} --repair-rate {mu}",
]


@pytest.mark.parametrize("seed", range(36))
def test_any_units_give_the_same_answer(cli, seed):
    answers = []
    for draw in map(random.Random, (seed, seed + 1000)):
        rates = {"lam": Fraction(1, 50), "mu": Fraction(1, 90), "mu2": Fraction(1, 45)}
        times = {"time": 90, "long": 300, "short": 20}
        words = {k: typed(draw, x, -1) for k, x in rates.items()}
        words |= {k: typed(draw, x, 1) for k, x in times.items()}
        line = MODELS[seed % len(MODELS)] + " --get W/1s --get 'Var(W)/1s^2' --get lambda_eff*1h"
        line += " --get 'P(W > {short} + {time})' --get 'passage(0, 2)/(1s + {long})'"
        answers.append(list(map(float, cli.ok(line.format(**words)).out.split())))
    assert answers[0] == close(answers[1], 1e-9)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("line", "column", "cell"),
    [
        ("mmm --service-time 3min --min servers --such-that Wq<12s", "lambda", "{}"),
        ("bd --mus 9/min --capacity 3", "lambdas", "{}"),
        ("bd --mus 9/min --capacity 3", "lambdas", "({})/(n+1)"),
        ("ctmc", "rates", "0->1:{};1->0:9/min"),
    ],
)
def test_a_unit_column_in_any_order(cli, save, seed, line, column, cell):
    draw = random.Random(seed)
    rows = [(per_minute, draw.choice(["s", "min", "h"])) for per_minute in (2, 3, 5, 7)]
    cells = [f"{n},{cell.format(Fraction(n * SECONDS[unit], 60))},{unit}\n" for n, unit in rows]
    answers = []
    for lines in (draw.sample(cells, 4), [f"{n},{cell.format(n)},min\n" for n, _ in rows]):
        save("rows.csv", f"name,{column},unit\n{''.join(lines)}")
        table = cli.ok(f"{line} --from rows.csv --get L --get 'passage(0, 1)/1s' --json").json
        answers.append({row["name"]: (row["L"], row["passage(0, 1)/1s"]) for row in table})
    assert answers[0] == answers[1]


@pytest.mark.parametrize("order", [1, -1])
def test_rows_that_differ_in_unit(cli, save, order):
    save(
        "rows.csv", "lambda,service_time\n" + "".join(["200/h,3min\n", "100/30min,3min\n"][::order])
    )
    staff = "mmm --from rows.csv --min servers --get servers --json --such-that"
    assert "--unit" in cli.refusal(staff, "Wq < 0.2")
    assert "--unit" in cli.refusal("mmm --from rows.csv --servers 14 --minimize servers+50*W")
    assert [row["servers"] for row in cli.ok(staff, "Wq < 0.2", "--unit", "min").json] == [14, 14]
    result = cli.ok(staff, "Wq < 12s")
    assert [row["servers"] for row in result.json] == [14, 14]
    assert f"results are in {['h', 'min'][order < 0]}" in result.err


@pytest.mark.parametrize("order", [1, -1])
def test_a_row_that_lacks_its_unit_is_bad_wherever_it_stands(cli, save, order):
    save("rows.csv", "lambda,mu\n" + "".join(["2,3\n", "2/h,3/h\n"][::order]))
    rows = cli("mm1 --from rows.csv --get W --json").json
    assert [row["W"] for row in rows[::order]] == [None, 1]


def test_the_command_line_keeps_its_own_unit(cli, save):
    save("rows.csv", "lambda,unit\n2,min\n120,h\n")
    rows = cli.ok("mm1 --from rows.csv --mu 180 --unit h --get W --json").json
    assert [row["W"] for row in rows] == close([1 / 60, 1 / 60])


def test_a_ratio_needs_no_unit(cli):
    assert cli.get("mg1 --lambda 1/h --mu 2/h --service-scv 1", "W") == "1"
