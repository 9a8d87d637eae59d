"""Every option that describes a model. Commands, check files and tables all read this list."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from queuecalc.errors import InputError, naming, quoted, suggestion
from queuecalc.numbers.kinds import DECIMALS, Kind
from queuecalc.numbers.numerals import check_magnitude, read_count, read_number
from queuecalc.numbers.units import MILLISECONDS, Amount, read_rate, read_time, read_unit

if TYPE_CHECKING:
    from queuecalc.language.tree import Node
    from queuecalc.reading.chains.transitions import Transitions
    from queuecalc.reading.rate_lists import RateList

Value: TypeAlias = "Amount | int | str | RateList | Node | Transitions"
POLICIES = ("random", "ordered", "fastest")


class Setting(NamedTuple):
    """What holds for a whole run: the kind of number, where files are, and a table's unit."""

    kind: Kind = DECIMALS
    folder: str = ""
    unit: str | None = None


class Form(NamedTuple):
    """What sort of value an option takes, and how it is read from text."""

    metavar: str
    read: Callable[[str, Setting], Value]
    numeric: bool = False
    dimension: int = 0
    choices: tuple[str, ...] = ()


class Option(NamedTuple):
    name: str
    form: Form
    help: str
    same_as: str | None = None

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


def flag(name: str) -> str:
    return "FILE" if name == "file" else "--" + name.replace("_", "-")


def option_name(word: str) -> str:
    """The name that a flag or a header stands for."""
    name = "_".join(word.lower().replace("-", " ").replace("_", " ").lstrip("# ").split())
    return {"λ": "lambda", "lam": "lambda", "μ": "mu", "µ": "mu"}.get(name, name)


def _policy(text: str, _: Setting) -> str:
    if (policy := text.strip().lower()) not in POLICIES:
        raise InputError(f"{quoted(text)} is not a policy. {suggestion(policy, POLICIES)}")
    return policy


def _speeds(text: str, _: Setting) -> Value:
    from queuecalc.reading.rate_lists import read_rate_list

    return read_rate_list(text)


def _rates(text: str, setting: Setting) -> Value:
    from queuecalc.reading.rate_lists import read_rates

    return read_rates(text, setting.folder)


def _edges(text: str, _: Setting) -> Value:
    from queuecalc.reading.chains.edges import read_inline_rates

    return read_inline_rates(text)


def _matrix(text: str, setting: Setting) -> Value:
    from queuecalc.reading.chains.grids import read_inline_matrix

    return read_inline_matrix(text, setting.kind.exact)


def _chain_file(path: str, setting: Setting) -> Value:
    from queuecalc.reading.chains.files import read_chain_file

    return read_chain_file(path, setting.folder, setting.kind.exact)


RATE = Form("RATE", lambda text, _: read_rate(text), True, -1)
TIME = Form("TIME", lambda text, _: read_time(text), True, 1)
COUNT = Form("COUNT", lambda text, _: read_count(text), True)
NUMBER = Form(
    "NUMBER", lambda text, _: Amount(check_magnitude(read_number(text), text), None), True
)
UNIT = Form("UNIT", lambda text, _: read_unit(text), choices=tuple(MILLISECONDS))
POLICY = Form("POLICY", _policy, choices=POLICIES)
STATE = Form("STATE", lambda text, _: text)
SPEEDS = Form("RATES", _speeds)
RATES = Form("RATES", _rates)
EDGES = Form("EDGES", _edges)
MATRIX = Form("MATRIX", _matrix)
FILE = Form("FILE", _chain_file)

OPTIONS = {
    option.name: option
    for option in (
        Option("lambda", RATE, "Arrival rate, such as 2.7, 30/h or 100/30min."),
        Option("arrival_rate", RATE, "Another name for --lambda.", "lambda"),
        Option("failure_rate", RATE, "Another name for --lambda, per machine.", "lambda"),
        Option("interarrival_time", TIME, "Mean time between arrivals, in place of --lambda."),
        Option("mtbf", TIME, "Mean time that a machine runs before it fails.", "interarrival_time"),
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
        Option("file", FILE, "A from,to,rate table or a generator matrix; - is standard input."),
        Option("rates", EDGES, "Transitions, such as 'idle->busy:2, busy->idle:3'."),
        Option("generator", MATRIX, "The generator by rows, such as '-2,2; 3,-3'."),
        Option("service_scv", NUMBER, "Variance of the service time over its squared mean."),
        Option("service_sd", TIME, "Standard deviation of the service time."),
        Option(
            "arrival_scv", NUMBER, "Variance of the time between arrivals over its squared mean."
        ),
        Option("at", TIME, "Give the distribution at this time, not in the long run."),
        Option("start", STATE, "The state at time 0 (a queue starts at 0)."),
        Option("unit", UNIT, "Unit of results and of bare numbers, such as s, min, h or day."),
    )
}

# Options that say the same thing in different ways, so that only one of each may be given.
ALTERNATIVES = (
    ("lambda", "interarrival_time"),
    ("mu", "service_time", "server_rates"),
    ("servers", "server_rates"),
    ("capacity", "waiting_room"),
    ("service_scv", "service_sd"),
    ("file", "rates", "generator"),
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
    return OPTIONS[b].key in _RIVALS[OPTIONS[a].key]


def check_rivals(names: Iterable[str]) -> None:
    seen: list[str] = []
    for name in names:
        if other := next((other for other in seen if rivals(name, other)), None):
            raise InputError(f"{flag(other)} and {flag(name)} set the same thing. Give only one.")
        seen.append(name)


def read_options(texts: Mapping[str, str], setting: Setting) -> list[Given]:
    check_rivals(texts)
    return [OPTIONS[name].read(text, setting) for name, text in texts.items()]
