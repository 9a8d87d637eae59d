"""An expression evaluated against a model."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, Self

from queuecalc.arithmetic import Real, to_decimal
from queuecalc.errors import (
    InputError,
    LimitError,
    NoAnswerError,
    QueuecalcError,
    located,
    quoted,
    suggestion,
)
from queuecalc.language.dimensions import resolved
from queuecalc.language.evaluator import Comparison, Evaluator
from queuecalc.language.syntax import parse
from queuecalc.language.tree import ARITHMETIC, Node
from queuecalc.models.base import Model
from queuecalc.models.catalog import build
from queuecalc.models.measures import DIMENSIONS

_STATISTICS = ("P", "E", "Var", "quantile")
_FUNCTIONS = (*_STATISTICS, "pi", "passage", "service_level", *ARITHMETIC)


class Answer(NamedTuple):
    value: Real
    comparisons: list[Comparison]


@lru_cache(maxsize=4096)
def question(text: str) -> Node:
    return checked(parse(text))


def checked(node: Node) -> Node:
    """The expression with its times read as times, if its dimensions agree."""
    return resolved(node, DIMENSIONS)


def read_question(option: str, text: str, test: bool = False) -> Node:
    try:
        node = question(text)
    except QueuecalcError as error:
        raise located(option, error) from None
    if test and not node.is_test:
        raise InputError(f"{option}: {quoted(text)} is not a test. Write one like 'Wq < 0.5'.")
    return node


def ask(model: Model, node: Node) -> Real:
    return Asker(model).answer(node).value


class Asker(Evaluator):
    def __init__(self, model: Model) -> None:
        super().__init__(model.inputs.clock)
        self.model = model

    def answer(self, node: Node) -> Answer:
        """Where rounding may have decided the result, a small model is solved in fractions."""
        try:
            value = self.value(node)
        except ArithmeticError:
            raise NoAnswerError(f"{quoted(node.text)} is too extreme to be computed.") from None
        model = self.model
        if self.doubtful and not model.exact and model.small():
            try:
                return self.on(build(model.inputs.with_exact(True))).answer(node)
            except LimitError:
                pass
        return Answer(value, self.comparisons)

    def on(self, model: Model) -> Self:
        return type(self)(model)

    def name(self, name: str) -> Real:
        value = self.model.lookup(name)
        self.tie = max(self.tie, self.model.tie)
        return value

    def ask(self, node: Node) -> Real:
        function, count = node.value, len(node.parts)
        if function not in _FUNCTIONS:
            hint = suggestion(function, _FUNCTIONS)
            raise InputError(f"The function {quoted(function)} is unknown. {hint}")
        wanted = 2 if function in ("quantile", "passage") else 1
        if count < wanted or (count > wanted and function != "passage"):
            takes = "two arguments" if wanted == 2 else "one argument"
            raise InputError(f"{quoted(node.text)}: {function} takes {takes}, not {count}.")
        value = self._asked(node)
        self.tie = max(self.tie, self.model.tie)
        return value

    def _asked(self, node: Node) -> Real:
        model, first = self.model, node.parts[0]
        if node.value == "service_level":
            if (t := self.time(first)) < 0:
                raise InputError(f"{quoted(node.text)}: a time cannot be negative.")
            return model.service_level(t)
        if node.value == "passage":
            return model.passage(self.state(first), set(map(self.state, node.parts[1:])))
        if node.value == "pi":
            state, pi = self.state(first), model.distribution
            return to_decimal(pi.probability(state)) if pi.noise else pi.probability(state)
        from queuecalc.questions.statistics import statistic

        return statistic(self, model, node)

    def state(self, node: Node) -> int:
        model = self.model
        name = node.value if node.kind == "text" else node.text
        if (state := model.named_state(name)) is not None:
            return state
        if node.kind != "text" and not node.unit and node.names <= model.parameters().keys():
            name = str(Fraction(self.fraction(node)))
        try:
            return model.state(name)
        except InputError as error:
            raise located("A state", error) from None
