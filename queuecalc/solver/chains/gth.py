"""The long run by GTH elimination (Grassmann, Taksar and Heyman).

States are removed in turn and their traffic is passed on to the rest. A state's rate of leaving is
always summed afresh from its row, so nothing is subtracted and small probabilities keep their
digits however stiff the rates are.
"""

from collections.abc import Iterable

from queuecalc.errors import LimitError
from queuecalc.numbers.kinds import Kind
from queuecalc.numbers.real import Real, Scalar, bits
from queuecalc.solver.birth_death.series import check_exact_bits

_EXACT_EFFORT = 2e12  # updates times squared bits: some seconds


def by_states(edges: Iterable[tuple[int, int, Real]], order: list[int], kind: Kind) -> list[Real]:
    """One state at a time, in fractions or decimals."""
    number = kind.of
    rows: list[dict[int, Scalar]] = [{} for _ in order]
    senders: list[set[int]] = [set() for _ in order]
    for i, j, rate in edges:
        rows[i][j] = rows[i].get(j, 0) + number(rate)
        senders[j].add(i)
    inflows, effort = [], 0
    for k in order[:-1]:
        leaving = number(sum(rows[k].values()))
        inflow = {i: rows[i].pop(k) / leaving for i in senders[k]}
        if kind.exact:
            effort += len(inflow) * len(rows[k]) * bits(leaving) ** 2
        if effort > _EXACT_EFFORT:
            raise LimitError("--exact would need very long fractions here. Leave out --exact.")
        for j, rate in rows[k].items():
            senders[j].discard(k)
            for i, share in inflow.items():
                if i != j:
                    rows[i][j] = rows[i].get(j, 0) + share * rate
                    senders[j].add(i)
        rows[k].clear()
        inflows.append(inflow)
    weights = [number(1)] * len(order)
    for k, inflow in zip(reversed(order[:-1]), reversed(inflows), strict=True):
        weights[k] = number(sum(weights[i] * share for i, share in inflow.items()))
        if kind.exact:
            check_exact_bits(bits(weights[k]))
    total = sum(weights)
    return [weight / total for weight in weights]
