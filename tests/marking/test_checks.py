from xml.etree import ElementTree

import pytest

OFFICE = "mm1n --lambda 2 --mu 3 --capacity 4"
TIMED = "mm1 --lambda 4/h --service-time 10min"
SET = f"""
[[problem]]
name = "post office"
run = "{OFFICE}"
expect = ["L = 1.24", "pi(0) = 81/211"]
ask = ["W", "p_block"]
"""


@pytest.mark.parametrize(
    ("line", "claim", "status"),
    [
        (OFFICE, "W = 0.67", 0),
        (OFFICE, "W = 0.672", 0),
        (OFFICE, "W = 0.671", 1),
        (OFFICE, "W = 0.670", 1),
        (OFFICE, "W = 0.7", 1),
        (OFFICE, "L = 1", 1),
        (OFFICE, "p_block = 7.6%", 0),
        (OFFICE, "0.67 = W", 0),
        (OFFICE, "pi(0) = 81/211", 0),
        (OFFICE, "pi(0) = 383886255924/1000000000000", 1),
        (f"{OFFICE} --tol 1%", "L = 1.25", 0),
        (f"{OFFICE} --tol 0.001", "L = 1.24", 1),
        (f"{OFFICE} --tol 0.01", "pi(0) = 5/13", 0),
        ("mm1 --lambda 1 --mu 9", "L = 0.12", 0),
        ("mm1 --lambda 1 --mu 9", "L = 0.13", 0),
        ("mm1 --lambda 1 --mu 1000", "L = 0", 0),
        ("mm1 --lambda 1 --mu 100", "L = 0", 1),
        ("mm1 --lambda 2 --mu 3", "L <= 2", 0),
        ("mm1 --lambda 2 --mu 3", "L < 2", 1),
        ("mm1 --lambda 3 --mu 3", "passage(1, 0) = inf", 0),
        (TIMED, "W = 30min", 0),
        (TIMED, "W = 31min", 1),
    ],
)
def test_when_a_claim_is_right(cli, line, claim, status):
    result = cli(line, "--expect", claim)
    assert (result.status, result.out[:4]) == (status, ["PASS", "FAIL"][status])


@pytest.mark.parametrize(
    ("line", "claim", "slip"),
    [
        (OFFICE, "W = 0.621", "effective arrival rate"),
        (OFFICE, "Wq = 0.672", "W for Wq"),
        (OFFICE, "Lq = 1.24", "L for Lq"),
        (OFFICE, "L = 1.423", "capacity for the waiting room"),
        (OFFICE, "P(N>2) = 0.360", "≥ for >"),
        ("mm1 --lambda 0.2 --service-time 2", "L = 0.111", "mean time --service-time for a rate"),
        (TIMED, "W = 30", "minutes and hours"),
        ("repair --machines 6 --lambda 0.05 --mu 0.5", "p_wait = 0.515", "share of time"),
    ],
)
def test_classic_slips_are_named(cli, line, claim, slip):
    assert slip in cli(line, "--json", "--expect", claim).json["checks"][0]["slip"]


@pytest.mark.parametrize("claim", ["W = 0.99", "W = 0.63", "L = 1.25", "L < 1"])
def test_no_slip_is_made_up(cli, claim):
    (check,) = cli(OFFICE, "--json", "--expect", claim).json["checks"]
    assert (check["passed"], check["slip"]) == (False, None)


def test_a_near_miss_shows_enough_digits(cli):
    line = "mmm --lambda 100/30min --service-time 3min --servers 13"
    assert "79.56%" in cli(line, "--expect", "service_level(20s) >= 80%").out
    assert "0.999999999" in cli("mm1 --lambda 0.999999999 --mu 1 --expect rho>=1").out


def test_the_answer_key(cli, save):
    save("set.toml", SET)
    marks = cli.ok("check set.toml --json --exact").json
    assert (marks["passed"], marks["failed"]) == (2, 0)
    assert [(e["quantity"], e["exact"]) for e in marks["key"]] == [
        ("W", "131/195"),
        ("p_block", "16/211"),
    ]


def test_a_class_is_scored(cli, save):
    save("set.toml", SET)
    save(
        "class.csv",
        "student,problem,quantity,answer\n"
        "s1,post office,W,0.67\ns1,Post  Office,p_block,16/211\n"
        "s2,post office,W,W\ns2,post office,p_block,7.6%\n"
        "=s3<&,post office,W,about 1\n=s3<&,bank,W,1\n",
    )
    result = cli("check set.toml --answers class.csv --json --junit marks.xml")
    assert result.status == 1
    scores = {entry["student"]: entry["score"] for entry in result.json["students"]}
    assert scores == {"s1": 1, "s2": 0.5, "=s3<&": 0}
    assert "line 7" in result.json["notes"][0]
    suites = ElementTree.parse("marks.xml").getroot()
    assert (suites.get("tests"), suites.get("failures")) == ("8", "3")
    assert suites[-1].get("name") == "=s3<&"
    rows = cli("check set.toml --answers class.csv --format csv").rows
    assert {row["student"] for row in rows} == {"", "s1", "s2", "'=s3<&"}


def test_two_different_answers_are_not_a_second_chance(cli, save):
    save("set.toml", SET)
    save("a.csv", "problem,quantity,answer\npost office,W,0.62\npost office,W,0.67\n")
    assert "second, different answer" in cli("check set.toml --answers a.csv").out


def test_tolerance_comes_from_the_problem_or_the_file(cli, save):
    problem = f'[[problem]]\nrun = "{OFFICE}"\nexpect = ["L = 1.25"]\n'
    save("set.toml", f'tol = "1%"\n{problem}name = "a"\n{problem}name = "b"\ntol = 0.001\n')
    assert [check["passed"] for check in cli("check set.toml --json").json["checks"]] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "nothing to check"),
        ("[[problem", "not valid TOML"),
        ("[problem]\nname = 'a'", "[[problem]]"),
        ("tols = 1" + SET, "Did you mean tol?"),
        (SET.replace("expect", "expects"), "Did you mean expect?"),
        (SET + SET, "duplicate"),
        (SET.partition("expect")[0], "nothing to check"),
        (SET.replace("L = 1.24", "L"), "not a test"),
        (SET.replace("--capacity 4", "--capacity 4 --plot x.png"), "--plot"),
        (SET.replace("--capacity 4", "--capacity 4 > x.png"), "'>'"),
        (SET.replace(OFFICE, "check bad.toml"), "not a model"),
    ],
)
def test_a_bad_set_is_named_and_the_others_still_run(cli, save, tmp_path, text, cause):
    save("bad.toml", text)
    save("good.toml", SET.replace("post office", "bank"))
    result = cli("check bad.toml good.toml")
    assert result.status == 2
    assert cause in result.err
    assert "bad.toml" in result.err
    assert "PASS  bank" in result.out
    assert not (tmp_path / "x.png").exists()


def test_a_run_finds_its_files_and_may_search(cli, save):
    save("week/chain.csv", "from,to,rate\na,b,1\nb,a,3\n")
    save(
        "week/set.toml",
        '[[problem]]\nname = "a"\nrun = "ctmc chain.csv"\nexpect = ["pi(a) = 3/4"]\n'
        '[[problem]]\nname = "b"\nexpect = ["capacity = 9"]\n'
        "run = \"mm1n --lambda 2 --mu 3 --min capacity --such-that 'p_block < 1%'\"\n",
    )
    assert cli.ok("check week/set.toml --json").json["passed"] == 2
