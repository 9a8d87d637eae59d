"""The values of a --sweep: a list, or a range in exact steps."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import lcm, prod
from typing import NamedTuple

from queuecalc import limits
from queuecalc.errors import InputError, LimitError, naming, quoted
from queuecalc.models.forms import COUNT, Setting, Value
from queuecalc.models.options import Given, Option
from queuecalc.numbers.numerals import read_count
from queuecalc.numbers.real import to_fraction
from queuecalc.numbers.units import Amount, Clock, span_of_rate
from queuecalc.reading.rate_lists import split_list

_REMEMBERED = 5000  # values of an inner sweep, which come round again


class Sweep(NamedTuple):
    option: Option
    size: int
    value: Callable[[int], Given]

    @property
    def name(self) -> str:
        return self.option.name


def read_sweep(text: str, varied: Callable[[str, str], Option], setting: Setting) -> Sweep:
    """`varied` finds what a name stands for, given a sample of its values."""
    with naming(f"--sweep {quoted(text)}"):
        name, equals, values = (part.strip() for part in text.partition("="))
        if not (equals and values):
            raise InputError("write it like servers=2..8, lambda=0.1..0.9:0.1 or mu=4,5,7.")
        samples = re.split(r"\.\.|:", values) if ".." in values else split_list(values)
        option = varied(name, next((x for x in samples if x[-1:].isalpha()), samples[0]))
        if not (option.form.numeric or option.name in ("start", "assign")):
            raise InputError(f"{option.name} is not a single number. Use a table with --from.")
        if ".." in values:
            return _range(option, values)
        cells = [Given(option, option.form.read(cell, setting), cell) for cell in samples]
    return Sweep(option, len(cells), cells.__getitem__)


def _range(option: Option, text: str) -> Sweep:
    first, _, rest = text.partition("..")
    last, colon, stride = rest.partition(":")
    form = option.form if option.form.numeric else COUNT
    parts = [part.strip() for part in (first, last, stride if colon else "1")]
    amounts = [_amount((form.literal or read_count)(part)) for part in parts]
    # In 60..120/30min:20 the one unit, with its span, serves all three.
    unit, span = None, Fraction(1)
    for part, amount in zip(parts, amounts, strict=True):
        if amount.unit and not unit:
            unit, span = amount.unit, span_of_rate(part) if option.form.dimension < 0 else span
    low, high, step = (
        to_fraction(
            Clock(unit).convert(amount, option.form.dimension)
            if amount.unit
            else amount.value / span
        )
        for amount in amounts
    )
    if not colon and ((low * span).denominator, (high * span).denominator) != (1, 1):
        raise InputError(f"give the step as well, as in {text}:0.1.")
    if not step:
        raise InputError("the step must be above zero.")
    if high < low:
        step = -step
    suffix = "" if unit is None else unit if option.form.dimension > 0 else f"/{unit}"
    scale = lcm(low.denominator, step.denominator)
    start, jump = int(low * scale), int(step * scale)

    def value(i: int) -> Given:
        number = Fraction(start + i * jump, scale)
        if not option.form.numeric:
            return Given(option, str(number), str(number))
        typed = int(number) if form is COUNT else Amount(number, unit)
        return Given(option, typed, f"{number}{suffix}")

    return Sweep(option, (high - low) // step + 1, lru_cache(_REMEMBERED)(value))


def _amount(value: Value) -> Amount:
    assert isinstance(value, Amount | int)
    return value if isinstance(value, Amount) else Amount(Fraction(value), None)


def grid_size(sweeps: Sequence[Sweep]) -> int:
    if (size := prod(sweep.size for sweep in sweeps)) > limits.ROWS:
        raise LimitError(
            f"--sweep gives more rows than the limit of {limits.ROWS:,}. Use a longer step."
        )
    return size


def grid(sweeps: Sequence[Sweep]) -> Iterator[list[Given]]:
    """Every combination, with the last sweep changing fastest."""
    if not sweeps:
        yield []
        return
    first = sweeps[0]
    for i in range(first.size):
        value = first.value(i)
        if len(sweeps) == 1:
            yield [value]
        else:
            yield from ([value, *others] for others in grid(sweeps[1:]))
