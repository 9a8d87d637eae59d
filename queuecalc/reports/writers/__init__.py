"""One writer for each format. Only the one that is used is imported."""

from importlib import import_module
from typing import TextIO

from queuecalc.reports.structure import Report

FORMATS = {
    "table": "terminal",
    "json": "json_text",
    "csv": "csv_text",
    "markdown": "markdown",
    "latex": "latex",
    "dot": "dot",
}


def write(report: Report, form: str, out: TextIO) -> None:
    import_module(f"{__name__}.{FORMATS[form]}").write(report, out)
