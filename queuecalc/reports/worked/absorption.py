"""The steps behind the law of a passage, and behind the time spent in states."""

import numpy as np

from queuecalc.models.interfaces import with_chain
from queuecalc.models.regions import Region
from queuecalc.numbers.real import INFINITY, ONE, ZERO
from queuecalc.reports.matrices import Matrix
from queuecalc.reports.structure import Words
from queuecalc.reports.worked.steps import Page
from queuecalc.solver.chains.chain import Chain

_SHOWN = 8


def law_steps(page: Page, text: str, start: int, target: Region, raced: bool) -> None:
    model = with_chain(page.model)
    discrete = model.graph().stay is not None
    page.step(f"The passage as a random time: {text}")
    page.say(
        f"Make the target absorbing. Let Q be {'P' if discrete else 'G'} among the other states, "
        "r their moves into the target, and a the row that marks the start."
    )
    page.write("P(T > t) = a·Q^{t}·1" if discrete else "P(T > t) = a·exp(t·Q)·1")
    _fundamental_matrix(page, start, target)
    page.say("Conditioning on the first step gives the chance of arriving and the moments.")
    second = "2·a·N^{2}·1 - a·N·1" if discrete else "2·a·N^{2}·1"
    page.write(f"P(T < ∞) = a·N·r,  E(T) = a·N·1,  E(T^{{2}}) = {second}")
    if raced:
        page.say("In a race the other target absorbs too, and a·N·r is the chance of being first.")
    mean = model.first_passage(start, target).moment(1)
    page.write("@ = @", Words(text), mean, dimension=None if mean == INFINITY else 1)


def time_in_steps(page: Page, text: str) -> None:
    model = with_chain(page.model)
    page.step(f"Time in states: {text}")
    if model.since is not None:
        page.say("This is their share of the period, times its length.")
        return
    page.say("Let Q be the moves among the transient states. A recurrent state gets endless time.")
    _fundamental_matrix(page, model.origin, None)
    page.say("Add the start's row of N over the states that are asked about.")


def _fundamental_matrix(page: Page, start: int, target: Region | None) -> None:
    """With its entries, if few states come before the end."""
    model = with_chain(page.model)
    graph = model.graph()
    page.say("The fundamental matrix has the mean time in the column's state, from the row's.")
    page.write("N = (I - Q)^{-1}" if graph.stay else "N = (-Q)^{-1}")

    def ends(state: int) -> bool:
        if target is None or target.test is None:
            return target is not None and state in target.states
        return bool(model.first_passage(state, target).at_most(ZERO))

    states = [start]
    for state in states:
        if graph.finer or len(states) > 2 * _SHOWN:
            return
        if state == start or not ends(state):
            states += [to for to in graph.moves(state) if to not in states]
    states.sort()
    moves = ((i, graph.moves(n)) for i, n in enumerate(states) if not ends(n))
    edges = ((i, states.index(to), rate) for i, out in moves for to, rate in out.items())
    chain = Chain.of_edges(len(states), edges)
    live = ~np.isin(chain.class_of, chain.closed)
    if 0 < len(places := np.flatnonzero(live).tolist()) <= _SHOWN:
        rows = (chain.occupation({i: ONE}, live, model.kind).values for i in places)
        labels = [graph.label(states[i]) for i in places]
        page.add(Matrix(labels, [[row[j] for j in places] for row in rows]).table(page.style))
