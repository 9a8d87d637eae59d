"""What was typed after a command, checked against what the command takes."""

from collections.abc import Mapping, Sequence

from queuecalc import limits
from queuecalc.cli.commands import Command
from queuecalc.errors import InputError, located, nearest, quoted, suggestion
from queuecalc.models.catalog import where_it_belongs
from queuecalc.models.options import OPTIONS, flag, option_name
from queuecalc.reading.numbers import read_count


class Arguments(dict[str, list[str]]):
    """Each option that was given, with its values. A switch has none."""

    def __init__(
        self, command: Command, options: Mapping[str, Sequence[str] | bool], words: Sequence[str]
    ) -> None:
        super().__init__()
        self.command = command
        for word in words:
            if word.startswith("-") and word != "-":
                raise _unknown(command, word.partition("=")[0])
        flags = command.flags
        if argument := command.argument:
            flags, options = [*flags, argument], {**options, argument.name: words}
        elif words:
            raise InputError(
                f"{quoted(words[0])} belongs to no option. Put quotes round a value with spaces."
            )
        for option in flags:
            if not (values := options.get(option.name)):
                continue
            self[option.name] = values = [] if values is True else list(values)
            name = option.value if option is argument else flag(option.name)
            if len(values) > 1 and not option.repeats:
                raise InputError(
                    f"{name} is given twice: {', '.join(map(quoted, values[:2]))}. Give it once."
                )
            if option.choices and option.name not in OPTIONS:
                values[:] = [_choice(name, value, option.choices) for value in values]

    def one(self, name: str) -> str | None:
        return self[name][0] if name in self else None

    @property
    def format(self) -> str:
        form = self.one("format")
        if "json" in self and form not in (None, "json"):
            raise InputError(f"--json and --format {form} disagree. Give only one.")
        return "json" if "json" in self else form or "table"

    @property
    def digits(self) -> int | None:
        if (text := self.one("digits")) is None:
            return None
        try:
            if not 1 <= (digits := read_count(text)) <= limits.DIGITS:
                raise InputError(
                    f"{quoted(text)} is outside 1 to {limits.DIGITS}. --exact gives more."
                )
        except InputError as error:
            raise located("--digits", error) from None
        return digits


def _choice(name: str, value: str, choices: Sequence[str]) -> str:
    if value.lower() not in choices:
        raise InputError(f"{name}: {quoted(value)} is not a choice. {suggestion(value, choices)}")
    return value.lower()


def _unknown(command: Command, word: str) -> InputError:
    name = option_name(word)
    hint = f"See queuecalc {command.name} --help."
    known = [option.name for option in command.flags]
    if name not in known and (elsewhere := where_it_belongs(name)):
        hint = elsewhere
    elif match := nearest(name, known):
        hint = f"Did you mean {flag(match)}?"
    return InputError(f"{command.name} has no option {quoted(word)}. {hint}")
