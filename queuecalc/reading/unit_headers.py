"""Headers that carry the unit of their column."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress

from queuecalc.errors import InputError, quoted
from queuecalc.numbers.numerals import read_number
from queuecalc.numbers.real import ONE
from queuecalc.numbers.units import Amount, read_rate, read_time, read_unit

_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(?:in\s+)?([^()\[\]]+?)\s*[)\]]")
_PER = re.compile(r"(?:1|[^\W\d]+)?\s*(?:/|\bper\b)\s*(.+)|(\w+)\s*\^?[-−]1")
_CLOCKS = {"hh:mm:ss": "", "h:mm:ss": "", "mm:ss": "min", "hh:mm": "h", "h:mm": "h"}


def bracketed(header: str) -> re.Match[str] | None:
    """The name, and what follows it in brackets."""
    return _BRACKETED.fullmatch(unicodedata.normalize("NFKC", header))


def unit_reader(header: str, dimension: int) -> Callable[[str], Amount] | None:
    """The reader of cells under a header that ends in the unit of a rate or of a time."""
    if not (match := bracketed(header)):
        return None
    unit = match[2].lower()
    one = None
    with suppress(InputError):
        if dimension < 0 and (per := _PER.fullmatch(unit)):
            one = read_rate(f"1/{per[1] or per[2]}")
        elif dimension > 0 and unit in _CLOCKS:
            return lambda cell: read_clock(cell, "" if re.match("0+:.*:", cell) else _CLOCKS[unit])
        elif dimension > 0:
            one = Amount(ONE, read_unit(unit))
    if one is None or one.unit is None:
        return None

    def read(cell: str) -> Amount:
        amount = read_rate(cell) if dimension < 0 else read_time(cell)
        return amount if amount.unit else Amount(amount.value * one.value, one.unit)

    return read


def read_clock(cell: str, leading: str) -> Amount:
    """A cell such as 04:00, whose first part is in the unit `leading`."""
    if leading and (parts := re.fullmatch(r"([0-9]{1,9}):([0-5][0-9](?:\.[0-9]+)?)", cell)):
        return Amount(
            60 * int(parts[1]) + read_number(parts[2]), "s" if leading == "min" else "min"
        )
    if cell.count(":") == 2 and leading != "min":
        return read_time(cell)
    if cell.count(":") == 2:
        raise InputError(f"{quoted(cell)} has hours already, so it is not minutes and seconds.")
    raise InputError(f"{quoted(cell)} is not a time such as {'04:00' if leading else '0:04:00'}.")
