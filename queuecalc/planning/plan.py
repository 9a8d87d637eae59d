"""A model with its planning options: one solution, or a row for each of many."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from queuecalc.arithmetic import Real, significant
from queuecalc.errors import InputError, QueuecalcError, located, quoted
from queuecalc.language.dimensions import depends_on_unit
from queuecalc.language.tree import Node
from queuecalc.models.base import Model
from queuecalc.models.catalog import Kind, build
from queuecalc.models.inputs import Inputs, Setting, check_rivals, read_inputs
from queuecalc.models.measures import DIMENSIONS
from queuecalc.models.options import OPTIONS, flag, rivals
from queuecalc.planning.cheapest import Best, Case, cheapest
from queuecalc.planning.scenarios import Scenario, Scenarios
from queuecalc.planning.search import Goal, search
from queuecalc.planning.staffing import Staffing
from queuecalc.planning.sweeps import grid, grid_size, read_sweep
from queuecalc.questions.asking import read_question
from queuecalc.reading.text import file_source

_LOOK_AHEAD = 1000
# Their units are known only once the model is built.
_LISTS = {"lambdas", "mus", "server_rates", "file", "rates"}


class Plan:
    """`given` holds the planning options by name, each with every value that was typed."""

    def __init__(
        self,
        kind: Kind,
        typed: dict[str, str],
        given: Mapping[str, Sequence[str]],
        setting: Setting,
    ) -> None:
        self.kind, self.typed, self.setting = kind, typed, setting
        self.sweeps = [read_sweep(kind, text) for text in given.get("sweep", ())]
        self.size = grid_size(self.sweeps)
        self.test = _all_of(given.get("such_that", ()))
        self.cost: Node | None = None
        if "minimize" in given:
            self.cost = read_question("--minimize", given["minimize"][0])
        self.goal = self._goal(given)
        self.decided = [choice.name for choice in (*self.sweeps, self.goal) if choice]
        self._check(given)
        self.scenarios: Scenarios | None = None
        self.notes: list[str] = []
        self.on_case: Callable[[], None] = lambda: None
        if "from" in given:
            source = file_source(given["from"][0])
            self.scenarios = Scenarios(source, kind, typed, self.decided)
            self.notes += self.scenarios.notes

    def _goal(self, given: Mapping[str, Sequence[str]]) -> Goal | None:
        ways = [way for way in ("min", "max") if way in given]
        if not ways:
            return None
        if len(ways) > 1 or self.test is None:
            raise InputError(
                "Give one of --min and --max, with a test such as --such-that 'Wq < 1'."
            )
        try:
            option = self.kind.option(given[ways[0]][0])
        except InputError as error:
            raise located(flag(ways[0]), error) from None
        if not option.numeric:
            raise InputError(
                f"{flag(ways[0])}: {option.name} is not a number that can be searched."
            )
        if option.kind != "COUNT" and any(part.kind == "=" for part in self.test.joined_by("and")):
            raise InputError(
                f"--such-that {quoted(self.test.text)}: a rate or a time seldom gives an exact "
                "equality. Use <= or >=."
            )
        return Goal(option.name, 1 if ways == ["min"] else -1, self.test, Staffing(self.test))

    def _check(self, given: Mapping[str, Sequence[str]]) -> None:
        if self.test and not (self.goal or self.cost):
            raise InputError("--such-that needs --min, --max or --minimize.")
        if self.cost and not (self.sweeps or "from" in given):
            raise InputError("--minimize picks the best row of a --sweep. Give one.")
        for i, name in enumerate(self.decided):
            earlier = [*self.typed, *self.decided[:i]]
            if other := next((other for other in earlier if rivals(name, other)), None):
                raise InputError(
                    f"{name} is searched or swept, so {flag(other)} cannot be set as well. "
                    "Leave one out."
                )
        check_rivals(self.typed)
        if self.sweeps or "from" in given:  # a bad option is one error, not one in every row
            for name, text in self.typed.items():
                read_inputs(self.kind.name, {name: text}, self.setting)
        if self.sweeps and "from" not in given:  # so is a range that lacks its unit
            for end in (0, 1):
                texts = {sweep.name: sweep.text((sweep.size - 1) * end) for sweep in self.sweeps}
                read_inputs(self.kind.name, self.typed | texts, self.setting)

    @property
    def many(self) -> bool:
        """Whether the result is rows. --minimize leaves one for each scenario that it sweeps."""
        if self.cost:
            return bool(self.sweeps and self.scenarios)
        return bool(self.sweeps or self.scenarios)

    def solve(self) -> Model:
        """The one model of a plan that is not `many`."""
        if self.cost is None:
            return self._model(read_inputs(self.kind.name, self.typed, self.setting))
        cases = (case for scenario in self._scenarios() for case in self._swept(scenario))
        best, cost, skipped = self._cheapest(cases, self.cost)
        assert best.model is not None
        choice = ", ".join(f"{name} = {_shown(value)}" for name, value in best.swept.items())
        self.notes.append(
            f"{self.cost.text} is least, {significant(cost)}, at {choice or best.scenario.place}."
            + (f" Rows with no answer, left out: {skipped:,}." if skipped else "")
        )
        return best.model

    def cases(self) -> Iterator[Case]:
        for scenario in self._scenarios():
            if self.cost is None:
                yield from self._swept(scenario)
                continue
            try:
                yield self._cheapest(self._swept(scenario), self.cost).case
            except QueuecalcError as error:
                yield Case(scenario, {}, None, scenario.error or located(scenario.place, error))

    def _scenarios(self) -> Iterable[Scenario]:
        """The first rows are read ahead, so that a clash of units stops the run before output."""
        rows = iter(self.scenarios or [Scenario("", [], self.typed)])
        ahead = list(islice(rows, _LOOK_AHEAD))
        cases = ((scenario, texts) for scenario in ahead for texts in grid(self.sweeps))
        for scenario, texts in islice(cases, _LOOK_AHEAD):
            try:
                inputs = self._inputs(scenario, texts)
            except QueuecalcError:
                continue
            if _LISTS.isdisjoint(inputs.values):
                self._settle_unit(inputs)
        return chain(ahead, rows)

    def _inputs(self, scenario: Scenario, texts: dict[str, str]) -> Inputs:
        setting = (
            self.setting._replace(row_units=scenario.units) if scenario.units else self.setting
        )
        return read_inputs(self.kind.name, scenario.typed | texts, setting)

    def _settle_unit(self, inputs: Inputs) -> None:
        """A column must not change its unit from row to row, nor a test its meaning."""
        unit = self.setting.unit or inputs.clock.unit
        if unit != self.setting.unit:
            self.setting = self.setting._replace(unit=unit)
        if "unit" in self.typed or inputs.own_unit in (None, unit):
            return
        for node in filter(None, (self.test, self.cost)):
            if depends_on_unit(node, DIMENSIONS):
                raise InputError(
                    f"The rows differ in unit ({unit}, {inputs.own_unit}), and what "
                    f"{quoted(node.text)} means depends on which is taken. Give --unit, or give "
                    "its numbers units."
                )
        note = f"The rows differ in unit; results are in {unit}. --unit chooses another."
        if note not in self.notes:
            self.notes.append(note)

    def _swept(self, scenario: Scenario) -> Iterator[Case]:
        for texts in grid(self.sweeps):
            self.on_case()
            swept: dict[str, Real] = dict(texts)
            if scenario.error:
                yield Case(scenario, swept, None, scenario.error)
                continue
            try:
                inputs = self._inputs(scenario, texts)
                swept = _values(inputs, texts)
                model = self._model(inputs)
            except QueuecalcError as error:
                yield Case(scenario, swept, None, placed(scenario, error))
                continue
            self._settle_unit(model.inputs)
            if model.inputs.clock != inputs.clock:
                swept = _values(model.inputs, texts)
            yield Case(scenario, swept, model)

    def _model(self, inputs: Inputs) -> Model:
        return search(inputs, self.goal) if self.goal else build(inputs)

    def _cheapest(self, cases: Iterable[Case], cost: Node) -> Best:
        return cheapest(cases, cost, None if self.goal else self.test)


def placed(scenario: Scenario, error: QueuecalcError) -> QueuecalcError:
    return located(scenario.place, error) if scenario.place else error


def _all_of(texts: Sequence[str]) -> Node | None:
    tests = [read_question("--such-that", text, test=True) for text in texts]
    if len(tests) < 2:
        return tests[0] if tests else None
    return read_question("--such-that", " and ".join(f"({test.text})" for test in tests))


def _values(inputs: Inputs, names: Iterable[str]) -> dict[str, Real]:
    return {name: inputs.values[OPTIONS[name].key] for name in names}


def _shown(value: Real) -> str:
    return value if isinstance(value, str) else significant(value)
