"""Tables as call centres keep them."""

import shlex

import pytest

STAFF = "--min servers --such-that 'service_level(20s)>=80%' --get servers --json"
EXPORT = "Slot,Calls Offered,AHT Seconds,Away\n09:00-09:15,24,240,25%\n09:15-09:30,36,250,30%\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("calls,aht\n24,240\n", "--lambda {calls}/15min --service-time {aht}s"),
        (
            "Volume,Minutes,AHT\n24,30/2,04:00\n",
            "--lambda {volume}/{minutes}min --service-time 0:{AHT}",
        ),
        (
            "lambda,talk,wrap\n24,0:03:00,60s\n",
            "--lambda {lambda}/15min --service-time {talk}+{wrap}",
        ),
        ("Start,Arrival rate (per hour),Service time (s)\n09:00,96,240\n", ""),
        ("lambda [/15min];service_time (mm:ss)\n24,0;04:00\n", ""),
        ("lambda (calls/h),Service time (min)\n96,240s\n", ""),
        ("calls,AHT (min)\n24,4\n", "--lambda {calls}/15min --service-time '{AHT (min)}' --unit h"),
        ("a,offered_load\n6.4,1\n", "--erlangs {a} --service-time 4min"),
    ],
)
def test_ten_agents_however_the_file_says_it(cli, save, content, options):
    save("e.csv", content)
    assert cli.ok(f"mmm --from e.csv {options} {STAFF}").json[0]["servers"] == 10


def test_cells_in_questions_belong_to_their_own_row(cli, save):
    save("e.csv", "lambda,goal,within,away\n96/h,80%,20,25%\n96/h,99%,5,0\n96/h,80%,20,1/2\n")
    line = (
        "mmm --from e.csv --service-time 4min --min servers --json --get ceil(servers/(1-{away}))"
    )
    rows = cli.ok(line, "--such-that", "service_level({within}s) >= {goal}").json
    assert [row["ceil(servers/(1-{away}))"] for row in rows] == [14, 14, 20]


@pytest.mark.parametrize("cell", ["4m", "1+1", "2024-01-05", "L", ""])
def test_a_cell_is_never_syntax(cli, save, cell):
    save("e.csv", f"n,t\n1,{cell}\n2,30\n")
    result = cli("mm1 --from e.csv --lambda {n}/min --service-time {t}s --get rho --json")
    assert [row["rho"] for row in result.json] == [None, 1]
    assert "line 2: column 't'" in result.json[0]["error"]


def test_the_command_in_the_error_works(cli, save):
    save("e.csv", EXPORT)
    message = cli.refusal(f"mmm --from e.csv {STAFF}")
    command = shlex.split(message.partition("\n")[2])[1:-1]
    assert "--unit" not in message
    assert [row["servers"] for row in cli.ok(f"{shlex.join(command)} {STAFF}").json] == [10, 14]


def test_bare_columns_are_not_sent_to_unit(cli, save):
    save("e.csv", "lambda,service_time\n24,240\n")
    result = cli(f"mmm --from e.csv {STAFF}")
    assert (result.status, "--unit" in result.err, "header" in result.err) == (2, False, True)


@pytest.mark.parametrize("cell", ["", "0", "#DIV/0!"])
def test_closed_hours(cli, save, cell):
    save("e.csv", f"calls,aht\n0,{cell}\n24,240\n")
    line = f"mmm --from e.csv --lambda {{calls}}/15min --service-time {{aht}}s {STAFF}"
    rows = cli.ok(line, "--get", "servers*(lambda>0)", "--get", "W", "--get", "Wq").json
    assert [row["servers*(lambda>0)"] for row in rows] == [0, 10]
    assert (rows[0]["W"], rows[0]["Wq"]) == (None, 0)


def test_a_header_with_a_unit_gives_way_to_the_command_line(cli, save):
    save("e.csv", "lambda,Service time (s)\n1/min,999\n")
    assert cli.ok("mm1 --from e.csv --service-time 30s --get rho --json").json[0]["rho"] == 0.5


def test_a_point_among_semicolons_gets_a_note(cli, save):
    save("e.csv", "lambda;mu\n1.250;2000\n")
    assert "read as a decimal" in cli.ok("mm1 --from e.csv").err


def test_a_row_without_arrivals_does_not_choose_the_unit(cli, save):
    save("a.csv", "lambda (per hour),service time (s)\n,180\n10,180\n")
    result = cli("mm1 --from a.csv --get W --get 'Wq < 0.2' --format csv")
    assert (result.status, [row["W"] for row in result.rows]) == (2, ["", "0.1"])


def test_a_closed_row_needs_no_unit(cli, save):
    save("a.csv", "lambda,service_time\n10/h,3min\n0,\n")
    assert [row["L"] for row in cli.ok("mm1 --from a.csv --get L --format csv").rows] == ["1", "0"]


def test_a_load_just_above_one_is_shown_as_such(cli):
    assert "ρ = 1.000001." in cli.refusal("mm1 --lambda 1000.001 --mu 1000", status=3)


def test_a_cell_of_calls_per_interval_is_a_rate(cli, save):
    save("a.csv", "calls\n10/30min\n")
    line = "mm1 --from a.csv --lambda '2*{calls}' --mu 1/min --get L --get '{calls}*1h' --json"
    assert list(cli.ok(line).json[0].values())[1:3] == [2, 20]
