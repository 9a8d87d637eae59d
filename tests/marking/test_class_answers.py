import csv
import io
import random

import pytest

TIMED = "mm1 --lambda 2/h --mu 3/h"  # L = 2, W = 1 h, Lq = 4/3, Wq = 40 min
OFFICE = "mm1n --lambda 2 --mu 3 --capacity 4"  # L = 262/211
DESK = "mmm --lambda 100/30min --service-time 3min --servers 14"  # W = 3.13 min
HEADER = "student,problem,quantity,answer\n"


def table(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return HEADER + text.getvalue()


@pytest.fixture
def mark(cli, save):
    def run(model, ask, answers, tol=""):
        save("set.toml", f'[[problem]]\nname = "p"\nrun = "{model}"\nask = {ask!r}\n{tol}')
        save("a.csv", answers)
        return cli("check set.toml --answers a.csv --json")

    return run


def scores(result):
    return {entry["student"]: entry["passed"] for entry in result.json["students"]}


@pytest.mark.parametrize(
    ("quantity", "right", "wrong"),
    [
        ("L", ["2 customers", "≈2.0", "L = 2", "about 2 cars in the system", "2,000"],
         ["2 hours", "2 thousands", "2 m", "2 fortnights", "Lq = 2", "L >= 2", "L = 1 or L = 2"]),
        ("W", ["W = 1 hour", "1:00:00", "W = L/λ = 60 min", "1 h 0 min"],
         ["1 minuts", "1 customers", "1:00", "1 month", "W = W", "0day"]),
        ("Wq", ["(2/3) h", "2/3 h", "0:40:00", "6.7×10^-1 h"], ["0:40:01", "(2/3) min"]),
        ("W+Wq", ["1 h 40 min", "1h40m", "1 2/3 h"], ["1 h 41 min", "40 min 1 h"]),
        ("Lq", ["1 1/3", "1⅓", "1,333"], ["1 2/3", "11/3"]),
        ("lambda_eff", ["2 calls per hour", "2 customers/h"], ["2 calls per day"]),
        ("621*L", ["1,242", "1 242", "$1,242.00"], ["1.242", "1,243"]),
        ("6.25*L", ["$12.50", "12,50 €"], ["$12.60", "12.5 cents"]),
        ("P(N>12)", ["5.1×10^-3", "5.1*10^-3", "5.1 x 10⁻³"], ["5.2×10^-3", "5×10^-3"]),
        ("P(N=0)", ["P(N=0) = 1/3", "33 percent"], ["0.33 percent"]),
    ],
)  # fmt: skip
def test_answers_as_students_write_them(mark, quantity, right, wrong):
    answers = [*right, *wrong]
    result = mark(TIMED, [quantity], table((i, "p", quantity, a) for i, a in enumerate(answers)))
    assert [a for a, n in zip(answers, scores(result).values(), strict=True) if n] == right


@pytest.mark.parametrize(
    "date", ["3-Jan", "Jan-03", "1/3/2026", "2026-01-03", "03.01.26", "1/3/26"]
)
def test_a_date_is_called_one(mark, date):
    (check,) = mark(TIMED, ["L"], f"{HEADER}s,p,L,{date}\n").json["checks"]
    assert not check["passed"]
    assert "date" in check["message"]


@pytest.mark.parametrize(
    ("line", "claim", "status"),
    [
        (DESK, "W = 0day", 1),
        (f"{DESK} --tol 0.01", "W = 0day", 1),
        (f"{DESK} --tol 0.01", "W = 0.05h", 0),
        ("mm1 --lambda 1/h --mu 1000/h", "W = 0day", 0),
        ("mm1 --lambda 1/h --mu 1000/h", "W = 0s", 1),
        (TIMED, "P(N>12) = 5.1×10^-3", 0),
        (TIMED, "P(N>12) = 5.1*10⁻³", 0),
        (TIMED, "P(N>12) = 5.10*10^-3", 1),
        (TIMED, "L = 0*10^9", 1),
    ],
)
def test_zeros_and_powers_of_ten_in_expect(cli, line, claim, status):
    assert cli(line, "--expect", claim).status == status


def test_a_student_cannot_widen_the_tolerance(mark):
    rows = "a,p,W,0.001day\nb,p,W,0.05h\nc,p,W,187.5s\n"
    assert scores(mark(DESK, ["W"], HEADER + rows, "tol = 0.01")) == {"a": 0, "b": 0, "c": 1}


@pytest.mark.parametrize("column", ["Student ID", "Name", "email", "ID"])
def test_student_columns(mark, column):
    result = mark(TIMED, ["L", "W"], f"{column},problem,quantity,answer\na,p,L,2\nb,p,W,1\n")
    assert scores(result) == {"a": 1, "b": 1}
    assert any(column in note for note in result.json["notes"]) == (column in ("Name", "ID"))


def test_students_are_not_merged(mark):
    rows = "Weiß,p,L,2\nWeiss,p,W,1\naB,p,L,2\nAb,p,L,9\n"
    assert scores(mark(TIMED, ["L", "W"], HEADER + rows)) == {
        "Weiß": 1,
        "Weiss": 1,
        "aB": 1,
        "Ab": 0,
    }
    namesakes = "name,email,problem,quantity,answer\ns,a@x,p,L,2\ns,b@x,p,W,1\n"
    assert scores(mark(TIMED, ["L", "W"], namesakes)) == {"s (a@x)": 1, "s (b@x)": 1}


@pytest.mark.parametrize("rest", ["b,p,L,2\n", 'b,p,L,2"\n', '"b","p","L","2"\n'])
def test_a_stray_quote_is_refused_with_its_line(mark, rest):
    result = mark(TIMED, ["L"], f'{HEADER}a,p,L,"0.1\n{rest}')
    assert result.status == 2
    assert "line 2" in result.err


def test_marks_are_the_same_alone_and_in_any_class(mark):
    pool = [
        "1.242",
        "1,242",
        "1,2",
        "1.24",
        "0,67",
        "0.672",
        "9",
        "",
        'x"',
        "x\n```",
        "```\n1\n```",
    ]
    pool += ["a\n" * 80, "3-Jan", "1.234,5", "*".join(["floor(7^42000)"] * 150)]
    rng = random.Random(1)
    own = {f"s{i}": [(f"s{i}", "p", q, pool[i - k]) for k, q in enumerate("LW")] for i in range(15)}

    def marks(rows):
        checks = mark(OFFICE, ["L", "W"], table(rows)).json["checks"]
        return {(check["student"], check["check"], check["passed"]) for check in checks}

    alone = {name: marks(rows) for name, rows in own.items()}
    for _ in range(15):
        names = rng.sample(list(own), rng.randint(2, 15))
        rows = [row for name in names for row in own[name]]
        rng.shuffle(rows)
        assert marks(rows) == set().union(*(alone[name] for name in names))


@pytest.mark.parametrize("tol", ["", "tol = 0.01", 'tol = "1%"'])
def test_no_constant_is_right_for_every_model(mark, tol):
    numbers = ["0", "-0", "0.0", "0e9", "0*10^9", "1e-9", "0.001", "1", "(0)", "1e300", "0/1"]
    answers = [n + unit for n in numbers for unit in ("", "%", "ms", "h", "day", " years")]
    answers += ["inf", "-inf", "inf-inf", "true", "W", "W = W", "0:00:00", "0 years 0 days"]
    rows = table((i, "p", "W", answer) for i, answer in enumerate(answers))
    first, second = (scores(mark(model, ["W"], rows, tol)) for model in (DESK, TIMED))
    assert len(first) == len(answers)
    assert not [answers[int(i)] for i in first if first[i] and second[i]]
