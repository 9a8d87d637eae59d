"""Strict JSON, streamed. The json module alone cannot write a number beyond a float's range."""

import json
from collections.abc import Iterator
from typing import TextIO

from queuecalc.reports.structure import Json, Numeral, Report


def write(report: Report, out: TextIO) -> None:
    out.writelines(_pieces(report.data(), "\n"))
    out.write("\n")


def _pieces(value: Json, margin: str) -> Iterator[str]:
    """An object gets a line per key, and a list a line per row."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        for i, (key, item) in enumerate(value.items()):
            yield f"{',' if i else '{'}{inner}{json.dumps(key)}: "
            yield from _pieces(item, inner)
        yield margin + "}"
    elif isinstance(value, Iterator) or (
        value and isinstance(value, list) and isinstance(value[0], dict | list)
    ):
        opener = "["
        for item in value:
            yield opener + inner + _inline(item)
            opener = ","
        yield "[]" if opener == "[" else margin + "]"
    else:
        yield _inline(value)


def _inline(value: Json) -> str:
    if isinstance(value, Numeral):
        return value
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)}: {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value)
