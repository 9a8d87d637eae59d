"""The Typer application, and the one place where an error becomes a message and an exit status."""

import os
import shutil
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from queuecalc import __version__
from queuecalc.arithmetic import precise
from queuecalc.cli.arguments import Arguments
from queuecalc.cli.commands import ALIASES, COMMANDS, SHELLS, Command
from queuecalc.cli.output import tell
from queuecalc.errors import InputError, QueuecalcError, quoted, suggestion
from queuecalc.models.options import flag

_FAULT = 70  # EX_SOFTWARE
_INTERRUPTED = 130
_PIPE_CLOSED = 141  # what a shell reports for SIGPIPE
# Unknown options reach Arguments, which knows the other models that have them.
_SETTINGS = {"ignore_unknown_options": True, "allow_extra_args": True, "help_option_names": []}


def run(words: Sequence[str]) -> int:
    sys.set_int_max_str_digits(0)  # --exact has limits of its own
    return _guarded(lambda: _dispatch(words))


def _dispatch(words: Sequence[str]) -> int:
    name = words[0] if words else "--help"
    command = COMMANDS.get(name) or ALIASES.get(name)
    if name == "--version":
        print(f"queuecalc {__version__}")
    elif name in ("-h", "--help"):
        _show_help(None)
    elif command is None:
        raise InputError(f"{quoted(name)} is not a command. {suggestion(name, COMMANDS)}")
    else:
        try:
            _application(command)(list(words[1:]), prog_name=f"queuecalc {name}")
        except SystemExit as stop:
            return int(stop.code or 0)
    return 0


def _application(command: Command) -> typer.Typer:
    """Only the command that was typed is built, since Typer takes milliseconds over each."""

    def callback(context: typer.Context, help_: bool, **options: Any) -> None:
        named = {name.removesuffix("_"): values for name, values in options.items()}
        if help_ or "-h" in context.args:
            raise typer.Exit(_guarded(lambda: _show_help(command)))
        raise typer.Exit(_guarded(lambda: _execute(Arguments(command, named, context.args))))

    def parameter(name: str, kind: Any, *spellings: str) -> Parameter:
        annotation = Annotated[kind, typer.Option(*spellings)]
        default = False if kind is bool else None
        return Parameter(f"{name}_", Parameter.KEYWORD_ONLY, default=default, annotation=annotation)

    parameters = [
        Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context),
        parameter("help", bool, "--help"),
        *(
            parameter(f.name, list[str] | None if f.value else bool, flag(f.name))
            for f in command.flags
        ),
    ]
    callback.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    callback.__annotations__ = {p.name: p.annotation for p in parameters}
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.command(command.name, context_settings=_SETTINGS)(callback)
    return app


@precise
def _execute(given: Arguments) -> int:
    if given.command.name == "check":
        from queuecalc.cli.checking import check

        return check(given)
    if given.command.name == "completion":
        from queuecalc.cli.completion import script

        if "shell" not in given:
            raise InputError(f"completion needs a shell: {', '.join(SHELLS)}.")
        sys.stdout.write(script(given["shell"][0]))
        return 0
    from queuecalc.cli.solving import solve

    return solve(given)


def _show_help(command: Command | None) -> int:
    from queuecalc.cli.help import command_help, overview

    width = max(40, min(100, shutil.get_terminal_size((100, 24)).columns))
    print(command_help(command, width) if command else overview(width))
    return 0


def _guarded(action: Callable[[], int]) -> int:
    try:
        if sys.stdout is None:
            return _PIPE_CLOSED
        status = action()
        sys.stdout.flush()
        return status
    except QueuecalcError as error:
        return _fail(str(error), error.exit_code)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except MemoryError:
        return _fail("There is not enough memory. Try a smaller model.", InputError.exit_code)
    except OSError as error:
        # Python would try to flush again as it exits, and complain.
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        return _fail(f"The output cannot be written: {error.strerror}.", InputError.exit_code)
    except Exception as error:
        # Python would exit with 1, which means a failed check.
        return _fail(f"queuecalc has a fault of its own: {error!r}. Please report it.", _FAULT)


def _fail(message: str, status: int) -> int:
    with suppress(OSError):
        sys.stdout.flush()
    with suppress(OSError):
        tell("Error", message)
    return status
