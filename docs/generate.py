"""Write the command reference and the completion scripts: python -m docs.generate"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from queuecalc.cli.commands import COMMANDS, SHARED, Flag
from queuecalc.cli.completion import script
from queuecalc.cli.help import spelled, usage

SCRIPTS = {
    "bash": "completions/queuecalc.bash",
    "zsh": "completions/_queuecalc",
    "fish": "completions/queuecalc.fish",
    "powershell": "completions/queuecalc.ps1",
}


def _table(options: Iterable[tuple[str, Flag]]) -> str:
    rows = (f"| `{name}` | {option.help.replace('*', '&ast;')} |" for name, option in options)
    return "\n".join(["| Option | Meaning |", "|---|---|", *rows])


def _reference() -> Iterator[str]:
    yield "# Commands"
    yield "<!-- Generated from the options' own declarations: python -m docs.generate -->"
    yield "Every model also takes the [shared options](#shared-options). Every command takes `-h`."
    for command in COMMANDS.values():
        yield f"## {command.name}"
        yield command.summary + (f" Also called `{command.alias}`." if command.alias else "")
        yield f"```text\n{usage(command)}\nqueuecalc {command.name} {command.example}\n```"
        own = [group for title, group in command.groups.items() if group is not SHARED.get(title)]
        options = [(spelled(option), option) for group in own for option in group]
        if command.argument:
            options.insert(0, (command.argument.value, command.argument))
        yield _table(options)
    yield "## Shared options"
    for title, group in SHARED.items():
        yield f"### {title}"
        yield _table((spelled(option), option) for option in group)


def generated() -> dict[str, str]:
    """The text of each generated file, by its path in the project."""
    scripts = {path: script(shell) for shell, path in SCRIPTS.items()}
    return {"docs/commands.md": "\n\n".join(_reference()) + "\n", **scripts}


if __name__ == "__main__":
    for path, text in generated().items():
        (Path(__file__).parent.parent / path).write_text(text, encoding="utf-8")
