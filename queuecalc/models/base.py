"""What every model offers to questions and reports."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, NoReturn

from queuecalc.arithmetic import DECIMAL_TIE, Real, over
from queuecalc.errors import InputError, UndefinedError, quoted, suggestion
from queuecalc.models.inputs import Inputs
from queuecalc.models.measures import MEASURES, Measure, describe
from queuecalc.models.options import OPTIONS, RECIPROCAL
from queuecalc.solver.distributions import Distribution
from queuecalc.solver.waits import Arrivals


class Graph(NamedTuple):
    """The states 0..last of the Markov chain itself, and the rates out of each."""

    last: int | None
    label: Callable[[int], str]
    moves: Callable[[int], dict[int, Fraction]]
    linear: bool = False  # whether moves go only to the next state up or down


class Model(ABC):
    """Nothing is solved until it is asked for. Each measure is an attribute of the same name."""

    servers: int | None = None
    last: int | None = None  # the highest state to list
    has_states = True
    tie: Decimal = DECIMAL_TIE

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.exact = inputs.setting.exact
        self.at: Fraction | None = inputs.values.get("at")

    @property
    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def own_parameters(self) -> dict[str, Real]: ...

    @abstractmethod
    def applicable(self) -> Collection[str]:
        """The measures that can be asked for."""

    def unremarkable(self) -> Collection[str]:
        """Those that a report leaves out, such as p_block where nobody can be turned away."""
        return ()

    def caveats(self) -> list[str]:
        """What must be said with any result."""
        return []

    def notes(self) -> list[str]:
        """What a full report says."""
        return self.caveats()

    def small(self) -> bool:
        """Whether solving it again in fractions is quick."""
        return False

    def trend(self, quantity: str, key: str) -> int:
        """1 if N, Nq, W or Wq is known to rise stochastically with an option; -1 if to fall."""
        return 0

    def parameters(self) -> dict[str, Real]:
        return self.own_parameters() | ({} if self.at is None else {"at": self.at})

    def listed(self) -> list[str]:
        names = [name for name in self.applicable() if name not in self.unremarkable()]
        order = [*MEASURES, *names]
        return sorted(
            (n for n in names if self.at is None or describe(n).of_state), key=order.index
        )

    def measures(self) -> dict[str, Real | None]:
        """The listed measures, with None for any that is undefined."""
        values: dict[str, Real | None] = {}
        for name in self.listed():
            try:
                values[name] = self.measure(name)
            except UndefinedError:
                values[name] = None
        return values

    def lookup(self, name: str) -> Real:
        """The value of a measure or a parameter."""
        if name in OPTIONS:
            key, parameters = OPTIONS[name].key, self.parameters()
            if key in parameters and not isinstance(parameters[key], str | list):
                return parameters[key]
            if parameters.get(RECIPROCAL.get(key, "")):
                return over(1, parameters[RECIPROCAL[key]])
        elif name in self.applicable():
            if not (describe(name).of_state or name in ("rho", "offered_load")):
                self.check_long_run(name)
            return self.measure(name)
        if name in MEASURES or name in OPTIONS:
            self.lacks(name)
        known = [*self.applicable(), *filter(OPTIONS.__contains__, self.parameters())]
        hint = suggestion(name, known)
        if name in ("N", "Nq"):
            hint = f"{name} is random: use it inside P(...), E(...), Var(...) or quantile(...)."
        raise InputError(f"The name {quoted(name)} has no value. {hint}")

    def describe(self, name: str) -> Measure:
        measure = describe(name)
        if self.at is None:
            return measure
        return measure._replace(meaning=measure.meaning.replace("share of time with", "chance of"))

    def measure(self, name: str) -> Real:
        return getattr(self, name)

    def lacks(self, what: str) -> NoReturn:
        raise InputError(
            f"This {self.inputs.model} model does not determine {what}.{self.remedy()}"
        )

    def remedy(self) -> str:
        """How to get what the model lacks."""
        return ""

    def check_long_run(self, what: str) -> None:
        if self.at is not None:
            raise InputError(f"{what} has a meaning only in the long run. Leave out --at.")

    @property
    def distribution(self) -> Distribution:
        """Over the numbers of the states."""
        self.lacks("the probabilities of states")

    @property
    def count(self) -> Distribution:
        """The distribution of N."""
        return self.distribution

    def queue_begins(self) -> int | None:
        """How many can be present with nobody waiting; None if nobody ever waits."""
        if "Lq" not in self.applicable():
            self.lacks("who is waiting")
        return self.servers

    @property
    def arrivals(self) -> Arrivals:
        self.lacks("the distribution of waits")

    def service_level(self, t: Fraction) -> Real:
        self.lacks("the distribution of waits")

    def graph(self) -> Graph:
        self.lacks("a Markov chain")

    def transition_matrix(self) -> list[list[Real]]:
        """P(t), by rows."""
        self.lacks("all of P(t)")

    def passage(self, start: int, targets: Collection[int]) -> Real:
        self.lacks("passage times")

    def named_state(self, name: str) -> int | None:
        """The number of the state with this very name, where states have names."""
        return None

    def state(self, name: str) -> int:
        self.lacks("the probabilities of states")

    def label(self, state: int) -> int | str:
        return state
