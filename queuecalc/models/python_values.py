"""The values of options from Python's own numbers, lists, mappings and arrays.

Text goes to the readers that the command line uses.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from queuecalc.errors import InputError, naming, quoted
from queuecalc.models.options import (
    COUNT,
    EDGES,
    MATRIX,
    RATES,
    SPEEDS,
    STATE,
    Form,
    Given,
    Option,
    Setting,
    Value,
    flag,
)
from queuecalc.numbers.numerals import check_count, check_magnitude, exact_value
from queuecalc.numbers.real import bits, significant
from queuecalc.numbers.units import Amount, read_rate
from queuecalc.reading.chains.transitions import number_states
from queuecalc.reading.rate_lists import RateList, rate_list


def from_python(option: Option, value: object, setting: Setting) -> Given:
    if not isinstance(value, str):
        with naming(flag(option.name)):
            if (typed := _typed(option.form, value, setting)) is not None:
                return Given(option, typed, "" if option.form in (EDGES, MATRIX) else _shown(value))
    return option.read(str(value), setting)


def _typed(form: Form, value: object, setting: Setting) -> "Value | None":
    """None for an object that stands for its own text, as a Path does."""
    if form is STATE:
        return state_name(value)
    if form is EDGES and isinstance(value, Mapping):
        return number_states(_edges(value), "it")
    if form is MATRIX and isinstance(value, Iterable):
        from queuecalc.reading.chains.arrays import read_array

        return read_array(value, setting.kind.exact)
    if form in (RATES, SPEEDS, EDGES) and isinstance(value, Iterable):
        items = list(value)
        if all(isinstance(item, str) for item in items):
            return form.read("; ".join(items), setting)
        if form is not EDGES:
            return rate_list(list(map(_shown, items)), lambda i: _rate(items[i]))
    if (number := exact_value(value)) is None:
        return None
    if form is COUNT:
        return check_count(number, _shown(value))
    amount = Amount(check_magnitude(number, _shown(value)), None)
    return (
        RateList([amount], False) if form in (RATES, SPEEDS) else amount if form.numeric else None
    )


def _rate(value: object) -> Amount:
    if (number := exact_value(value)) is None:
        return read_rate(str(value))
    return Amount(check_magnitude(number, _shown(value)), None)


def _edges(rates: Mapping[object, object]) -> Iterator[tuple[str, str, Amount]]:
    states: dict[str, object] = {}

    def named(state: object) -> str:
        name = state_name(state)
        if isinstance(state, tuple) and states.setdefault(name, state) != state:
            raise InputError(f"the states {states[name]} and {state} would both be {quoted(name)}.")
        return name

    for pair, rate in rates.items():
        if not (isinstance(pair, tuple) and len(pair) == 2):
            raise InputError(f"{quoted(pair)} is not a pair of states. Write (from, to).")
        yield named(pair[0]), named(pair[1]), _rate(rate)


def state_name(state: object) -> str:
    """A tuple is named as it is typed, without spaces: (2,1)."""
    if isinstance(state, tuple):
        return f"({','.join(map(state_name, state))})"
    return _shown(state).strip()


def _shown(value: object) -> str:
    """For messages. Python may refuse to print a long integer."""
    if isinstance(value, int | Fraction) and bits(value) > 2000:
        return significant(value)
    if isinstance(value, list | tuple):
        return ", ".join(map(_shown, value[:20]))
    return "..." if value is ... else str(value)
