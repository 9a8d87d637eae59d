"""Answer sheets with a row per student."""

import pytest

SET = '[[problem]]\nname = "p"\nrun = "mm1 --lambda 2/h --mu 3/h"\nask = ["L", "W"]\n'
COLUMNS = 'columns = ["Q1", "Q2"]\n'


def scores(cli, save, sheet, more="", *words):
    save("s.toml", SET + more)
    save("a.csv", sheet)
    students = cli("check s.toml --answers a.csv --json", *words).json["students"]
    return {entry["student"]: entry["passed"] for entry in students}


def test_moodle(cli, save):
    sheet = (
        "Surname,Email address,Question 1,Response 1,Response 2\n"
        "A,a@example.org,Find L,2,60 min\nA,b@example.org,Find L,-,1\nOverall average,,,,\n"
    )
    assert scores(cli, save, sheet) == {"a@example.org": 2, "b@example.org": 1}


def test_canvas_with_namesakes_and_second_attempts(cli, save):
    sheet = (
        'name,id,attempt,"Q1: Find\nL",1,Q2: Find W,1,Q10: Why,1\n'
        "A,7,1,2,1,1,1,x,0\nA,8,1,3,0,3,0,x,0\nA,8,2,2,1,3,0,x,0\n"
    )
    expected = {"A (7)": 2, "A (8) (attempt 1)": 0, "A (8) (attempt 2)": 1}
    assert scores(cli, save, sheet, COLUMNS) == expected


def test_google_forms(cli, save):
    sheet = "Timestamp,Your number,Q2 (in hours),Q1\n2026/01/05 9:00,17,1,5\n"
    assert scores(cli, save, sheet, COLUMNS, "--student", "your number") == {"17": 1}
    assert "--student" in cli.refusal("check s.toml --answers a.csv")


@pytest.mark.parametrize(
    ("sheet", "more", "cause"),
    [
        ("name,Response 1,Response 2,Response 3\na,2,1,0\n", "", "3 responses"),
        ("name,Q1 a,Q1 b,Q2\na,2,2,1\n", COLUMNS, "more than one"),
        ("name,Q1\na,2\n", COLUMNS, "no header"),
        ('name,Q1,Q2\na,"2,1\nb,2,1\n', COLUMNS, "swallow"),
    ],
)
def test_what_cannot_be_matched_is_refused(cli, save, sheet, more, cause):
    save("s.toml", SET + more)
    save("a.csv", sheet)
    assert cause in cli.refusal("check s.toml --answers a.csv")


def test_a_first_cell_may_span_lines(cli, save):
    sheet = 'comment,student,problem,quantity,answer\n"one\ntwo",s1,p,L,2\n'
    assert scores(cli, save, sheet) == {"s1": 1}
