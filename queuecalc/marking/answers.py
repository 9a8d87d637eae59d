"""A class's answers, from a table with the columns problem, quantity, answer and student."""

from collections.abc import Iterable
from typing import TypeAlias

from queuecalc.errors import InputError, located, quoted
from queuecalc.language.syntax import parse
from queuecalc.language.tree import Node
from queuecalc.marking.problem_sets import Problem, name_key, quantity_key
from queuecalc.reading.tables import Sheet, find_table, missing_header
from queuecalc.reading.text import Source

_COLUMNS = ("problem", "quantity", "answer")
_TRUTH = {"true": "1", "yes": "1", "false": "0", "no": "0", "∞": "inf", "infinity": "inf"}

_Slot: TypeAlias = tuple[str | None, str, str]  # student, problem, quantity


class Answers:
    """`students` is [None] where the table has no such column."""

    def __init__(self, source: Source, problems: Iterable[Problem]) -> None:
        sheet = Sheet(source)
        table = find_table(sheet, (*_COLUMNS, "student"), 3, "answer".__eq__)
        if table is None or not set(_COLUMNS) <= set(table.keys):
            raise missing_header(sheet, "problem, quantity and answer")
        asked = {name_key(problem.name): problem for problem in reversed(list(problems))}
        students: dict[str, str | None] = {} if "student" in table.keys else {"": None}
        self._given: dict[_Slot, str | InputError] = {}
        self.notes: list[str] = []
        for row in table.rows():
            cells = dict(zip(table.keys, row.cells, strict=False))
            place = f"{sheet.name} line {row.line}"
            name = cells.get("student", "")
            student = students.setdefault(name_key(name), name or "(no name)")
            problem = asked.get(name_key(cells["problem"]))
            if problem is None or not (quantity := _asked(problem, cells["quantity"])):
                if not (problem and problem.error):
                    self.notes.append(
                        f"{place} is not marked: no problem {quoted(cells['problem'])} asks for "
                        f"{quoted(cells['quantity'])}."
                    )
                continue
            answer: str | InputError
            try:
                table.check_width(row)
                answer = sheet.number(cells["answer"])
            except InputError as error:
                answer = InputError(f"{place}: {error}")
            slot = student, problem.name, quantity.text
            if answer and self._given.setdefault(slot, answer) != answer:
                self._given[slot] = InputError(f"{place} gives a second, different answer.")
        if not students:
            raise InputError(f"{sheet.name} has a header but no answers.")
        self.students = list(students.values())

    def text(self, student: str | None, problem: Problem, quantity: Node) -> str:
        answer = self._given.get((student, problem.name, quantity.text), InputError("no answer"))
        if isinstance(answer, InputError):
            raise answer
        return answer


def _asked(problem: Problem, text: str) -> Node | None:
    key = quantity_key(text)
    keys = {quantity_key(node.text): node for node in problem.ask}
    alike = [node for other, node in keys.items() if other.lower() == key.lower()]
    return keys.get(key) or (alike[0] if len(alike) == 1 else None)


def read_answer(text: str) -> Node:
    """Only a constant: 'W' must not be a right answer for W."""
    try:
        node = parse(_TRUTH.get(text.lower(), text))
    except InputError as error:
        raise located(f"the answer {quoted(text)} is unreadable", error) from None
    if not node.constant or any(part.is_test for part in node.walk()):
        raise InputError(f"the answer {quoted(text)} is not a number.")
    return node
