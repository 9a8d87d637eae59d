"""No file that is written may replace one that is read."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress

from queuecalc.errors import InputError, quoted


def protect_inputs(option: str, target: str, inputs: Iterable[str | None]) -> None:
    """Files are compared by identity, so links and other spellings of a path count too."""
    for path in filter(None, inputs):
        if _same_file(target, 0 if path == "-" else path):
            raise InputError(
                f"{option} {quoted(target)} would replace the input {quoted(path)}. "
                "Name another file."
            )


def _same_file(target: str, source: str | int) -> bool:
    with suppress(OSError, ValueError):
        found = os.stat(target)
        return stat.S_ISREG(found.st_mode) and os.path.samestat(found, os.stat(source))
    return False
