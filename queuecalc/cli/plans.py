"""Running a search, a sweep or a table of scenarios."""

import copy
from collections.abc import Sequence

from queuecalc.cli.arguments import Arguments
from queuecalc.cli.output import deliver
from queuecalc.cli.progress import Progress
from queuecalc.errors import InputError
from queuecalc.language.tree import Node
from queuecalc.models.base import Model
from queuecalc.models.options import flag
from queuecalc.planning.plan import Plan
from queuecalc.planning.rows import Rows
from queuecalc.reports.many import Many


def run_plan(plan: Plan, given: Arguments, asked: Sequence[tuple[str, Node]]) -> Model | int:
    """The one model that the plan picks, or the exit status after its rows are printed."""
    total = None if plan.scenarios else plan.size
    with Progress(total) as progress:
        plan.on_case = progress.advance
        if plan.many:
            return _print_rows(plan, given, asked, progress)
        model = plan.solve()
    if plan.cost and plan.sweeps and "plot" in given and "states" not in given:
        from queuecalc.reports.plots import plot_rows

        sweep = copy.copy(plan)
        sweep.cost = None
        rows = Rows(sweep, [(plan.cost.text, plan.cost), *asked])
        plot_rows(given.pop("plot")[0], rows, list(rows))
    return model


def _print_rows(
    plan: Plan, given: Arguments, asked: Sequence[tuple[str, Node]], progress: Progress
) -> int:
    for name in ("expect", "explain", "show", "states"):
        if name in given:
            option = "--format dot" if given.format == "dot" else flag(name)
            raise InputError(
                f"{option} is for one model, but this gives many rows. Use --get for their "
                "columns, or --minimize to pick one."
            )
    rows = Rows(plan, asked, keep="plot" in given)
    status = deliver(Many(rows, given.digits), given.format, progress)
    if "plot" in given:
        from queuecalc.reports.plots import plot_rows

        plot_rows(given["plot"][0], rows, rows.kept)
    return status
