"""What every form of a chain is read into."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from queuecalc import limits
from queuecalc.errors import InputError, LimitError
from queuecalc.numbers.units import Amount

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float64]"


class Transitions(NamedTuple):
    """Edges between numbered states, or for a large matrix a numpy array of its bare rates."""

    names: list[str]
    edges: list[tuple[int, int, Amount]]
    notes: list[str]
    array: "Floats | None" = None

    @property
    def unit(self) -> str | None:
        return next((rate.unit for _, _, rate in self.edges if rate.unit), None)


def number_states(edges: Iterable[tuple[str, str, Amount]], name: str) -> Transitions:
    index: dict[str, int] = {}
    numbered = []
    for source, target, rate in edges:
        i = index.setdefault(source, len(index))
        numbered.append((i, index.setdefault(target, len(index)), rate))
        if len(index) > limits.SPARSE_STATES:
            raise LimitError(f"{name} has more states than the limit of {limits.SPARSE_STATES:,}.")
    if not numbered:
        raise InputError(f"{name} holds no transitions. Give at least one from, to and rate.")
    names = list(index)
    loops = [names[i] for i, j, _ in numbered if i == j]
    notes = [f"A rate from a state to itself changes nothing ({loops[0]})."] if loops else []
    if all(map(is_whole_number, names)):
        order = sorted(names, key=int)
        place = {state: i for i, state in enumerate(order)}
        moved = [place[state] for state in names]
        names, numbered = order, [(moved[i], moved[j], rate) for i, j, rate in numbered]
    return Transitions(names, numbered, notes)


def is_whole_number(name: str) -> bool:
    """Whether a state's name is a count. 01 is not: it is more likely a pattern."""
    return name.isascii() and name.isdecimal() and len(name) < 16 and name == str(int(name))
