import contextlib
import csv
import io
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from queuecalc.cli.app import run

ROOT = Path(__file__).parent.parent

_QUIET = {"database": None, "deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=150, **_QUIET)
settings.register_profile("long", max_examples=5000, **_QUIET)
settings.load_profile("quick")


def _refuse_constant(name):
    raise AssertionError(f"{name} is not strict JSON")


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=_refuse_constant)

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


class Command:
    """queuecalc in this process. A line is split as a shell would; further words stay whole."""

    def __call__(self, line, *words):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = run([*shlex.split(line), *words])
        return Result(status, out.getvalue(), err.getvalue())

    def ok(self, line, *words):
        result = self(line, *words)
        assert result.status == 0, result.err
        return result

    def get(self, line, expression):
        return self.ok(line, "--get", expression).out.strip()

    def value(self, line, expression):
        return float(self.get(line, expression))

    def refusal(self, line, *words, status=2):
        result = self(line, *words)
        assert (result.status, result.out) == (status, ""), result
        return result.err

    def start(self, line, *, python=(), stdout=subprocess.PIPE, **variables):
        """queuecalc as a process of its own."""
        environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": ""} | variables
        command = [sys.executable, *python, "-m", "queuecalc", *shlex.split(line)]
        pipes = {"stdin": subprocess.PIPE, "stdout": stdout, "stderr": subprocess.PIPE}
        return subprocess.Popen(command, env=environment, **pipes)

    def process(self, line, stdin=b"", **options):
        with self.start(line, **options) as process:
            out, err = process.communicate(stdin)
        return Result(process.returncode, (out or b"").decode("latin-1"), err.decode("latin-1"))


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """The command, in an empty folder and on a screen of 100 columns."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    return Command()


@pytest.fixture
def save(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())

    return write


@pytest.fixture
def root():
    return ROOT
