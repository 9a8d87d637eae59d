"""Every command and its options, declared once for the parser, --help and completion."""

from typing import NamedTuple

from queuecalc.models.catalog import KINDS, Kind
from queuecalc.models.options import OPTIONS, POLICIES
from queuecalc.reading.units import MILLISECONDS
from queuecalc.reports.writers import FORMATS

SHOWS = ("generator", "jumps", "diagram")
SHELLS = ("bash", "zsh", "fish", "powershell")


class Flag(NamedTuple):
    """`value` names what follows it, and is empty for a switch."""

    name: str
    value: str
    help: str
    repeats: bool = False
    choices: tuple[str, ...] = ()


class Command(NamedTuple):
    name: str
    summary: str
    example: str
    groups: dict[str, list[Flag]]
    argument: Flag | None = None
    alias: str | None = None

    @property
    def flags(self) -> list[Flag]:
        return [flag for group in self.groups.values() for flag in group]


_EXACT = Flag("exact", "", "Give fractions wherever the value is rational.")
_DIGITS = Flag("digits", "N", "Significant digits, 1 to 17 (tables show 6).")
_JSON = Flag("json", "", "Short for --format json.")


def _format(formats: tuple[str, ...]) -> Flag:
    return Flag("format", "FORMAT", f"One of {', '.join(formats)}.", choices=formats)


SHARED = {
    "Questions": [
        Flag("get", "EXPR", "Print only this value, such as L or 'P(N>3)'. Repeatable.", True),
        Flag(
            "expect", "TEST", "Check a claim such as 'W = 0.67'; exit 1 if wrong. Repeatable.", True
        ),
        Flag("tol", "TOL", "Tolerance of --expect, such as 0.01 or 1%."),
    ],
    "Planning": [
        Flag("min", "NAME", "Find the least value of this option that passes --such-that."),
        Flag("max", "NAME", "Find the greatest value instead."),
        Flag("such_that", "TEST", "The test to pass, such as 'Wq < 20s'. Repeatable.", True),
        Flag(
            "sweep",
            "NAME=VALUES",
            "A row per value: 2..8, 0.1..0.9:0.1 or 4,5,7. Repeatable.",
            True,
        ),
        Flag("minimize", "EXPR", "Report the row of the sweep where this is least."),
        Flag("from", "FILE", "A row per row of a table whose columns are named after options."),
    ],
    "Output": [
        _EXACT,
        _DIGITS,
        Flag("states", "A..B", "The states to list: a range, or all."),
        _format(tuple(FORMATS)),
        _JSON,
        Flag(
            "show",
            "WHAT",
            f"Print the {', '.join(SHOWS[:2])} or {SHOWS[2]}. Repeatable.",
            True,
            SHOWS,
        ),
        Flag("explain", "", "Print the worked solution."),
        Flag("plot", "FILE", "Draw the distribution or the sweep as a PNG, SVG or PDF."),
    ],
}
_CHOICES = {"assign": POLICIES, "unit": tuple(MILLISECONDS)}


def model_command(kind: Kind) -> Command:
    flags = {
        name: Flag(name, OPTIONS[name].kind, OPTIONS[name].help, choices=_CHOICES.get(name, ()))
        for name in kind.options
    }
    argument = flags.pop("file", None)
    timing = [flags.pop(name) for name in ("at", "start", "unit") if name in flags]
    groups = {"Model": list(flags.values()), "Time": timing, **SHARED}
    return Command(kind.name, kind.summary, kind.example, groups, argument, kind.alias)


COMMANDS = {
    command.name: command
    for command in (
        *map(model_command, KINDS.values()),
        Command(
            "check",
            "Run problem sets, and mark a class's answers.",
            "homework.toml --answers answers.csv --junit marks.xml",
            {
                "Marking": [
                    Flag("answers", "FILE", "A table of problem, quantity, answer and student."),
                    Flag("junit", "FILE", "Also write the results as JUnit XML."),
                ],
                "Output": [
                    _EXACT,
                    _DIGITS,
                    _format(tuple(f for f in FORMATS if f != "dot")),
                    _JSON,
                ],
            },
            Flag("file", "FILE", "Problem sets in TOML.", repeats=True),
        ),
        Command(
            "completion",
            "Print the completion script for a shell.",
            "bash",
            {},
            Flag("shell", "SHELL", f"One of {', '.join(SHELLS)}.", choices=SHELLS),
        ),
    )
}
ALIASES = {command.alias: command for command in COMMANDS.values() if command.alias}
