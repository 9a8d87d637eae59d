"""A class's answers, from a table with a row per answer or a row per student."""

import re
from collections.abc import Container, Sequence
from typing import TypeAlias

from queuecalc import limits
from queuecalc.errors import InputError, quoted
from queuecalc.language.tree import Node
from queuecalc.marking.problem_sets import Problem, name_key, quantity_key
from queuecalc.marking.responses import Asked, find_responses
from queuecalc.marking.students import identify, one_per_row, student_column
from queuecalc.models.measures import DIMENSIONS
from queuecalc.reading.tables import Row, Sheet, Table, find_table, number_readings

_COLUMNS = ("problem", "quantity", "answer")

_Slot: TypeAlias = tuple[str | None, str, str]  # student, problem, quantity
Readings: TypeAlias = tuple[str, ...]  # what one answer can mean


class Answers:
    """`students` is [None] where the table has no such column. `student` names that column."""

    def __init__(self, sheet: Sheet, problems: Sequence[Problem], student: str | None) -> None:
        self._given: dict[_Slot, Readings | InputError] = {}
        self.notes: list[str] = []
        table = find_table(sheet, (*_COLUMNS, "student"), 3, lambda _: False)
        if table is not None and set(_COLUMNS) <= set(table.keys):
            students = self._by_answer(table, problems, student)
        else:
            students = self._by_student(*find_responses(sheet, problems, student), student)
        self.students = list(dict.fromkeys(students)) or [None]

    def _by_answer(
        self, table: Table, problems: Sequence[Problem], column: str | None
    ) -> list[str | None]:
        sheet = table.sheet
        asked = {name_key(problem.name): problem for problem in reversed(problems)}
        sheet.is_row = lambda cells: _is_row(cells, table, asked)
        rows = list(table.rows())
        records = [dict(zip(table.keys, row.cells, strict=False)) for row in rows]
        students = identify(table, records, column, self.notes)
        if not rows and len(table.keys) > len(_COLUMNS):
            raise InputError(f"{sheet.name} has a header but no answers.")
        for row, cells, student in zip(rows, records, students, strict=True):
            problem = asked.get(name_key(cells["problem"]))
            if problem and (quantity := _asked(problem, cells["quantity"])):
                answer = _with_unit(cells["answer"], cells.get("unit", ""))
                self._add(table, row, (student, problem.name, quantity.text), answer)
            elif not (problem and problem.error):
                self.notes.append(
                    f"{sheet.place(row.line)} is not marked: no problem {quoted(cells['problem'])} "
                    f"asks for {quoted(cells['quantity'])}."
                )
        return students

    def _by_student(
        self, table: Table, columns: dict[int, Asked], column: str | None
    ) -> list[str | None]:
        sheet = table.sheet
        sheet.is_row = lambda cells: len(cells) >= len(table.keys) > 2
        key = student_column(table, column, self.notes)
        if key is None:
            raise InputError(
                f"{sheet.name} has no column student, student id, name, email or id. Say which "
                f"names the students with --student: {', '.join(table.headers[:6])}, ..."
            )
        rows = []
        for row in table.rows():
            name = row.cells[table.keys.index(key)]
            if name.lower() in ("total", "overall average"):
                self.notes.append(f"{sheet.place(row.line)} is a summary, and is not marked.")
            elif name or any(row.cells[i].strip("-") for i in columns):
                rows.append(row)
            else:
                self.notes.append(f"{sheet.place(row.line)} has no student and no answer.")
        if not rows:
            raise InputError(f"{sheet.name} has a header but no answers.")
        students = one_per_row(table, rows, key, self.notes)
        for row, student in zip(rows, students, strict=True):
            for i, (problem, quantity) in columns.items():
                answer = "" if row.cells[i] == "-" else row.cells[i]  # Moodle's mark for none
                self._add(table, row, (student, problem.name, quantity.text), answer)
        return students

    def _add(self, table: Table, row: Row, slot: _Slot, text: str) -> None:
        place = table.sheet.place(row.line)
        answer: Readings | InputError
        try:
            answer = _readings(table, row, text)
        except InputError as error:
            answer = InputError(f"{place}: {error}")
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
