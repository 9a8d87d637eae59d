"""Reading a question or an answer for a model with letters."""

import re
from collections.abc import Collection

from queuecalc import limits
from queuecalc.errors import InputError, quoted
from queuecalc.language.handwriting import readings
from queuecalc.language.syntax import parse, refuse_half_comparisons
from queuecalc.language.tree import (
    FUNCTIONS,
    Comparison,
    Function,
    Node,
    Number,
    Question,
    Test,
    letters,
    substituted,
)
from queuecalc.models.base import Model
from queuecalc.models.measures import DIMENSIONS
from queuecalc.models.options import names_in_rules
from queuecalc.numbers.units import SPELLINGS
from queuecalc.questions.asking import FIXED_NAMES, QUESTIONS, checked


def handwritten(text: str, model: Model, more: Collection[str] = ()) -> list[Node]:
    """Each way to read it. It may use the model's letters and `more`."""
    if len(text) > limits.EXPRESSION_LENGTH:
        parse(text)
    known = {*model.inputs.own_names, *more}
    own = known | {
        name
        for name in ("lambda", "mu", "rho")
        if name in (*model.parameters(), *model.measure_names())
    }
    words = {*FUNCTIONS, *QUESTIONS, *DIMENSIONS, *model.measure_names(), "ln", "inf", "served"}
    words -= {"at"} if {"a", "t"} <= own else set()
    formula, unit = _without_unit(text, model, known)
    nodes = []
    for spelling in readings(formula, own, words):
        head, equals, side = spelling.rpartition("=")
        spelling = f"{head}{equals}({side}) {unit}" if unit else spelling
        node = checked(parse(spelling, own))
        refuse_half_comparisons(node, (FIXED_NAMES - known) | set(model.inputs.letters))
        if "e" not in known:
            node = substituted(node, {"e": Function("exp", Number(1))})
        node.text = text.strip()
        nodes.append(_as_typed(node, text))
    return nodes


def _without_unit(text: str, model: Model, letters: Collection[str]) -> tuple[str, str]:
    """A unit that stands apart at the end is that of the whole formula, not of its last factor."""
    match = re.fullmatch(r"(.*[^\s/])\s+([a-z]+)\s*", text)
    if match and match[2] not in letters and not re.search(r"\bper$|[<>]\s*[^()]*$", match[1]):
        if match[2] in SPELLINGS and model.inputs.clock.unit:
            return match[1], match[2]
        if match[2] in ("customers", "people", "jobs", "calls"):
            return match[1], ""
    return text, ""


def _as_typed(node: Node, text: str) -> Node:
    """The sides of a claim keep their own spelling, for messages."""
    sides = re.split(r"(?<![<>!=])==?(?![^()]*\))", text)
    if isinstance(node, Comparison) and len(sides) == 2:
        for part, side in zip(node.parts, sides, strict=True):
            part.text = side.strip()
    return node


def formula_answers(text: str, model: Model, quantity: Node) -> list[Node]:
    """A student may use the problem's letters, rho and offered_load, but no other measure."""
    measures = {*DIMENSIONS, *model.measure_names(), *names_in_rules(model.inputs.given.values())}
    free = letters(quantity) - measures
    given = {"lambda", "mu", "rho", "offered_load"} & {*model.parameters(), *model.measure_names()}
    allowed = {*model.inputs.letters, *model.inputs.named, *free, *(given - {quantity.text})}
    nodes = handwritten(re.split("[=≈]", text)[-1], model, free)
    for node in nodes:
        if any(isinstance(part, Question | Test) for part in node.walk()):
            raise InputError(f"the answer {quoted(text)} is not a formula.")
        if others := sorted(letters(node) - allowed):
            raise InputError(
                f"the answer uses {others[0]}, but may use only {', '.join(sorted(allowed))}."
            )
    return nodes
