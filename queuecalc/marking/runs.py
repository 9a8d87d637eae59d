"""The `run` of a problem: it can describe a model, and do nothing else."""

import os
import re
import shlex

from queuecalc.errors import InputError, quoted, suggestion
from queuecalc.models.base import Model
from queuecalc.models.catalog import BY_ANY_NAME, KINDS, build
from queuecalc.models.inputs import Setting, read_inputs
from queuecalc.models.options import option_name

_PLANNING = ("min", "max", "such_that", "sweep", "minimize")
_REPEATABLE = ("such_that", "sweep")
_OUTPUT = (
    *("get", "expect", "tol", "digits", "states", "format", "json"),
    *("show", "explain", "plot", "from", "help"),
)


def model_of(run: str, folder: str, exact: bool) -> Model:
    words = iter(_words(run))
    if (command := next(words, "")) == "queuecalc":
        command = next(words, "")
    if command not in BY_ANY_NAME:
        raise InputError(f"run: {quoted(command)} is not a model. {suggestion(command, KINDS)}")
    kind = BY_ANY_NAME[command]
    given: dict[str, list[str]] = {}
    for word in words:
        if word == "--exact":
            exact = True
            continue
        if word.startswith("--"):
            option, equals, text = word.partition("=")
            if (name := option_name(option)) in _OUTPUT:
                raise InputError(f"run: {option} has no place here. Use expect, ask and tol.")
            name = name if name in _PLANNING else kind.option(option).name
            value = text if equals else next(words, None)
        elif "file" in kind.options:
            option, name, value = "the file", "file", word
        else:
            raise InputError(f"run: {quoted(word)} belongs to no option. Put quotes round a value.")
        if value is None or (name in given and name not in _REPEATABLE):
            raise InputError(f"run: {option} needs exactly one value.")
        if value in ("-", "@-"):
            raise InputError("run cannot read standard input. Name a file beside the problem set.")
        given.setdefault(name, []).append(value)
    typed = {name: texts[0] for name, texts in given.items() if name not in _PLANNING}
    setting = Setting(exact, folder, memory={})
    if len(typed) == len(given):
        return build(read_inputs(kind.name, typed, setting))
    from queuecalc.planning.plan import Plan

    if (plan := Plan(kind, typed, given, setting)).many:
        raise InputError("run must give one model, so a --sweep needs --minimize.")
    return plan.solve()


def named_files(run: str, folder: str) -> list[str]:
    """Every word that could be a file, since even a run with a mistake in it has its inputs."""
    try:
        words = _words(run)
    except InputError:
        words = run.split()
    return [os.path.join(folder, re.sub("^(--[^=]*=)?@", "", word)) for word in words]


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
