import re
import shutil
import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from closeness import close

OFFICE = "mm1n --lambda 2 --mu 3 --capacity 4"
NAMES = ["[/x]", "p[i]", "=1+1", 'a"\\', "a_b&%$#", "<b>|*", "\x1b[31m", "é{λ}", "東京"]


@pytest.fixture
def odd_chain(save):
    cells = ['"' + name.replace('"', '""') + '"' for name in NAMES]
    edges = zip(cells, [*cells[1:], cells[0]], strict=True)
    save("odd.csv", "from,to,rate\n" + "".join(f"{a},{b},1/3\n" for a, b in edges))
    return "ctmc odd.csv"


def numbers(text):
    return set(re.findall(r"[0-9][0-9./]*(?:e[-+][0-9]+)?", text))


def test_json_has_the_promised_shape(cli):
    report = cli.ok(f"{OFFICE} --json --exact").json
    keys = ["model", "parameters", "unit", "measures", "exact", "distribution", "omitted", "notes"]
    assert list(report) == keys
    assert report["parameters"].items() >= {"lambda": 2, "mu": 3, "capacity": 4}.items()
    assert (report["measures"]["L"], report["exact"]["L"]) == (262 / 211, "262/211")
    first = {"state": 0, "probability": 81 / 211, "cumulative": 81 / 211, "exact": "81/211"}
    assert (report["distribution"][0], report["omitted"]) == (first, 0)
    assert "exact" not in cli.ok(f"{OFFICE} --json").out


def test_what_is_infinite_or_undefined_is_null(cli):
    assert cli.ok("mm1 --lambda 3 --mu 3 --json --get passage(1,0)").json == {"passage(1,0)": None}
    assert cli.ok("bd --lambdas 1 --mus 0 --json").json["measures"]["W"] is None


@pytest.mark.parametrize(
    "line",
    [
        "mm1 --lambda 0.999 --mu 1",
        "mm1 --lambda 2 --mu 3 --states 3..5",
        "mminf --lambda 1e6 --mu 1",
        "mm1n --lambda 2 --mu 1 --capacity 1e9",
        "mm1 --lambda 4 --mu 3 --at 9",
    ],
)
def test_listed_and_omitted_states_add_up(cli, line):
    report = cli.ok(f"{line} --json").json
    assert sum(entry["probability"] for entry in report["distribution"]) + report[
        "omitted"
    ] == close(1)
    table = cli.ok(line).out.partition("State")[2]
    assert "not listed hold" in table
    assert len(table.splitlines()) <= 25


def test_files_list_every_state_of_a_thousand(cli):
    rows = cli.ok("mm1n --lambda 1 --mu 2 --capacity 999 --format csv").rows
    assert (rows[-1]["quantity"], float(rows[-1]["value"])) == ("pi(999)", close(2.0**-1000))


def test_values_beyond_a_float_keep_their_digits(cli):
    assert Fraction(cli.get("mm1 --lambda 1 --mu 10", "P(N>=400)")) == Fraction(1, 10**400)


def test_digits(cli):
    assert cli.get(f"{OFFICE} --digits 3", "L") == "1.24"
    assert "1.241706161" in numbers(cli.ok(f"{OFFICE} --digits 10").out)


@pytest.mark.parametrize(
    "line",
    [
        "mmm --lambda 1e-4/h --mu 1/h --servers 3",
        "repair --machines 9 --lambda 1/7 --mu 3 --digits 17",
        "mmm --lambda 10 --mu 1 --sweep servers=10..14",
        "mm1n --lambda 2 --mu 3 --capacity 9 --show jumps",
        f"{OFFICE} --explain",
    ],
)
def test_a_narrow_screen_loses_no_number(cli, monkeypatch, line):
    wide = cli.ok(line).out
    monkeypatch.setenv("COLUMNS", "40")
    narrow = cli.ok(line).out
    assert numbers(narrow) == numbers(wide)
    assert max(map(len, narrow.splitlines())) <= 40


def test_a_number_wider_than_the_screen_stays_whole(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    line = "mm1n --lambda 2 --mu 3 --capacity 200 --exact"
    assert cli.get(line, "L") in numbers(cli.ok(line).out)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
@pytest.mark.parametrize("line", [OFFICE, f"{OFFICE} --explain", "bd -h", "mm1 --lambda 4 --mu 3"])
def test_consoles_without_greek(cli, encoding, line):
    result = cli.process(line, PYTHONIOENCODING=encoding)
    text = result.out + result.err
    assert "lambda" in text
    assert text.isascii()
    assert not re.search(r"\\[ux]|<[0-9A-F]+>|Traceback|\x1b", text)


def test_names_stay_text(cli, odd_chain):
    table = cli.ok(odd_chain).out
    assert all(name in table for name in NAMES if "\x1b" not in name)
    assert "\x1b" not in table
    assert [entry["state"] for entry in cli.ok(f"{odd_chain} --json").json["distribution"]] == NAMES
    assert "\n'=1+1," in cli.ok(f"{odd_chain} --show generator --format csv").out
    assert r"| \<b\>\|\* |" in cli.ok(f"{odd_chain} --format markdown").out


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_shows_the_names(cli, odd_chain):
    source = cli.ok(f"{odd_chain} --show diagram --format dot").out.encode()
    picture = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True).stdout
    texts = {element.text for element in ElementTree.fromstring(picture).iter()}
    assert texts >= {name for name in NAMES if "\x1b" not in name}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "line",
    [
        'ctmc odd.csv --show diagram --show jumps --explain --get \'passage("p[i]", "=1+1")\'',
        "mmm --lambda 5/h --service-time 20min --servers 2 --explain --exact",
        "ggm --lambda 5 --mu 3 --servers 2 --arrival-scv 2 --service-sd 1e-9 --explain",
        "repair --machines 40 --lambda 1 --mu 7 --exact --states all",
        "mmm --lambda 10 --mu 1 --sweep servers=9..12",
    ],
)
def test_latex_compiles(cli, save, odd_chain, line):
    save("page.tex", cli.ok(f"{line} --format latex").out)
    run = subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], input=b"", capture_output=True)
    assert run.returncode == 0, run.stdout[-800:]
    assert b"Missing character" not in run.stdout


@pytest.mark.parametrize(
    ("line", "labels"),
    [
        (OFFICE, ["number in the system", "probability"]),
        ("mm1 --mu 3/h --sweep lambda=1..4/h --get W", ["lambda (per h)", "W (h)"]),
        ("mmm --mu 1 --sweep lambda=1..5 --sweep servers=6,7 --get L", ["servers = 7"]),
        ("mmm --lambda 2 --mu 1 --sweep servers=2..6 --minimize servers+L", ["servers+L"]),
        ("ctmc --rates '$\\x$->b:1, b->$\\x$:2'", ["$\\x$"]),
    ],
)
def test_plots_are_labelled(cli, tmp_path, line, labels):
    assert cli.ok(f"{line} --plot p.svg").out == cli.ok(line).out
    picture = (tmp_path / "p.svg").read_text()
    assert all(f"<!-- {label} -->" in picture for label in labels)


@pytest.mark.parametrize(("name", "magic"), [("p.png", b"\x89PNG"), ("p.PDF", b"%PDF")])
def test_plot_formats(cli, tmp_path, name, magic):
    cli.ok(f"{OFFICE} --plot {name}")
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_plot_says_how_to_get_matplotlib(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert '".[plot]"' in cli.refusal(f"{OFFICE} --plot p.png")
