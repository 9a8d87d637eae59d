"""Every option that describes a model. Commands, check files and tables all read this list."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from queuecalc.errors import InputError, quoted, suggestion
from queuecalc.reading.numbers import check_magnitude, read_count, read_number
from queuecalc.reading.units import read_rate, read_time, read_unit

POLICIES = ("random", "ordered", "fastest")


class Option(NamedTuple):
    """`kind` is how its value is read, and is shown in --help."""

    name: str
    kind: str
    help: str
    same_as: str | None = None

    @property
    def key(self) -> str:
        return self.same_as or self.name

    @property
    def numeric(self) -> bool:
        return self.kind in ("RATE", "TIME", "COUNT", "NUMBER")

    @property
    def dimension(self) -> int:
        return {"RATE": -1, "TIME": 1}.get(self.kind, 0)

    def read(self, text: str) -> Any:
        """Lists, formulas and chains stay text: their model reads them."""
        return _READERS.get(self.kind, str)(text)


def flag(name: str) -> str:
    return "FILE" if name == "file" else "--" + name.replace("_", "-")


def option_name(word: str) -> str:
    """The name that a flag or a header stands for."""
    name = "_".join(word.lower().replace("-", " ").replace("_", " ").lstrip("# ").split())
    return {"λ": "lambda", "lam": "lambda", "μ": "mu", "µ": "mu"}.get(name, name)


def _read_ratio(text: str) -> Fraction:
    return check_magnitude(read_number(text), text)


def _read_policy(text: str) -> str:
    if (policy := text.strip().lower()) not in POLICIES:
        raise InputError(f"{quoted(text)} is not a policy. {suggestion(policy, POLICIES)}")
    return policy


_READERS: dict[str, Callable[[str], Any]] = {
    "RATE": read_rate,
    "TIME": read_time,
    "COUNT": read_count,
    "NUMBER": _read_ratio,
    "UNIT": read_unit,
    "POLICY": _read_policy,
}

OPTIONS = {
    option.name: option
    for option in (
        Option("lambda", "RATE", "Arrival rate, such as 2.7, 30/h or 100/30min."),
        Option("arrival_rate", "RATE", "Another name for --lambda.", "lambda"),
        Option("failure_rate", "RATE", "Another name for --lambda, per machine.", "lambda"),
        Option("interarrival_time", "TIME", "Mean time between arrivals, in place of --lambda."),
        Option(
            "mtbf", "TIME", "Mean time that a machine runs before it fails.", "interarrival_time"
        ),
        Option("mu", "RATE", "Service rate of one server."),
        Option("service_rate", "RATE", "Another name for --mu.", "mu"),
        Option("repair_rate", "RATE", "Another name for --mu.", "mu"),
        Option("service_time", "TIME", "Mean service time, such as 3min, in place of --mu."),
        Option("mttr", "TIME", "Mean time of a repair, in place of --mu.", "service_time"),
        Option("servers", "COUNT", "Number of servers."),
        Option("capacity", "COUNT", "Most in the system, counting those in service."),
        Option("waiting_room", "COUNT", "Most who can wait, in place of --capacity."),
        Option("patience", "TIME", "Mean time after which those waiting give up (Erlang A)."),
        Option("server_rates", "RATES", "A rate for each server, in place of --mu and --servers."),
        Option(
            "assign", "POLICY", "Which idle server is taken: random (default), ordered, fastest."
        ),
        Option("machines", "COUNT", "Number of machines that should be running."),
        Option("repairers", "COUNT", "Number of repairers (default 1)."),
        Option("spares", "COUNT", "Spare machines, which cannot fail on the shelf (default 0)."),
        Option("lambdas", "RATES", "Birth rates from state 0: 2,2,1 or 2,... or 2*n+1 or @FILE."),
        Option("mus", "RATES", "Death rates from state 1, in the same forms."),
        Option("file", "FILE", "A from,to,rate table or a generator matrix; - is standard input."),
        Option("rates", "EDGES", "Transitions, such as 'idle->busy:2, busy->idle:3'."),
        Option("generator", "MATRIX", "The generator by rows, such as '-2,2; 3,-3'."),
        Option("service_scv", "NUMBER", "Variance of the service time over its squared mean."),
        Option("service_sd", "TIME", "Standard deviation of the service time."),
        Option(
            "arrival_scv", "NUMBER", "Variance of the time between arrivals over its squared mean."
        ),
        Option("at", "TIME", "Give the distribution at this time, not in the long run."),
        Option("start", "STATE", "The state at time 0 (a queue starts at 0)."),
        Option("unit", "UNIT", "Unit of results and of bare numbers, such as s, min, h or day."),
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
