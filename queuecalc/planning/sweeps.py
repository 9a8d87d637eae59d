"""The values of a --sweep: a list, or a range in exact steps."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

from queuecalc import limits
from queuecalc.errors import InputError, LimitError, QueuecalcError, located, quoted
from queuecalc.models.catalog import Kind
from queuecalc.models.options import Option
from queuecalc.reading.numbers import read_count
from queuecalc.reading.rate_lists import split_list
from queuecalc.reading.units import Amount, Clock, span_of_rate


class Sweep(NamedTuple):
    """`text` gives each value as it would be typed."""

    name: str
    size: int
    text: Callable[[int], str]


def read_sweep(kind: Kind, text: str) -> Sweep:
    try:
        name, equals, values = (part.strip() for part in text.partition("="))
        if not (equals and values):
            raise InputError("write it like servers=2..8, lambda=0.1..0.9:0.1 or mu=4,5,7.")
        option = kind.option(name)
        if not (option.numeric or option.name in ("start", "assign")):
            raise InputError(f"{option.name} is not a single number. Use a table with --from.")
        if ".." in values:
            return _range(option, values)
        cells = split_list(values)
        for cell in cells:
            option.read(cell)
    except QueuecalcError as error:
        raise located(f"--sweep {quoted(text)}", error) from None
    return Sweep(option.name, len(cells), cells.__getitem__)


def _range(option: Option, text: str) -> Sweep:
    first, _, rest = text.partition("..")
    last, colon, stride = rest.partition(":")
    read = option.read if option.numeric else read_count
    parts = [part.strip() for part in (first, last, stride if colon else "1")]
    amounts = [x if isinstance(x, Amount) else Amount(Fraction(x), None) for x in map(read, parts)]
    # In 60..120/30min:20 the one unit, with its span, serves all three.
    unit, span = None, Fraction(1)
    for part, amount in zip(parts, amounts, strict=True):
        if amount.unit and not unit:
            unit, span = amount.unit, span_of_rate(part) if option.dimension < 0 else span
    low, high, step = (
        Clock(unit).convert(amount, option.dimension) if amount.unit else amount.value / span
        for amount in amounts
    )
    if not colon and ((low * span).denominator, (high * span).denominator) != (1, 1):
        raise InputError(f"give the step as well, as in {text}:0.1.")
    if not step:
        raise InputError("the step must be above zero.")
    if high < low:
        step = -step
    suffix = "" if unit is None else unit if option.dimension > 0 else f"/{unit}"
    scale = lcm(low.denominator, step.denominator)
    start, jump = int(low * scale), int(step * scale)

    def value(i: int) -> str:
        top = start + i * jump
        return f"{Fraction(top, scale) if top % scale else top // scale}{suffix}"

    return Sweep(option.name, (high - low) // step + 1, value)


def grid_size(sweeps: Sequence[Sweep]) -> int:
    if (size := prod(sweep.size for sweep in sweeps)) > limits.ROWS:
        raise LimitError(
            f"--sweep gives more rows than the limit of {limits.ROWS:,}. Use a longer step."
        )
    return size


def grid(sweeps: Sequence[Sweep]) -> Iterator[dict[str, str]]:
    """Every combination, with the last sweep changing fastest."""
    if not sweeps:
        yield {}
        return
    first = sweeps[0]
    for i in range(first.size):
        value = {first.name: first.text(i)}
        yield from (value | others for others in grid(sweeps[1:]))
