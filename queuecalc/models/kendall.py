"""Kendall's notation A/S/m/K/N, as one of our commands with its options."""

import re

from queuecalc.errors import InputError, quoted
from queuecalc.models.catalog import BY_ANY_NAME, CATALOG

_NAME = re.compile(
    r"(?P<arrivals>[a-z]\w*)/(?P<service>[a-z]\w*)/(?P<servers>\w+)(?:/(?P<room>\w*))?"
    r"(?:/(?P<sources>\w+))?(?:/(?:fcfs|fifo))?(?P<patience>\+m)?"
)
_SHORT = re.compile(r"(gi|[mdg])([mdg]|e[2-9])([1-9cms]|inf)")
_ENDLESS = (None, "", "inf", "infinity", "fcfs", "fifo")


def expanded(words: list[str]) -> list[str]:
    """A command line, with any Kendall name at its head spelled out."""
    name = words[0].lower().replace("∞", "inf")
    if name in BY_ANY_NAME:
        return [name, *words[1:]]
    if short := _SHORT.fullmatch(name):
        name = "/".join(short.groups())
    if not (parts := _NAME.fullmatch(name)):
        return words
    counts = [parts[name] for name in ("servers", "room", "sources") if parts[name] not in _ENDLESS]
    if discipline := next((x for x in counts if len(x) > 1 and not x.isdecimal()), None):
        raise InputError(f"{words[0]}: service is first come, first served here, not {discipline}.")
    command = _command(parts)
    if command is None or (parts["patience"] and "patience" not in CATALOG[command[0]].options):
        hint = "It can be given to ctmc if it is a Markov chain."
        if parts["room"] in _ENDLESS and parts["servers"] not in _ENDLESS:
            hint = "ggm approximates its means, from --arrival-scv and --service-scv."
        elif parts["arrivals"] == "m" and parts["servers"] in (*_ENDLESS, parts["room"]):
            hint = (
                "Nobody waits in it, so its long run is that of the same name with M for service."
            )
        raise InputError(f"queuecalc cannot solve {quoted(words[0])}. {hint}")
    if parts["patience"] and not any(word.startswith("--patience") for word in words):
        raise InputError(f"{words[0]} has impatient customers. Give --patience.")
    return command + words[1:]


def _command(parts: re.Match[str]) -> list[str] | None:
    arrivals, service, servers, room, sources, _ = parts.groups()
    endless = room in _ENDLESS and sources in _ENDLESS
    if arrivals == service == "m":
        return _markov(servers, room, sources)
    if not endless or servers in _ENDLESS:
        return None
    if arrivals in ("g", "gi") and service == "g":
        return ["ggm", *_number("--servers", servers)]
    if (arrivals, servers) != ("m", "1"):
        return None
    if erlang := re.fullmatch("e_?([1-9][0-9]*)", service):
        return ["mg1", "--service-scv", f"1/{erlang[1]}"]
    if service == "d":
        return ["mg1", "--service-scv", "0"]
    return ["mg1"] if re.fullmatch("gi?|e_?[kr]|h_?[k0-9]+", service) else None


def _markov(servers: str, room: str | None, sources: str | None) -> list[str] | None:
    if servers in _ENDLESS:
        return ["mminf"] if room in _ENDLESS and sources in _ENDLESS else None
    if sources not in _ENDLESS:
        counts = {"--repairers": servers, "--capacity": room, "--machines": sources}
        return ["repair", *(word for pair in counts.items() for word in _number(*pair))]
    several = [] if servers == "1" else _number("--servers", servers)
    if room in _ENDLESS:
        return ["mm1" if servers == "1" else "mmm", *several]
    places = ["--waiting-room", "0"] if room == servers else _number("--capacity", room)
    return ["mm1n" if servers == "1" else "mmmn", *several, *places]


def _number(option: str, text: str | None) -> list[str]:
    """A letter leaves the number to the option."""
    return [option, text] if text and text.isdecimal() else []
