"""Running problem sets, and marking a class against them."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from queuecalc.errors import InputError, QueuecalcError, located
from queuecalc.language.tree import Node
from queuecalc.marking.answers import Answers, Readings
from queuecalc.marking.claims import Tolerance, Verdict, judge_answer, judge_text
from queuecalc.marking.problem_sets import Problem
from queuecalc.marking.spellings import DATE_ADVICE, may_be_date, read_answer
from queuecalc.models.base import Model
from queuecalc.numbers.real import Real
from queuecalc.numbers.units import unit_label
from queuecalc.questions.asking import ask, dimension_in


class Check(NamedTuple):
    verdict: Verdict
    problem: Problem | None = None
    student: str | None = None
    exact: bool = False


class KeyEntry(NamedTuple):
    problem: Problem
    quantity: str
    value: Real
    unit: str
    exact: bool


class Score(NamedTuple):
    student: str
    passed: int
    asked: int


class Marks(NamedTuple):
    checks: list[Check]
    key: list[KeyEntry]
    errors: list[tuple[Problem, QueuecalcError]]
    notes: list[str]

    @property
    def passed(self) -> int:
        return sum(check.verdict.passed for check in self.checks)

    @property
    def failed(self) -> int:
        return len(self.checks) - self.passed

    @property
    def exit_code(self) -> int:
        return min((error.exit_code for _, error in self.errors), default=int(self.failed > 0))

    def scores(self) -> list[Score]:
        asked = Counter(check.student for check in self.checks)
        passed = Counter(check.student for check in self.checks if check.verdict.passed)
        return [Score(name, passed[name], count) for name, count in asked.items() if name]


def grade(
    problems: Sequence[Problem], answers: Answers | None, model_of: Callable[[Problem], Model]
) -> Marks:
    if answers and not any(problem.ask or problem.error for problem in problems):
        raise InputError("--answers has nothing to be checked against: no problem has ask.")
    marks = Marks([], [], [], answers.notes if answers else [])
    for problem in problems:
        if problem.error:
            marks.errors.append((problem, problem.error))
            continue
        try:
            _run(problem, model_of(problem), answers, marks)
        except QueuecalcError as error:
            marks.errors.append((problem, located(problem.place, error)))
    return marks


def _run(problem: Problem, model: Model, answers: Answers | None, marks: Marks) -> None:
    # The true values come first, so that a fault in the problem is never charged to a student.
    problem = problem.read_for(model)
    values = [ask(model, quantity) for quantity in problem.ask]
    verdicts = [judge_text(model, test.text, problem.tolerance) for test in problem.expect]
    marks.checks.extend(Check(verdict, problem, None, model.exact) for verdict in verdicts)
    for quantity, value in zip(problem.ask, values, strict=True):
        if answers is None:
            unit = unit_label(model.inputs.clock.unit, dimension_in(model, quantity))
            marks.key.append(KeyEntry(problem, quantity.text, value, unit, model.exact))
            continue
        marked: dict[Readings, Verdict] = {}
        for student in answers.students:
            try:
                readings = answers.readings(student, problem, quantity)
            except InputError as error:
                verdict = _refused(quantity.text, value, error)
            else:
                if readings not in marked:
                    tried = [_mark(model, quantity, value, r, problem.tolerance) for r in readings]
                    marked[readings] = next((v for v in tried if v.passed), tried[0])
                verdict = marked[readings]
            marks.checks.append(Check(verdict, problem, student, model.exact))


def _mark(
    model: Model, quantity: Node, value: Real, text: str, tolerance: Tolerance | None
) -> Verdict:
    claim = f"{quantity.text} = {text}"
    if text.replace(" ", "").startswith((f"{quantity.text}=", f"{quantity.text}≈")):
        claim = text
    try:
        answers = _readings(text, model, quantity)
        verdicts = [judge_answer(model, quantity, answer, tolerance) for answer in answers]
        verdict = next((verdict for verdict in verdicts if verdict.passed), verdicts[0])
    except QueuecalcError as error:
        return _refused(claim, value, error)
    if not verdict.passed and may_be_date(text):
        return Verdict(claim, False, value, f"{verdict.reason}. The answer {DATE_ADVICE}")
    return verdict._replace(claim=claim)


def _readings(text: str, model: Model, quantity: Node) -> list[Node]:
    try:
        return [read_answer(text, model.inputs.bound(quantity))]
    except InputError:
        if model.kind.algebra is None:
            raise
    from queuecalc.questions.formulas import formula_answers

    return formula_answers(text, model, quantity)


def _refused(claim: str, value: Real, error: QueuecalcError) -> Verdict:
    return Verdict(claim, False, value, str(error).partition("\n")[0])
