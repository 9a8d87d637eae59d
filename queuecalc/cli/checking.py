"""--expect and the check command."""

from queuecalc.cli.arguments import Arguments
from queuecalc.cli.output import deliver
from queuecalc.cli.targets import protect_inputs
from queuecalc.errors import InputError
from queuecalc.marking.claims import judge, read_tolerance
from queuecalc.marking.grading import Check, Marks, grade
from queuecalc.marking.problem_sets import read_problems
from queuecalc.marking.runs import named_files
from queuecalc.models.base import Model
from queuecalc.questions.asking import read_question
from queuecalc.reports.marks import MarkSheet


def expectations(model: Model, given: Arguments) -> MarkSheet:
    tolerance = read_tolerance("--tol", given["tol"][0]) if "tol" in given else None
    tests = [read_question("--expect", text, test=True) for text in given["expect"]]
    checks = [Check(judge(model, test, tolerance), exact=model.exact) for test in tests]
    notes = model.caveats()
    if tolerance and not any(part.kind in ("=", "!=") for test in tests for part in test.walk()):
        notes.append("--tol applies only to =, and these checks have none.")
    return MarkSheet(Marks(checks, [], [], notes), given.digits)


def check(given: Arguments) -> int:
    if "file" not in given:
        raise InputError("check needs a problem set. Give a TOML file, as in: check homework.toml")
    form, digits = given.format, given.digits
    problems = read_problems(given["file"])
    if "junit" in given:
        named = [path for problem in problems for path in named_files(problem.run, problem.folder)]
        protect_inputs(
            "--junit", given["junit"][0], given["file"] + given.get("answers", []) + named
        )
    marks = grade(problems, given.one("answers"), "exact" in given)
    if "junit" in given:
        from queuecalc.reports.writers.junit import write_junit

        write_junit(marks, given["junit"][0])
    return deliver(MarkSheet(marks, digits), form)
