"""The values that classic slips would give. Each is named to follow 'would come from'."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from queuecalc.arithmetic import Real
from queuecalc.errors import QueuecalcError
from queuecalc.language.dimensions import dimension
from queuecalc.language.tree import Node, make, number
from queuecalc.models.base import Model
from queuecalc.models.catalog import build
from queuecalc.models.inputs import Inputs
from queuecalc.models.measures import DIMENSIONS
from queuecalc.models.options import OPTIONS, RECIPROCAL, flag
from queuecalc.models.process import Process
from queuecalc.models.queue import Queue
from queuecalc.questions.asking import ask, question
from queuecalc.reading.units import MILLISECONDS, Amount

# What a slip is called, then the inputs and the question as the student took them.
_Slip: TypeAlias = tuple[str, Inputs | None, Node]

_PAIRS = {"W": "Wq", "Wq": "W", "L": "Lq", "Lq": "L", "N": "Nq", "Nq": "N"}
_EDGES = {">": ">=", ">=": ">", "<": "<=", "<=": "<"}
_PLURALS = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours"}
_SHARES = "taking a share of time for a share of arrivals"


@lru_cache(maxsize=256)
def slips(model: Model, quantity: Node) -> list[tuple[str, Real]]:
    values = []
    for source in (_arrival_rate, _pairs, _room, _edges, _reciprocals, _units, _shares):
        with suppress(QueuecalcError):
            for words, inputs, node in source(model, quantity):
                with suppress(QueuecalcError):
                    if inputs or node != quantity:
                        values.append((words, ask(build(inputs) if inputs else model, node)))
    return values


def _renamed(node: Node, names: Mapping[str, str], inside: bool = False) -> Node:
    """Names replaced by expressions; within P(...) and its kin only if `inside`."""

    def change(part: Node) -> Node | None:
        if part.kind == "name" and part.value in names:
            return question(names[part.value])
        return part if part.is_question and not inside else None

    return node.rewritten(change)


def _arrival_rate(model: Model, node: Node) -> Iterator[_Slip]:
    if not isinstance(model, Process):
        return
    words = "using λ instead of the effective arrival rate"
    for lam in {model.chain.offered(0), model.parameters().get("lambda", 0)} - {0}:
        for names in (
            {"W": f"L/({lam})", "Wq": f"Lq/({lam})"},
            {"W": f"Lq/({lam}) + 1/mu", "Wq": f"L/({lam}) - 1/mu"},
            {"L": f"W*({lam})", "Lq": f"Wq*({lam})"},
            {"lambda_eff": f"{lam}", "throughput": f"{lam}", "utilization": "rho"},
        ):
            yield words, None, _renamed(node, names)


def _pairs(model: Model, node: Node) -> Iterator[_Slip]:
    for name in {part.value for part in node.walk() if part.kind == "name"} & _PAIRS.keys():
        yield f"giving {_PAIRS[name]} for {name}", None, _renamed(node, {name: _PAIRS[name]}, True)


def _room(model: Model, node: Node) -> Iterator[_Slip]:
    values, servers = model.inputs.values, model.servers
    key = "capacity" if "capacity" in values else "waiting_room"
    if isinstance(model, Queue) and servers and key in values:
        more, fewer = (model.inputs.changed(key, values[key] + n) for n in (servers, -servers))
        yield "taking the capacity for the waiting room (one place too many per server)", more, node
        if values[key] >= servers:
            words = "taking the waiting room for the capacity (one place too few per server)"
            yield words, fewer, node


def _edges(model: Model, node: Node) -> Iterator[_Slip]:
    for edge in (part for part in node.walk() if part.kind in _EDGES):
        other = make(_EDGES[edge.kind], *edge.parts, text=edge.text)
        signs = [kind.replace(">=", "≥").replace("<=", "≤") for kind in (other.kind, edge.kind)]
        changed = node.rewritten({edge: other}.get)
        yield f"using {signs[0]} for {signs[1]}", None, changed


def _typed_amounts(inputs: Inputs) -> dict[str, Amount]:
    timed = (OPTIONS[name] for name in inputs.typed if OPTIONS[name].dimension)
    return {option.key: option.read(inputs.typed[option.name]) for option in timed}


def _reciprocals(model: Model, node: Node) -> Iterator[_Slip]:
    inputs = both = model.inputs
    for key, typed in _typed_amounts(inputs).items():
        if key in RECIPROCAL and typed.value:
            was, taken = ("rate", "mean time")[:: -OPTIONS[key].dimension]
            words = f"taking the {was} {flag(inputs.typed_name(key))} for a {taken}"
            factor = inputs.values[key] / typed.value
            for value in {1 / inputs.values[key], 1 / typed.value, factor / typed.value}:
                yield words, inputs.changed(key, value), node
            both = both.changed(key, 1 / inputs.values[key])
    if both is not inputs:
        yield "mixing up each rate and its mean time", both, node


def _units(model: Model, node: Node) -> Iterator[_Slip]:
    inputs, unit = model.inputs, model.inputs.clock.unit
    if power := dimension(node, DIMENSIONS):
        factors = {"mixing up minutes and hours, a factor of 60": [Fraction(60), Fraction(1, 60)]}
        if unit is not None:
            order = list(MILLISECONDS)
            near = [u for u in order if abs(order.index(u) - order.index(unit)) <= 2]
            factors = {
                f"mixing up {_plural(other)} and {_plural(unit)}": [ratio, 1 / ratio]
                for other in near
                if (ratio := Fraction(MILLISECONDS[other], MILLISECONDS[unit])) != 1
            }
        for words, ratios in factors.items():
            for ratio in ratios:
                yield words, None, make("*", node, number(ratio**power))
    amounts = _typed_amounts(inputs)
    asked = [part.value for part in node.walk() if part.kind == "number"]
    others = {amount.unit for amount in (*amounts.values(), *asked)} - {unit, None}
    if unit is not None and others:
        words = f"not converting {' and '.join(sorted(_plural(u or '') for u in others))} to "
        raw = inputs._replace(values=inputs.values | {k: a.value for k, a in amounts.items()})

        def unconverted(part: Node) -> Node | None:
            if part.kind == "number" and part.unit:
                return make("number", value=part.value._replace(unit=unit))
            return None

        yield words + _plural(unit), raw, node
        yield words + _plural(unit), None, node.rewritten(unconverted)


def _plural(unit: str) -> str:
    return _PLURALS.get(unit, f"{unit}s")


def _shares(model: Model, node: Node) -> Iterator[_Slip]:
    yield _SHARES, None, _renamed(node, {"p_wait": "p_all_busy", "p_block": "pi(capacity)"})
    yield _SHARES, None, _renamed(node, {"p_wait": "P(servers<=N<capacity)"})
    words = "taking a share of arrivals for a share of time"
    yield words, None, _renamed(node, {"p_all_busy": "p_wait"})
    if node.text.replace(" ", "") == "P(Wq>0)":
        yield _SHARES, None, question("p_all_busy")
