"""Answer sheets with a row per student, as Moodle, Canvas and Google Forms export them."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from queuecalc.errors import InputError, quoted
from queuecalc.language.tree import Node
from queuecalc.marking.problem_sets import Problem, name_key
from queuecalc.marking.students import STUDENT_COLUMNS
from queuecalc.reading.tables import Sheet, Table, column_key, find_header, missing_header

Asked: TypeAlias = tuple[Problem, Node]


def find_responses(
    sheet: Sheet, problems: Sequence[Problem], student: str | None
) -> tuple[Table, dict[int, Asked]]:
    """The table, and the question that each of its columns of answers belongs to."""
    questions = [(problem, quantity) for problem in problems for quantity in problem.ask]
    starts = [start for problem in problems for start in problem.columns]
    by_number = not starts
    if by_number:
        starts = [f"Response {i + 1}" for i in range(len(questions))]

    def score(cells: list[str]) -> int:
        return sum(bool(_starting_with(start, cells)) for start in starts)

    if (header := find_header(sheet, score, 1)) is None:
        wanted = "Response 1, Response 2, ..." if by_number else ", ".join(map(quoted, starts[:3]))
        raise missing_header(sheet, f"problem, quantity and answer, or with {wanted}")
    table = Table(sheet, header, lambda _: False, (*STUDENT_COLUMNS, column_key(student or "")))
    _check_every_question_has_a_column(table, problems, by_number, len(questions))
    columns: dict[int, Asked] = {}
    for start, question in zip(starts, questions, strict=True):
        found = _starting_with(start, table.headers)
        if len(found) != 1 or found[0] in columns:
            fault = "no header" if not found else "more than one header or question"
            raise InputError(
                f"{question[0].place}: {quoted(start)} starts {fault} in {sheet.name}."
            )
        columns[found[0]] = question
    return table, columns


def _check_every_question_has_a_column(
    table: Table, problems: Sequence[Problem], by_number: bool, questions: int
) -> None:
    if not by_number:
        if lacking := next((p for p in problems if p.ask and not p.columns), None):
            raise InputError(f"{lacking.place} has no columns, though other problems do. Add them.")
        return
    responses = sum(bool(re.match("response_[0-9]", key)) for key in table.keys)
    if responses != questions or any(problem.error for problem in problems):
        raise next((problem.error for problem in problems if problem.error), None) or InputError(
            f"{table.sheet.name} has {responses} responses, but {questions} quantities are asked "
            'for. Beside each ask, say where its answers are: columns = ["Response 1"].'
        )


def _starting_with(start: str, headers: Sequence[str]) -> list[int]:
    """A whole header wins, and Response 1 is not the start of Response 10."""
    key, keys = name_key(start), list(map(name_key, headers))
    pattern = re.compile(re.escape(key) + ("(?![0-9])" if key[-1:].isdecimal() else ""))
    whole = [i for i, other in enumerate(keys) if other == key]
    return whole or [i for i, other in enumerate(keys) if pattern.match(other)]
