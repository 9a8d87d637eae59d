"""Every option that describes a model. Commands, check files and tables all read this list."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, cast

from queuecalc.errors import InputError, naming, quoted, suggestion
from queuecalc.numbers.kinds import Kind
from queuecalc.numbers.letters import plain_name
from queuecalc.numbers.numerals import check_magnitude, read_count, read_number
from queuecalc.numbers.units import (
    MILLISECONDS,
    UNIT_ADVICE,
    Amount,
    read_rate,
    read_time,
    read_unit,
)
from queuecalc.reading.files import Files

if TYPE_CHECKING:
    from queuecalc.language.tree import Node
    from queuecalc.reading.chains.rules import Rules
    from queuecalc.reading.chains.transitions import Reading, Transitions
    from queuecalc.reading.entries import Pending, Period
    from queuecalc.reading.rate_lists import RateList
    from queuecalc.reading.stations import Stations

Value: TypeAlias = (
    "Amount | int | str | Node | RateList | Transitions | Rules | "
    "Period | Stations | Pending[RateList] | Pending[Transitions]"
)
Subject: TypeAlias = Literal["rates", "probabilities", "stations"]  # what a model's FILE holds

POLICIES = ("random", "ordered", "fastest")


class Setting(NamedTuple):
    """What holds for a whole run."""

    kind: Kind
    files: Files
    names: frozenset[str] = frozenset()  # the user's own
    unit: str | None = None  # that of a table's results
    unit_advice: str = UNIT_ADVICE
    symbolic: bool = False
    subject: Subject = "rates"


class Form(NamedTuple):
    """What sort of value an option takes, and how it is read from text."""

    metavar: str
    read: Callable[[str, Setting], Value]
    literal: Callable[[str], Amount | int] | None = None  # reads a number without arithmetic
    dimension: int = 0
    choices: tuple[str, ...] = ()

    def __reduce__(self) -> str:
        """It is pickled by its name, so that a solution can pass between processes."""
        return next(name for name, value in globals().items() if value is self)

    @property
    def numeric(self) -> bool:
        return self.literal is not None


class Option(NamedTuple):
    name: str
    form: Form
    help: str
    same_as: str | None = None
    column: bool = True  # whether a column of this name in a table of scenarios sets it
    named: bool = False  # whether it is a name of the user's own

    @property
    def key(self) -> str:
        return self.same_as or self.name

    def read(self, text: str, setting: Setting) -> "Given":
        with naming("" if self.form is FILE else flag(self.name)):
            return Given(self, self.form.read(text, setting), text)


class Given(NamedTuple):
    """An option with its value. `text` is only shown, and `bare` is the unit of bare numbers."""

    option: Option
    value: Value
    text: str
    bare: str | None = None


def station_option(word: str) -> Option:
    """Such as cpu.servers, for a sweep or a search."""
    from queuecalc.language.syntax import member_name
    from queuecalc.reading.stations import checked_field

    station, _, field = member_name(word).rpartition(".")
    field = checked_field(field)
    form = OPTIONS[field].form if field in OPTIONS else NUMBER
    return Option(word.strip(), form, "", f"{station}.{field}")


def flag(name: str) -> str:
    if "." in name:
        return name  # a station's
    return "FILE" if name == "file" else "--" + name.replace("_", "-")


def option_name(word: str) -> str:
    """The name that a flag or a header stands for."""
    name = "_".join(word.lower().replace("-", " ").replace("_", " ").lstrip("# ").split())
    return plain_name(name)


def _policy(text: str, _: Setting) -> str:
    if (policy := text.strip().lower()) not in POLICIES:
        raise InputError(f"{quoted(text)} is not a policy. {suggestion(policy, POLICIES)}")
    return policy


def _number(literal: Callable[[str], Amount | int]) -> Callable[[str, Setting], Value]:
    """The parser of expressions is loaded only for what is not a plain number."""

    def read(text: str, setting: Setting) -> Value:
        if not setting.names:
            with suppress(InputError):
                return literal(text)
        from queuecalc.reading.entries import read_entry

        return read_entry(text, setting.names, literal)

    return read


def read_ratio(text: str) -> Amount:
    return Amount(check_magnitude(read_number(text), text), None)


def _period(text: str, setting: Setting) -> Value:
    if ".." not in text:
        return TIME.read(text, setting)
    from queuecalc.reading.entries import read_period

    return read_period(text, setting.names)


def _speeds(text: str, setting: Setting) -> Value:
    from queuecalc.reading.rate_lists import read_rate_list

    return read_rate_list(text, setting.names)


def _rates(text: str, setting: Setting) -> Value:
    from queuecalc.reading.rate_lists import read_rates

    return read_rates(text, setting.files, setting.names)


def _edges(text: str, setting: Setting) -> Value:
    from queuecalc.reading.chains.edges import read_inline_rates

    return read_inline_rates(text, setting.names)


def _matrix(text: str, setting: Setting) -> Value:
    from queuecalc.reading.chains.files import read_inline_matrix

    return read_inline_matrix(text, reading_of(setting))


def _stations(text: str, setting: Setting) -> Value:
    from queuecalc.reading.stations import read_inline_stations

    return read_inline_stations(text, setting.names)


def _routes(text: str, setting: Setting) -> Value:
    from queuecalc.reading.routes import read_routes

    return read_routes(text, setting.files, setting.names)


def _file(path: str, setting: Setting) -> Value:
    if setting.subject == "stations":
        from queuecalc.reading.stations import read_station_file

        return read_station_file(path, setting.files, setting.names)
    from queuecalc.reading.chains.files import read_chain_file

    return read_chain_file(path, setting.files, reading_of(setting))


def _rules(text: str, setting: Setting) -> Value:
    from queuecalc.reading.chains.rules import read_rules

    return read_rules(text, setting.files, setting.names)


def reading_of(setting: Setting) -> "Reading":
    from queuecalc.reading.chains.transitions import Reading

    return Reading(setting.kind.exact, setting.names, setting.subject == "probabilities")


RATE = Form("RATE", _number(read_rate), read_rate, -1)
TIME = Form("TIME", _number(read_time), read_time, 1)
PERIOD = Form("PERIOD", _period, read_time, 1)
COUNT = Form("COUNT", _number(read_count), read_count)
NUMBER = Form("NUMBER", _number(read_ratio), read_ratio)
UNIT = Form("UNIT", lambda text, _: read_unit(text), choices=tuple(MILLISECONDS))
POLICY = Form("POLICY", _policy, choices=POLICIES)
STATE = Form("STATE", lambda text, _: text)
NAMES = Form("NAMES", lambda text, _: text)
SPEEDS = Form("RATES", _speeds)
RATES = Form("RATES", _rates)
EDGES = Form("EDGES", _edges)
RULES = Form("RULES", _rules)
MATRIX = Form("MATRIX", _matrix)
STATIONS = Form("STATION", _stations)
ROUTES = Form("ROUTES", _routes)
FILE = Form("FILE", _file)

OPTIONS = {
    option.name: option
    for option in (
        Option("lambda", RATE, "Arrival rate, such as 2.7, 30/h or 100/30min."),
        Option("arrival_rate", RATE, "Another name for --lambda.", "lambda"),
        Option("failure_rate", RATE, "Another name for --lambda, per machine.", "lambda"),
        Option("interarrival_time", TIME, "Mean time between arrivals, in place of --lambda."),
        Option("mtbf", TIME, "Mean time that a machine runs before it fails.", "interarrival_time"),
        Option(
            "offered_load",
            NUMBER,
            "Load in erlangs, in place of --lambda; --mu is then 1 unless given.",
            column=False,
        ),
        Option("erlangs", NUMBER, "Another name for --offered-load.", "offered_load", False),
        Option("mu", RATE, "Service rate of one server."),
        Option("service_rate", RATE, "Another name for --mu.", "mu"),
        Option("repair_rate", RATE, "Another name for --mu.", "mu"),
        Option("service_time", TIME, "Mean service time, such as 3min, in place of --mu."),
        Option("mttr", TIME, "Mean time of a repair, in place of --mu.", "service_time"),
        Option("servers", COUNT, "Number of servers."),
        Option("capacity", COUNT, "Most in the system, counting those in service."),
        Option("waiting_room", COUNT, "Most who can wait, in place of --capacity."),
        Option("patience", TIME, "Mean time after which those waiting give up (Erlang A)."),
        Option("server_rates", SPEEDS, "A rate for each server, in place of --mu and --servers."),
        Option("assign", POLICY, "Which idle server is taken: random (default), ordered, fastest."),
        Option("machines", COUNT, "Number of machines that should be running."),
        Option("repairers", COUNT, "Number of repairers (default 1)."),
        Option("spares", COUNT, "Spare machines, which cannot fail on the shelf (default 0)."),
        Option("lambdas", RATES, "Birth rates from state 0: 2,2,1 or 2,... or 2*n+1 or @FILE."),
        Option("mus", RATES, "Death rates from state 1, in the same forms."),
        Option(
            "file",
            FILE,
            "The chain or the stations, as text or a workbook; - is standard input.",
        ),
        Option("rates", EDGES, "Transitions, such as 'idle->busy:2, busy->idle:3'."),
        Option("generator", MATRIX, "The generator by rows, such as '-2,2; 3,-3'."),
        Option("matrix", MATRIX, "The transition matrix by rows: '.9,.1; .5,.5'.", column=False),
        Option(
            "probabilities",
            EDGES,
            "Steps, such as 'a->b:0.3, b->a:1/2'. What is left of a row stays put.",
            column=False,
        ),
        Option("rules", RULES, "Variables and the rules that change them, or @FILE.", column=False),
        Option("names", NAMES, "Names for a matrix's states: 1..4 or a,b,c.", column=False),
        Option(
            "station",
            STATIONS,
            "Such as 'cpu: lambda=4, mu=25, servers=2'. Repeatable.",
            column=False,
        ),
        Option("routes", ROUTES, "Such as 'a->b:0.6, b->c->a', a matrix, or @FILE.", column=False),
        Option("customers", COUNT, "Close the network, with this many in it.", column=False),
        Option("service_scv", NUMBER, "Variance of the service time over its squared mean."),
        Option("service_sd", TIME, "Standard deviation of the service time."),
        Option(
            "arrival_scv", NUMBER, "Variance of the time between arrivals over its squared mean."
        ),
        Option("at", TIME, "Give the distribution at this time, not in the long run."),
        Option("over", PERIOD, "Give averages over a period: 8h, or 2h..8h.", column=False),
        Option("start", STATE, "The state at time 0 (a queue starts at 0)."),
        Option("unit", UNIT, "Unit of results and of bare numbers, such as s, min, h or day."),
    )
}

# Options that say the same thing in different ways, so that only one of each may be given.
ALTERNATIVES = (
    ("lambda", "interarrival_time", "offered_load"),
    ("offered_load", "server_rates"),
    ("mu", "service_time", "server_rates"),
    ("servers", "server_rates"),
    ("capacity", "waiting_room"),
    ("service_scv", "service_sd"),
    ("file", "rates", "generator", "rules", "matrix", "probabilities"),
    ("file", "station"),
    ("at", "over"),
)
_RIVALS = {
    option.key: {option.key}.union(*(group for group in ALTERNATIVES if option.key in group))
    for option in OPTIONS.values()
}
RECIPROCAL = {
    "lambda": "interarrival_time",
    "interarrival_time": "lambda",
    "mu": "service_time",
    "service_time": "mu",
}


def rivals(a: str, b: str) -> bool:
    """Whether two options cannot stand together."""
    return a == b or (a in OPTIONS and b in OPTIONS and OPTIONS[b].key in _RIVALS[OPTIONS[a].key])


def check_rivals(names: Iterable[str]) -> None:
    seen: list[str] = []
    for name in names:
        if other := next((other for other in seen if rivals(name, other)), None):
            raise InputError(f"{flag(other)} and {flag(name)} set the same thing. Give only one.")
        seen.append(name)


def read_options(texts: Mapping[str, str], setting: Setting) -> list[Given]:
    check_rivals(texts)
    return [OPTIONS[name].read(text, setting) for name, text in texts.items()]


def names_in_rules(given: Iterable[Given]) -> frozenset[str]:
    rules = (cast("Rules", entry.value) for entry in given if entry.option.form is RULES)
    return frozenset(name for entry in rules for name in entry.names)
