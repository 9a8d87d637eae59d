"""What a model can have beyond its measures. Other layers ask for these, never for its name."""

from abc import abstractmethod
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, NamedTuple

from queuecalc.models.base import Model
from queuecalc.numbers.real import Real, Scalar
from queuecalc.solver.distributions import Distribution

if TYPE_CHECKING:
    from queuecalc.solver.birth_death.waits import Arrivals
    from queuecalc.solver.chains.chain import Chain, LongRun


class HasStates(Model):
    """A distribution over states that are numbered from 0."""

    last: int | None = None  # the highest state to list
    state_meaning = "number in the system"

    @property
    @abstractmethod
    def distribution(self) -> Distribution: ...

    @property
    def count(self) -> Distribution:
        """The distribution of N."""
        return self.distribution

    @abstractmethod
    def state(self, name: str) -> int: ...

    def named_state(self, name: str) -> int | None:
        """The number of the state with this very name, where states have names."""
        return None

    def label(self, state: int) -> int | str:
        return state


class Graph(NamedTuple):
    """The states 0..last of the Markov chain itself, and the rates out of each."""

    last: int | None
    label: Callable[[int], str]
    moves: Callable[[int], dict[int, Scalar]]
    linear: bool = False  # whether moves go only to the next state up or down
    finer: bool = False  # whether it tells apart states that the model counts as one


class HasChain(HasStates):
    """The states are those of a Markov chain."""

    start: int | None

    @abstractmethod
    def graph(self) -> Graph: ...

    @abstractmethod
    def passage(self, start: int, targets: Collection[int]) -> Real: ...


class HasClasses(HasChain):
    """A finite chain of any shape, with named states and communicating classes."""

    state_meaning = "state"
    chain: "Chain"

    @property
    @abstractmethod
    def long_run(self) -> "LongRun": ...

    @property
    @abstractmethod
    def reversible(self) -> bool: ...

    @abstractmethod
    def transition_matrix(self) -> list[list[Real]]:
        """P(t), by rows."""

    def class_names(self, label: int) -> list[int | str]:
        return [self.label(state) for state in self.chain.classes[label].tolist()]


class HasWaits(Model):
    """The distribution of an arrival's wait."""

    @property
    @abstractmethod
    def arrivals(self) -> "Arrivals": ...

    @abstractmethod
    def service_level(self, t: Scalar) -> Real: ...


def with_states(model: Model) -> HasStates:
    return model if isinstance(model, HasStates) else model.lacks("the probabilities of states")


def with_chain(model: Model, wanted: str = "a Markov chain") -> HasChain:
    return model if isinstance(model, HasChain) else model.lacks(wanted)


def with_waits(model: Model) -> HasWaits:
    return model if isinstance(model, HasWaits) else model.lacks("the distribution of waits")
