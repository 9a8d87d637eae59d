import random
from math import log

import pytest
from closeness import close

STAFF = "--min servers --such-that 'service_level(20s) >= 80%'"


@pytest.mark.parametrize(
    ("line", "name", "answer"),
    [
        (f"mmm --lambda 100/30min --service-time 3min {STAFF}", "servers", 14),
        (f"mmm --lambda 100000/30min --service-time 3min {STAFF}", "servers", 10013),
        (f"mmm --lambda 0/h --service-time 3min {STAFF}", "servers", 1),
        (
            "mmmn --lambda 10 --mu 1 --waiting-room 0 --min servers --such-that p_block<=1%",
            "servers",
            18,
        ),
        ("mm1n --lambda 2 --mu 3 --min capacity --such-that p_block<1%", "capacity", 9),
        ("mmm --lambda 100 --mu 1 --max servers --such-that utilization>=50%", "servers", 200),
        ("mm1 --mu 3 --max lambda --such-that W<=2", "lambda", 2.5),
        ("mm1 --lambda 2 --min mu --such-that P(W>1)<=0.1", "mu", 2 + log(10)),
        ("mm1 --lambda 2/h --max service-time --such-that W<=30min", "service_time", 0.25),
        ("mm1 --mu 1 --min lambda --such-that 'L>=999 and L<=999.001'", "lambda", 0.999),
        ("mminf --lambda 2 --mu 1 --min at --such-that L>=1", "at", log(2)),
        ("mg1 --lambda 2 --mu 3 --max service-scv --such-that Wq<=1", "service_scv", 2),
    ],
)
def test_searches(cli, line, name, answer):
    assert cli.value(line, name) == close(answer, 1e-9)


def test_a_window_of_one_value_is_found(cli):
    line = "mmm --lambda 100000 --mu 1"
    wait = cli.get(f"{line} --servers 100277", "Wq")
    test = f"Wq < {wait} * 0.9999 and utilization >= 100000/100278"
    assert cli.get(f"{line} --min servers --such-that '{test}'", "servers") == "100278"


@pytest.mark.parametrize(
    ("line", "best"),
    [
        ("mmm --lambda 17.5/h --mu 10/h --min servers --such-that W<5min", "6 min"),
        ("mmm --lambda 17.5/h --mu 10/h --min servers --such-that W<=6min", "6 min"),
        ("mm1n --lambda 4 --mu 3 --min capacity --such-that p_block<0.1", "0.25"),
        ("mmm --lambda 5 --mu 1 --min servers --such-that 'service_level(1)>=100%'", "is 1 - "),
        ("mm1 --lambda 2 --max mu --such-that W<1", "no greatest"),
    ],
)
def test_a_target_out_of_reach_shows_the_best(cli, line, best):
    assert best in cli.refusal(line, status=3)


def random_search(draw):
    rates = f"--lambda {draw.randint(1, 150) / 10} --mu {draw.randint(5, 30) / 10}"
    line, name = draw.choice(
        [
            (f"mmm {rates}", "servers"),
            (f"mmm {rates} --patience {draw.randint(1, 20) / 10}", "servers"),
            (f"mmmn {rates} --waiting-room {draw.randint(0, 5)}", "servers"),
            (f"mmmn {rates} --capacity 12", "servers"),
            (f"mmmn {rates} --servers 4", "capacity"),
            (f"repair {rates} --machines 15", "repairers"),
            (f"repair {rates} --machines 3 --repairers 9", "spares"),
            (f"repair {rates} --repairers 9", "machines"),
        ]
    )
    level = draw.randint(2, 98) / 101
    tests = ["Wq < {}", "W < 3*{}", "p_wait <= {}", "p_block < {}/5", "utilization >= {}"]
    tests += ["service_level(0.2) >= {}", "P(Wq > 0.3) < {}", "L > 20*{}", "servers + 4*L < 99*{}"]
    test = " and ".join(draw.sample(tests, draw.randint(1, 2))).replace("{}", str(level))
    return line, name, test


@pytest.mark.parametrize("seed", range(120))
def test_searches_agree_with_a_scan(cli, seed):
    line, name, test = random_search(random.Random(seed))
    scan = cli(f"{line} --sweep {name}=0..70 --json --get", test).json
    passing = [row[name] for row in scan if row[test]]
    least, greatest = (
        cli(f"{line} --{way} {name} --get {name} --such-that", test) for way in ("min", "max")
    )
    if not passing:
        assert least.status == 3 or int(least.out) > 70
        return
    assert int(least.out) == passing[0]
    if passing[-1] < 70:
        assert int(greatest.out) == passing[-1] or int(greatest.out) > 70


@pytest.mark.parametrize(
    ("line", "test"),
    [
        ("mmm", "service_level(0.2) >= 80%"),
        ("mmm", "W < 1.6 and utilization < 0.9"),
        ("mmm --patience 0.5", "p_abandon < 3% and P(Wq > 0.1) < 0.2"),
        ("mmmn --waiting-room 3", "p_block < 2% and Wq < 0.03"),
        ("ggm --arrival-scv 2 --service-sd 2", "Wq < 0.4"),
    ],
)
def test_earlier_rows_do_not_change_an_answer(cli, save, line, test):
    draw = random.Random(test)
    rows = [(draw.randint(400, 800) / 100, draw.choice((0.5, 0.9, 1, 1.5))) for _ in range(120)]
    save("rows.csv", "lambda,service_time\n" + "".join(f"{a},{b}\n" for a, b in rows))
    plan = cli.ok(f"{line} --from rows.csv --min servers --json --such-that", test).json
    for (lam, time), row in zip(rows, plan, strict=True):
        model = f"{line} --lambda {lam} --service-time {time}"
        around = f"--sweep servers={row['servers'] - 1}..{row['servers']} --json --get"
        assert [bool(near[test]) for near in cli(f"{model} {around}", test).json] == [False, True]


def test_sweeps_step_exactly_and_make_grids(cli):
    rows = cli.ok(
        "mm1 --sweep lambda=0.1..0.3:0.1 --sweep mu=1,2 --get L --exact --format csv"
    ).rows
    assert [row["L"] for row in rows] == ["1/9", "1/19", "1/4", "1/9", "3/7", "3/17"]


def test_an_unstable_row_keeps_its_place(cli):
    rows = cli.ok("mmm --lambda 2 --mu 1 --sweep servers=1..3 --json").json
    assert [row["L"] for row in rows] == [None, None, close(26 / 9)]
    assert ["transient" in rows[0]["error"], rows[2]["error"]] == [True, None]


def test_a_curve_in_time(cli):
    rows = cli.ok("ctmc --rates a->b:1 --start a --sweep at=0..2 --json").json
    assert [log(row["pi(a)"]) for row in rows] == close([0, -1, -2])


def test_the_cheapest_row(cli):
    line = "mmm --lambda 17.5 --mu 10 --sweep servers=1..8 --minimize '12*servers + 50*L'"
    assert cli.ok(f"{line} --json").json["parameters"]["servers"] == 4
    assert cli.get(f"{line} --such-that p_wait<0.01", "servers") == "6"
    assert "None passes" in cli.refusal(f"{line} --such-that W<0.1", status=3)
    assert "Did you mean" in cli.refusal(line.replace("*L", "*Lqq"))


def test_the_cheapest_scenario_must_be_among_readable_ones(cli, save):
    save("rows.csv", "mu\n1\n4\n3\n")
    assert cli.get("mm1 --lambda 2 --from rows.csv --minimize mu+L", "mu") == "4"
    save("rows.csv", "mu\n1\n4\n3.5x\n")
    assert "line 4" in cli.refusal("mm1 --lambda 2 --from rows.csv --minimize mu+L")


def test_no_row_of_a_table_is_lost(cli, save):
    save("rows.csv", "note,lambda,muu\n=1+1,2,x\nb,4,x\nc,two,x\nd,1,x,extra\ne,1,x\n")
    result = cli("mm1 --mu 3 --from rows.csv --get L --format csv")
    assert [(row["note"], row["L"]) for row in result.rows] == [
        *[("'=1+1", "2"), ("b", ""), ("c", ""), ("d", ""), ("e", "0.5")]
    ]
    assert "line 4" in result.rows[2]["error"]
    assert "did you mean mu?" in result.err
    assert result.status == 2
    save("rows.csv", "lambda\n2\n4\n")
    assert cli("mm1 --mu 3 --from rows.csv").status == 3


def test_a_spreadsheet_error_is_a_bad_row_and_no_comment(cli, save):
    save("rows.csv", "lambda,note\n1,a\n# a comment\n#N/A,\n")
    result = cli("mm1 --mu 3 --from rows.csv --get L --format csv")
    assert (result.status, [row["lambda"] for row in result.rows]) == (2, ["1", "#N/A"])


def test_a_column_keeps_one_unit(cli, save):
    save("rows.csv", "lambda\n4/h\n1/15min\n")
    rows = cli.ok("mm1 --mu 6/h --from rows.csv --get W --json").json
    assert [row["W"] for row in rows] == [0.5, 0.5]


def test_rows_stream_from_standard_input(cli):
    with cli.start("mm1 --mu 3 --from - --get L --format csv") as process:
        process.stdin.write(b"lambda\n" + b"2\n" * 3000)
        process.stdin.flush()
        assert process.stdout.read(20) == b"lambda,L,error\n2,2,\n"  # while the input is open
        process.stdin.close()
        assert len(process.stdout.readlines()) == 2999


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--min mu", "--such-that"),
        ("--mu 3 --such-that L<1", "--min"),
        ("--mu 3 --minimize L", "--sweep"),
        ("--mu 3 --sweep mu=1..3", "Leave one out"),
        ("--min servers --such-that L<1", "belongs to"),
        ("--sweep mu=0.5..2", "step"),
        ("--sweep mu=1..1e9", "limit"),
        ("--mu 3 --sweep at=0..2h", "unit"),
        ("--sweep mu=3..5 --get Lqq", "Lq"),
    ],
)
def test_bad_plans(cli, options, cause):
    assert cause in cli.refusal(f"mm1 --lambda 2 {options}")
