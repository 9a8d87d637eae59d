"""P, E, Var and quantile of whichever random quantity an expression names."""

from decimal import Decimal
from fractions import Fraction

from queuecalc.errors import InputError, NoAnswerError, UndefinedError, quoted
from queuecalc.language.evaluator import Evaluator
from queuecalc.language.tree import Arithmetic, Conditional, Name, Node, Not, Number, Question, Test
from queuecalc.models.base import Model
from queuecalc.models.queues.process import share_of
from queuecalc.numbers.real import (
    NEARLY_ALL,
    Real,
    context,
    minus,
    over,
    times,
    to_decimal,
    to_exact,
    to_fraction,
)
from queuecalc.questions.counts import Count
from queuecalc.questions.times import Duration
from queuecalc.questions.variable import Variable, both

_FELT = Decimal("1e-20")
_MEANS = {"N": "L", "Nq": "Lq", "W": "W", "Wq": "Wq"}


def statistic(evaluator: Evaluator, model: Model, node: Question) -> Real:
    subject, *conditions = node.parts[0].joined_by(Conditional)
    if node.function == "E" and not conditions and isinstance(subject, Name):
        measure = _MEANS.get(subject.name, "")
        if measure in model.measure_names():
            return model.lookup(measure)
    for test in [subject, *conditions] if node.function == "P" else conditions:
        if not isinstance(test, Test):
            raise InputError(
                f"{quoted(node.text)}: {quoted(test.text)} is not an event. Write one like N>3 "
                "or Wq>0, or use pi(...) for one state."
            )
    if len(conditions) > 1:
        raise InputError(f"{quoted(node.text)}: join several conditions with 'and'.")
    variable, given = _variable(evaluator, model, node, subject, next(iter(conditions), None))
    whole = _chance_of_condition(variable, given, node)
    if node.function == "P":
        return _probability(variable, subject, given, whole)
    if node.function == "quantile":
        return variable.quantile(subject, given, _level(evaluator, node))
    mean = over(variable.total(subject, given), whole)
    if node.function == "E":
        return mean
    # About a point next to the mean, nothing cancels.
    centre = to_exact(context(20).plus(mean) if isinstance(mean, Decimal) else mean)
    offset = Arithmetic(subject, "-", Number(centre), node.text)
    square = Arithmetic(offset, "^", Number(2), node.text)
    second, bias = over(variable.total(square, given), whole), minus(mean, centre)
    if bias and times(bias, bias) > times(second, _FELT):  # perhaps only the rounding of the mean
        bias = over(variable.total(offset, given), whole)
    return evaluator.difference(second, times(bias, bias))


def _variable(
    evaluator: Evaluator, model: Model, node: Node, subject: Node, given: Node | None
) -> tuple[Variable, Node | None]:
    names = node.parts[0].names
    counts, durations = names & {"N", "Nq"}, names & {"W", "Wq"}
    if counts and durations:
        raise InputError(
            f"{quoted(node.text)} mixes a count with a time. N and Nq are seen at any moment, "
            "W and Wq by an arrival: ask about them separately."
        )
    if counts:
        return Count(evaluator, model, "Nq" in counts), given
    if not durations:
        raise InputError(f"{quoted(node.text)} names nothing random. Use N, Nq, W or Wq in it.")
    return Duration.of(evaluator, model, subject, given)


def _chance_of_condition(variable: Variable, given: Node | None, node: Node) -> Real:
    whole = variable.probability(given)
    if variable.noise and whole < variable.noise * 10**9:
        raise NoAnswerError(
            f"{quoted(node.text)} cannot be vouched for: its condition is too unlikely."
        )
    if not whole:
        raise UndefinedError(f"{quoted(node.text)} is undefined: its condition never holds.")
    return whole


def _probability(variable: Variable, event: Node, given: Node | None, whole: Real) -> Real:
    part = variable.probability(both(event, given))
    share: Real = over(part, whole)
    if isinstance(share, Decimal) and share > NEARLY_ALL:
        share = share_of(part, variable.probability(both(Not(event), given)))
    return to_decimal(share) if variable.noise else share


def _level(evaluator: Evaluator, node: Node) -> Fraction:
    level = to_fraction(evaluator.value(node.parts[1]))
    if not 0 <= level <= 1:
        raise InputError(
            f"{quoted(node.text)}: the level must be between 0 and 1. Write 0.95 or 95%."
        )
    return level
