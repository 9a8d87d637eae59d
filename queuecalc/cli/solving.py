"""A model command: decide which reports its options ask for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from queuecalc.cli.arguments import Arguments
from queuecalc.cli.commands import SHARED
from queuecalc.cli.output import deliver
from queuecalc.cli.targets import protect_inputs
from queuecalc.errors import InputError
from queuecalc.models.base import Model
from queuecalc.models.catalog import KINDS, build
from queuecalc.models.inputs import Setting, read_inputs
from queuecalc.models.options import flag
from queuecalc.reports.structure import Joined, Report
from queuecalc.reports.style import Style

if TYPE_CHECKING:
    from queuecalc.language.tree import Node

Asked: TypeAlias = Sequence[tuple[str, "Node"]]


def solve(given: Arguments) -> int:
    kind = KINDS[given.command.name]
    _refuse_what_would_be_ignored(given)
    typed = {name: given[name][0] for name in kind.options if name in given}
    setting = Setting("exact" in given, memory={})
    asked: Asked = []
    if "get" in given:
        from queuecalc.questions.asking import read_question

        asked = [(text.strip(), read_question("--get", text)) for text in given["get"]]
    if "plot" in given:
        from queuecalc.reports.plots import check_target

        check_target(given["plot"][0])
        paths = [text[1:] for text in typed.values() if text.startswith("@")]
        protect_inputs(
            "--plot", given["plot"][0], paths + given.get("file", []) + given.get("from", [])
        )
    if any(option.name in given for option in SHARED["Planning"]):
        from queuecalc.cli.plans import run_plan
        from queuecalc.planning.plan import Plan

        plan = Plan(kind, typed, given, setting)
        if isinstance(model := run_plan(plan, given, asked), int):
            return model
        notes = plan.notes
        if plan.goal and not asked:
            notes.insert(0, f"This is {plan.goal.describe()}.")
    else:
        model, notes = build(read_inputs(kind.name, typed, setting)), []
    style = Style(model.exact, given.digits)
    report = _report(model, style, given, asked)
    if setting.exact and not model.exact:
        notes.append("--exact: the value found is not a simple fraction, so results are decimals.")
    report.notes[:0] = notes
    if "plot" in given:
        from queuecalc.reports.plots import plot_distribution

        plot_distribution(given["plot"][0], model, style, given.one("states"))
    return deliver(report, given.format)


def _refuse_what_would_be_ignored(given: Arguments) -> None:
    if "tol" in given and "expect" not in given:
        raise InputError("--tol is the tolerance of --expect. Give --expect as well.")
    instead = [name for name in ("get", "expect", "explain") if name in given]
    if "states" in given and instead and not {"show", "plot"} & given.keys():
        raise InputError(
            f"--states has no table to act on beside {flag(instead[0])}. Leave one out."
        )
    if (
        given.digits
        and instead == ["expect"]
        and given.format not in ("json", "csv")
        and "show" not in given
    ):
        raise InputError(
            "--digits has nothing to act on beside --expect. To allow for rounding, give --tol."
        )
    if given.format == "dot" and (instead or given.setdefault("show", ["diagram"]) != ["diagram"]):
        raise InputError("--format dot holds only the rate diagram: use it with --show diagram.")
    timing = [name for name in ("at", "start") if name in given]
    if timing and "show" in given and not instead and "plot" not in given:
        raise InputError(
            f"--show prints rates, which {flag(timing[0])} does not change. Leave one out."
        )


def _report(model: Model, style: Style, given: Arguments, asked: Asked) -> Report:
    parts: list[Report] = []
    states = given.one("states")
    for what in dict.fromkeys(given.get("show", ())):
        from queuecalc.reports.diagram import RateDiagram
        from queuecalc.reports.matrices import Matrices

        if what == "diagram":
            parts.append(RateDiagram(model, style, states, given.format in ("dot", "json", "csv")))
        else:
            parts.append(Matrices(model, style, what, states))
    if "explain" in given:
        from queuecalc.reports.worked.solution import WorkedSolution

        parts.append(WorkedSolution(model, style, asked))
    elif asked:
        from queuecalc.reports.values import Values

        parts.append(Values(model, style, asked))
    if "expect" in given:
        from queuecalc.cli.checking import expectations

        parts.append(expectations(model, given))
    if not parts:
        return _usual_report(model, style, states)
    return parts[0] if len(parts) == 1 else Joined(parts)


def _usual_report(model: Model, style: Style, states: str | None) -> Report:
    if model.inputs.model == "ctmc" and model.at is None:
        from queuecalc.reports.chain_summary import ChainSummary

        return ChainSummary(model, style, states)
    if model.inputs.model == "ctmc" and "start" not in model.parameters():
        from queuecalc.reports.matrices import Matrices

        return Matrices(model, style, "transition", states)
    from queuecalc.reports.summary import Summary

    return Summary(model, style, states)
