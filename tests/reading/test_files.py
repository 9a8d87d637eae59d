"""Every kind of file, as spreadsheets and other systems save it."""

import re
import unicodedata

import pytest

FILES = {
    "mm1 --from f.csv --get L --json": "team,lambda,service_time\nZoë,2.5,0.125\nb,1250.5,0.0005\n",
    "ctmc f.csv --json": "from,to,rate\nidle,wäsh,2.5\nwäsh,dry,1250.75\ndry,idle,0.125\n",
    "ctmc f.csv --format csv": "state,a,é\na,-2.5,2.5\né,1250.75,-1250.75\n",
    "bd --lambdas @f.csv --mus 3 --json": "rate\n2.5\n0.125\n1250.5\n",
    "check set.toml --answers f.csv --json": (
        "student,problem,quantity,answer\nZoë,café,L,0.25\nZoë,café,W,0.25\n"
    ),
}
SET = '[[problem]]\nname = "café"\nrun = "mm1 --lambda 1 --mu 5"\nask = ["L", "W"]\n'


def _german(text):
    return text.replace(",", ";").replace(".", ",")


def _header(text):
    header, _, body = text.partition("\n")
    return f" {header.upper().replace('_', ' ').replace(',', ' , ')}\n{body}"


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "decimal commas": _german,
    "grouped thousands": lambda text: _german(text).replace("1250", "1.250"),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title": lambda text: "Export of week 3\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "spare column": lambda text: text.replace("\n", ",\n"),
    "fenced": lambda text: f"```csv\n{text}```\n",
    "header case": _header,
}


@pytest.mark.parametrize("line", FILES)
@pytest.mark.parametrize("form", SAVED)
def test_the_form_of_a_file_changes_nothing(cli, save, line, form):
    save("set.toml", SET)
    save("f.csv", FILES[line])
    clean = cli.ok(line)
    save("f.csv", SAVED[form](FILES[line]))
    result = cli.ok(line)
    assert ("read as Windows-1252" in result.out + result.err) == (
        form == "Windows-1252" and not FILES[line].isascii()
    )
    assert result.out.lower().partition('"notes"')[0] == clean.out.lower().partition('"notes"')[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_problem_set_from_windows(cli, save, encoding):
    save("set.toml", SET.replace("\n", "\r\n").encode(encoding))
    assert cli.ok("check set.toml --json").json["key"][0]["problem"] == "café"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('from,to,rate\na,b,"1,250"\nb,a,1\n', "ambiguous"),
        ("from;to;rate\na;b;1.250\nb;a;0,5\n", "ambiguous"),
        ("from,to,rate\na,b,2,5\nb,a,1\n", "4 cells"),
        ("from,to,rate,Rate\na,b,1,2\n", "twice"),
        ("from,to,rate\na,b,\n", "line 2"),
        ("from,to,rate\n", "no transitions"),
        ("#DIV/0!,1,1\n2,-2,0\n3,0,-3\n", "#DIV/0!"),
        ("from,to,rate\nсклад,b,1\n".encode("cp1251"), "UTF-8"),
        (b"PK\x03\x04" + bytes(40), "workbook"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused(cli, save, content, cause):
    save("f.csv", content)
    assert cause in cli.refusal("ctmc f.csv")


@pytest.mark.parametrize("spoilt", ["NaN", "n/a", "#DIV/0!", "about 2.5"])
def test_a_spoilt_first_rate_is_not_taken_for_a_title(cli, save, spoilt):
    save("f.csv", f"rate\n{spoilt}\n2\n1\n")
    assert "line 2" in cli.refusal("bd --lambdas @f.csv --mus 3")


def test_a_chain_from_standard_input(cli):
    assert cli.process("ctmc - --get pi(0)", "-1 1\n3 -3\n".encode("utf-16")).out == "0.75\n"
