"""Write the command reference and the completion scripts: python -m docs.generate"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from queuecalc.cli.completion import script
from queuecalc.cli.options import SHARED_PANELS
from queuecalc.cli.reference import Flag, entries

SCRIPTS = {
    "bash": "completions/queuecalc.bash",
    "zsh": "completions/_queuecalc",
    "fish": "completions/queuecalc.fish",
    "powershell": "completions/queuecalc.ps1",
}


def _table(options: Iterable[Flag]) -> str:
    rows = ["| Option | Meaning |", "|---|---|"]
    for option in options:
        name = f"{option.name} {option.value}" if option.name[0] == "-" else option.value
        rows.append(f"| `{name.strip()}` | {option.help.replace('*', '&ast;')} |")
    return "\n".join(rows)


def _reference() -> Iterator[str]:
    yield "# Commands"
    yield "<!-- Generated from the options' own declarations: python -m docs.generate -->"
    yield "Every model also takes the [shared options](#shared-options). Every command takes `-h`."
    shared = [option for option in entries()[0].flags if option.panel in SHARED_PANELS]
    for name, alias, summary, example, flags, argument in entries():
        yield f"## {name}"
        yield summary + (f" Also called `{alias}`." if alias else "")
        yield f"```text\n{example}\n```"
        if any(option.name == "--get" for option in flags):
            flags = [option for option in flags if option.panel not in SHARED_PANELS]
        yield _table([argument, *flags] if argument else flags)
    yield "## Shared options"
    for panel in SHARED_PANELS:
        yield f"### {panel}"
        yield _table(option for option in shared if option.panel == panel)


def generated() -> dict[str, str]:
    """The text of each generated file, by its path in the project."""
    scripts = {path: script(shell) for shell, path in SCRIPTS.items()}
    return {"docs/commands.md": "\n\n".join(_reference()) + "\n", **scripts}


if __name__ == "__main__":
    for path, text in generated().items():
        (Path(__file__).parent.parent / path).write_text(text, encoding="utf-8")
