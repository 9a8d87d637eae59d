"""A class's answers, from a table with the columns problem, quantity, answer and student."""

import re
from collections.abc import Container, Iterable
from typing import TypeAlias

from queuecalc import limits
from queuecalc.errors import InputError, quoted
from queuecalc.language.tree import Node
from queuecalc.marking.problem_sets import Problem, name_key, quantity_key
from queuecalc.marking.students import identify
from queuecalc.models.measures import DIMENSIONS
from queuecalc.reading.tables import Row, Sheet, Table, find_table, missing_header, number_readings
from queuecalc.reading.text import Source

_COLUMNS = ("problem", "quantity", "answer")

_Slot: TypeAlias = tuple[str | None, str, str]  # student, problem, quantity
Readings: TypeAlias = tuple[str, ...]  # what one answer can mean


class Answers:
    """`students` is [None] where the table has no such column."""

    def __init__(self, source: Source, problems: Iterable[Problem]) -> None:
        sheet = Sheet(source)
        table = find_table(sheet, (*_COLUMNS, "student"), 3, lambda _: False)
        if table is None or not set(_COLUMNS) <= set(table.keys):
            raise missing_header(sheet, "problem, quantity and answer")
        asked = {name_key(problem.name): problem for problem in reversed(list(problems))}
        sheet.is_row = lambda cells: _is_row(cells, table, asked)
        rows = list(table.rows())
        records = [dict(zip(table.keys, row.cells, strict=False)) for row in rows]
        students, self.notes = identify(table, records)
        if not rows and len(table.keys) > len(_COLUMNS):
            raise InputError(f"{sheet.name} has a header but no answers.")
        self.students = list(dict.fromkeys(students)) or [None]
        self._given: dict[_Slot, Readings | InputError] = {}
        for row, cells, student in zip(rows, records, students, strict=True):
            place = f"{sheet.name} line {row.line}"
            problem = asked.get(name_key(cells["problem"]))
            if problem is None or not (quantity := _asked(problem, cells["quantity"])):
                if not (problem and problem.error):
                    self.notes.append(
                        f"{place} is not marked: no problem {quoted(cells['problem'])} asks for "
                        f"{quoted(cells['quantity'])}."
                    )
                continue
            answer: Readings | InputError
            try:
                answer = _readings(table, row, _with_unit(cells["answer"], cells.get("unit", "")))
            except InputError as error:
                answer = InputError(f"{place}: {error}")
            slot = student, problem.name, quantity.text
            if answer != ("",) and self._given.setdefault(slot, answer) != answer:
                self._given[slot] = InputError(f"{place} gives a second, different answer.")

    def readings(self, student: str | None, problem: Problem, quantity: Node) -> Readings:
        answer = self._given.get((student, problem.name, quantity.text), InputError("no answer"))
        if isinstance(answer, InputError):
            raise answer
        return answer


def _is_row(cells: list[str], table: Table, problems: Container[str]) -> bool:
    """Whether a line inside a quote is somebody's answer, be it to a misspelt problem."""
    row = dict(zip(table.keys, cells, strict=False))
    if "problem" not in row or "quantity" not in row:
        return False
    return name_key(row["problem"]) in problems or row["quantity"].strip() in DIMENSIONS


def _with_unit(answer: str, unit: str) -> str:
    """A cell under `unit` belongs to an answer that ends in a number."""
    return (
        f"{answer} {unit.removeprefix('1')}"
        if unit.strip("-1") and re.search(r"[\d.)]$", answer)
        else answer
    )


def _readings(table: Table, row: Row, answer: str) -> Readings:
    table.check_width(row)
    if len(answer) > limits.EXPRESSION_LENGTH:
        raise InputError(
            f"the answer is longer than the limit of {limits.EXPRESSION_LENGTH:,} characters."
        )
    return number_readings(answer)


def _asked(problem: Problem, text: str) -> Node | None:
    key = quantity_key(text)
    keys = {quantity_key(node.text): node for node in problem.ask}
    alike = [node for other, node in keys.items() if other.lower() == key.lower()]
    return keys.get(key) or (alike[0] if len(alike) == 1 else None)
