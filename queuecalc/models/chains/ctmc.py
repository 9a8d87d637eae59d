"""Any finite continuous-time chain, with named states."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from queuecalc import limits
from queuecalc.errors import InputError, LimitError, NoAnswerError, naming, quoted, suggestion
from queuecalc.models.base import Parameters
from queuecalc.models.inputs import Inputs
from queuecalc.models.interfaces import Graph, HasClasses
from queuecalc.models.measures import Measure
from queuecalc.numbers.real import FLOAT_TIE, ONE, ZERO, Real, to_fraction
from queuecalc.numbers.units import Amount, Clock
from queuecalc.reading.chains.transitions import Transitions, is_whole_number, renamed
from queuecalc.solver.chains import exponential
from queuecalc.solver.chains.arrays import Floats
from queuecalc.solver.chains.chain import Chain, LongRun
from queuecalc.solver.chains.exponential import NOISE, decimals, finite_at
from queuecalc.solver.distributions import Distribution, Listed

_MEANINGS = {"L": "mean of the state", "var_N": "variance of the state"}


def _transitions(inputs: Inputs) -> tuple[Transitions, Clock]:
    for key in ("file", "rates", "generator"):
        if key in inputs:
            return inputs.value(key, Transitions), inputs.clock_of(key)
    raise InputError("ctmc needs a chain: a file, - for standard input, --rates or --generator.")


def _chain(read: Transitions, clock: Clock) -> Chain:
    convert = clock.convert
    with naming("A rate of the chain"):
        if read.array is None:
            edges = ((i, j, convert(rate, -1)) for i, j, rate in read.edges)
            return Chain.of_edges(len(read.names), edges)
        scale = float(convert(Amount(ONE, None), -1))
    source, target = np.nonzero(read.array > 0)
    return Chain(len(read.names), source, target, read.array[source, target] * scale)


class AnyChain(HasClasses):
    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        read, clock = _transitions(inputs)
        if "names" in inputs:
            with naming("--names"):
                read = renamed(read, inputs.value("names", str))
        self.names, self._notes = read.names, read.notes
        self.chain = _chain(read, clock)
        self.last = len(self.names) - 1
        self._numbers = {name: i for i, name in enumerate(self.names)}
        for i, name in enumerate(self.names):
            if name.startswith("("):
                self._numbers.setdefault("".join(name.split()), i)
        self.counts = all(map(is_whole_number, self.names))
        with naming("--start"):
            self.start = self.state(inputs.value("start", str)) if "start" in inputs else None
        if self.at or not self.chain.rational:
            self.tie = FLOAT_TIE

    @property
    def title(self) -> str:
        states = f"{len(self.names):,} states" if self.last else "1 state"
        return f"Continuous-time Markov chain on {states}"

    def own_parameters(self) -> Parameters:
        return {} if self.start is None else {"start": self.label(self.start)}

    def measure_names(self) -> Collection[str]:
        return ("L", "var_N", "p_empty") if self.counts else ()

    def trivial_measures(self) -> Collection[str]:
        return ("p_empty",)

    def describe(self, name: str) -> Measure:
        return super().describe(name)._replace(meaning=_MEANINGS.get(name, ""))

    def lookup(self, name: str) -> Real:
        if name != "reversible":
            return super().lookup(name)
        truth: int = self.reversible
        return truth

    def remedy(self) -> str:
        return " Ask for pi(STATE) or passage(FROM, TO); N needs states that are whole numbers."

    def own_caveats(self) -> list[str]:
        return list(self._notes)

    def notes(self) -> list[str]:
        if self.start is not None and self.at is None and len(self.chain.closed) == 1:
            return [*self.caveats(), "The long run is the same from every --start."]
        return self.caveats()

    def small(self) -> bool:
        return self.at is None and len(self.names) <= 30

    def named_state(self, name: str) -> int | None:
        if name.startswith("(") and name not in self._numbers:
            name = "".join(name.split())
        return self._numbers.get(name)

    def state(self, name: str) -> int:
        if (state := self.named_state(name.strip())) is None:
            raise InputError(f"{quoted(name)} is not a state. {suggestion(name, self.names)}")
        return state

    def label(self, state: int) -> int | str:
        return int(self.names[state]) if self.counts else self.names[state]

    def graph(self) -> Graph:
        return Graph(self.last, self.names.__getitem__, self.chain.moves)

    def passage(self, start: int, targets: Collection[int]) -> Real:
        time, tie = self.chain.passage({start: ONE}, targets, self.kind)
        self.tie = max(self.tie, tie)
        return time

    @cached_property
    def long_run(self) -> LongRun:
        closed = self.chain.closed
        if self.start is None and len(closed) > 1:
            shown = [", ".join(map(str, self.class_names(label)[:5])) for label in closed[:5]]
            raise NoAnswerError(
                f"The chain has several closed classes ({len(closed):,}, among them "
                f"{'; '.join(shown)}), so the long run depends on where it begins. Give --start."
            )
        result = self.chain.long_run(self.start, self.kind)
        self.tie = max(self.tie, result.solved.tie)
        return result

    @property
    def reversible(self) -> bool:
        self.check_long_run("reversible")
        return self.chain.reversible(self.long_run.solved)

    @cached_property
    def distribution(self) -> Distribution:
        states = range(len(self.names))
        if self.at is None:
            return Listed(states, *self.long_run.solved)
        if self.start is None:
            raise InputError(
                "At a given time this depends on where the chain begins. Give --start."
            )
        if not self.at:
            return Listed([self.start], [ONE])
        if self.kind.algebra:
            return Listed(states, self.transition_matrix()[self.start])
        vector = np.zeros(len(states))
        vector[self.start] = 1
        after = finite_at(self.chain.matrix, vector, to_fraction(self.at), self._limit)
        return Listed(states, decimals(after), FLOAT_TIE, NOISE)

    def _limit(self) -> Floats:
        return np.array(self.long_run.solved.values, float)

    def transition_matrix(self) -> list[list[Real]]:
        if len(self.names) > limits.MATRIX_STATES:
            raise LimitError(
                f"All of P(t) is printed for at most {limits.MATRIX_STATES} states. "
                "Give --start for one row."
            )
        if self.kind.algebra:
            from queuecalc.solver.chains.spectral import transition_formulas

            return transition_formulas(
                self.chain.moves, self.chain.size, self.at or ZERO, self.kind.algebra
            )
        chain = exponential.general(self.chain.matrix)
        return list(map(decimals, exponential.advance(chain, np.eye(chain.size), self.at or 0)))

    @cached_property
    def count(self) -> Distribution:
        if not self.counts:
            self.lacks("N")
        pi = self.distribution
        pairs = sorted((int(name), pi.probability(i)) for i, name in enumerate(self.names))
        return Listed([n for n, _ in pairs], [p for _, p in pairs], pi.tie, pi.noise)

    @property
    def L(self) -> Real:
        return self.count.mean

    @property
    def var_N(self) -> Real:
        return self.count.variance

    @property
    def p_empty(self) -> Real:
        return self.count.probability(0)
