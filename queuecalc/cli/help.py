"""The text of --help. It is plain ASCII, so that any console can show it."""

import textwrap
from collections.abc import Iterable

from queuecalc.cli.commands import COMMANDS, Command, Flag
from queuecalc.models.options import flag

_OVERVIEW = "Solve birth-death queues and continuous-time Markov chains."
_EXITS = (
    "Exit status: 0 answered, 1 a check failed, 2 bad input or past a limit, 3 no answer exists "
    "or none can be vouched for."
)


def spelled(option: Flag) -> str:
    return f"{flag(option.name)} {option.value}".rstrip()


def usage(command: Command) -> str:
    words = ["queuecalc", command.name]
    if argument := command.argument:
        words.append(f"{argument.value}..." if argument.repeats else argument.value)
    if command.groups:
        words.append("[OPTIONS]")
    return " ".join(words)


def command_help(command: Command, width: int) -> str:
    sections = [f"Usage: {usage(command)}", textwrap.fill(command.summary, width)]
    sections.append(f"Example:\n  queuecalc {command.name} {command.example}")
    if argument := command.argument:
        sections.append(_section("Argument", [(argument.value, argument.help)], width))
    for title, flags in command.groups.items():
        sections.append(_section(title, [(spelled(f), f.help) for f in flags], width))
    return "\n\n".join(sections)


def overview(width: int) -> str:
    options = [
        ("-h, --help", "Show this, or a command's options."),
        ("--version", "Show the version."),
    ]
    return "\n\n".join(
        [
            "Usage: queuecalc COMMAND [OPTIONS]",
            textwrap.fill(_OVERVIEW, width),
            f"Example:\n  queuecalc mm1 {COMMANDS['mm1'].example}",
            _section("Commands", [(c.name, c.summary) for c in COMMANDS.values()], width, 14),
            _section("Options", options, width, 14),
            textwrap.fill(_EXITS, width),
        ]
    )


def _section(title: str, entries: Iterable[tuple[str, str]], width: int, margin: int = 28) -> str:
    lines = [f"{title}:"]
    for name, text in entries:
        narrow = width < margin + 30
        if narrow:
            lines.append(f"  {name}")
        first = " " * 6 if narrow else f"  {name}".ljust(margin)
        rest = " " * len(first)
        lines += textwrap.wrap(
            text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
        )
    return "\n".join(lines)
