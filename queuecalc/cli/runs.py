"""The `run` of a problem: a command line that can describe a model, and do nothing else."""

import os
import re
import shlex
from contextlib import suppress

from queuecalc.cli.commands import split_options, subcommand
from queuecalc.errors import InputError, naming, quoted, suggestion
from queuecalc.marking.problem_sets import Problem
from queuecalc.models.base import Model
from queuecalc.models.catalog import BY_ANY_NAME, CATALOG, build
from queuecalc.models.inputs import Inputs
from queuecalc.models.options import Setting, flag, option_name, read_options
from queuecalc.numbers.kinds import kind_for

_OUTPUT = (
    *("get", "expect", "tol", "digits", "states", "format", "json"),
    *("show", "explain", "plot", "from", "help"),
)


def model_of(problem: Problem, exact: bool) -> Model:
    # As an option, --file is only another way to name the file.
    words = [word.removeprefix("--file=") for word in _words(problem.run) if word != "--file"]
    command, *words = (words[1:] if words[:1] == ["queuecalc"] else words) or [""]
    if command not in BY_ANY_NAME:
        raise InputError(f"run: {quoted(command)} is not a model. {suggestion(command, CATALOG)}")
    model_type = BY_ANY_NAME[command]
    with naming("run"):
        texts, request = split_options(subcommand(command).options(list(map(_checked, words))))
    setting = Setting(kind_for(exact or request.exact), problem.folder)
    given = read_options(texts, setting)
    if not request.plans:
        return build(Inputs(model_type.name, given, setting))
    from queuecalc.cli.plans import make_plan

    if (plan := make_plan(model_type, given, request, setting)).many:
        raise InputError("run must give one model, so a --sweep needs --minimize.")
    return plan.solve()


def _checked(word: str) -> str:
    """An option may be spelled as a table's header may, such as --λ or --service_time."""
    typed, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
    if value in ("-", "@-"):
        raise InputError("it cannot read standard input. Name a file beside the problem set.")
    if option_name(typed) in _OUTPUT:
        raise InputError(f"{typed} has no place here. Use expect, ask and tol.")
    return flag(option_name(typed)) + equals + value if typed else word


def named_files(problem: Problem) -> list[str]:
    """Every word that could be a file, since even a run with a mistake in it has its inputs."""
    words = re.split(r"""[\s"'=@]+""", problem.run)
    with suppress(InputError):
        words += [re.sub("^(--[^=]*=)?@", "", word) for word in _words(problem.run)]
    return [os.path.join(problem.folder, word) for word in set(words)]


def _words(run: str) -> list[str]:
    if "'" not in run and '"' not in run:
        return run.split()
    try:
        # A backslash is part of a Windows path, not an escape.
        lexer = shlex.shlex(run, posix=True)
        lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
        return list(lexer)
    except ValueError:
        raise InputError(f"run: a quote in {quoted(run)} is not closed.") from None
