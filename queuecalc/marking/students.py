"""Whose answer each row of a table is."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from queuecalc.errors import quoted
from queuecalc.marking.problem_sets import name_key, quantity_key
from queuecalc.reading.tables import Table

Cells: TypeAlias = Mapping[str, str]

_COLUMNS = ("student", "student_id", "name", "email", "id")  # in order of preference


def identify(table: Table, rows: Sequence[Cells]) -> tuple[list[str | None], list[str]]:
    """The student of each row, or None without a student column, and notes on what was assumed."""
    column = next((key for key in _COLUMNS if key in table.keys), None)
    if column is None:
        return [None] * len(rows), _unnamed_notes(table, rows)
    notes = []
    if column in ("name", "id"):
        header = table.headers[table.keys.index(column)]
        notes.append(
            f"The column {quoted(header)} of {table.sheet.name} is taken to name the students. "
            "If it does not, rename it."
        )
    namesakes: dict[str, list[int]] = defaultdict(list)
    for i, row in enumerate(rows):
        # Not casefold, which makes Weiss of Weiß.
        namesakes[_spaced(row[column]).lower()].append(i)
    students: list[str | None] = [None] * len(rows)
    for places in namesakes.values():
        names = _told_apart([rows[i] for i in places], column, notes)
        for i, name in zip(places, names, strict=True):
            students[i] = name
    return students, notes


def _told_apart(rows: Sequence[Cells], column: str, notes: list[str]) -> list[str]:
    """A name for each of the rows whose names differ at most in case."""
    names = [_spaced(row[column]) for row in rows]
    spellings = list(dict.fromkeys(names))
    if not _answer_twice(rows, names):
        names = [rows[0][column]] * len(rows)
        if len(spellings) > 1:
            notes.append(f"{' and '.join(map(quoted, spellings))} are taken to be one student.")
    names = [name or "(no name)" for name in names]
    for other in ("student_id", "email", "email_address", "id"):
        values = [row.get(other, "").lower() for row in rows]
        if other == column or len(set(values) - {""}) <= len(set(names)):
            continue
        # An id may only number the rows.
        numbering = len(set(values)) == len(rows) and len(set(map(_question, rows))) > 1
        if other == "id" and (column != "name" or numbering):
            note = (
                "The column id is taken to number the rows. If it tells students apart, "
                "call it student id."
            )
            if note not in notes:
                notes.append(note)
            continue
        return [
            f"{name} ({value})" if value else name
            for name, value in zip(names, values, strict=True)
        ]
    return names


def _answer_twice(rows: Sequence[Cells], names: Sequence[str]) -> bool:
    """Whether two of the names answer one question, as two people would."""
    questions = list(map(_question, rows))
    return len(set(zip(questions, names, strict=True))) > len(set(questions))


def _question(row: Cells) -> tuple[str, str]:
    return name_key(row["problem"]), quantity_key(row["quantity"])


def _spaced(name: str) -> str:
    return " ".join(name.split())


def _unnamed_notes(table: Table, rows: Sequence[Cells]) -> list[str]:
    others = set(table.keys) - {"problem", "quantity", "answer", "unit"}
    if all(len({row[key] for row in rows}) < 2 for key in others):
        return []
    return [
        f"{table.sheet.name} has no column student, student id, name, email or id, so all its "
        "rows are marked as one student's."
    ]
