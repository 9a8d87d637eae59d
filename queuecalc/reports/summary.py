"""The usual report: measures and πⱼ."""

from collections.abc import Iterator, Sequence
from typing import Any

from queuecalc.arithmetic import Real, over, significant
from queuecalc.models.base import Model
from queuecalc.reports.listing import FILE, SCREEN, Entry, Listing
from queuecalc.reports.restating import ModelReport
from queuecalc.reports.structure import Block, Column, Table, Text
from queuecalc.reports.style import ROUNDED_NOTE, Style


class Summary(ModelReport):
    def __init__(self, model: Model, style: Style, states: str | None) -> None:
        super().__init__(model, style)
        self.states = states
        self.measures = model.measures()
        self.has_states = model.has_states or states is not None
        values = [*self.measures.values()]
        if self.has_states:
            values.append(model.distribution.probability(model.distribution.first))
        self.notes += model.notes() + [ROUNDED_NOTE] * any(map(style.rounded, values))

    def blocks(self) -> Iterator[Block]:
        listing = Listing(self.model, self.states, SCREEN, True) if self.has_states else None
        yield from self.opening()
        if self.measures:
            yield self._measure_table()
        if listing:
            yield from self._state_table(listing)
        yield from self.more_blocks()
        yield from self.footnotes()

    def more_blocks(self) -> Iterator[Block]:
        return iter(())

    def more_data(self) -> dict[str, Any]:
        return {}

    def _measure_table(self) -> Table:
        columns = [Column("Measure", "name"), *self._value_columns("Value")]
        columns += [Column("Unit", "name")] * bool(self.unit(1)) + [Column("Meaning", "prose")]
        rows = []
        for name, value in self.measures.items():
            measure = self.model.describe(name)
            unit = [self.unit(measure.dimension)] * bool(self.unit(1))
            rows.append([name, *self._value_cells(value), *unit, measure.meaning])
        return Table(columns, rows)

    def _value_columns(self, name: str) -> list[Column]:
        return [Column("Exact")] * self.style.exact + [Column(name)]

    def _value_cells(self, value: Real | None) -> list[str]:
        style = self.style
        decimal = "≈" * style.rounded(value) + style.decimal(value)
        return [style.fraction(value) or ""] * style.exact + [decimal]

    def _state_table(self, listing: Listing) -> Iterator[Block]:
        peak = max(entry.probability for entry in listing)
        named = not isinstance(self.model.label(0), int)
        yield Table(
            [
                Column("State", "name" if named else "number"),
                *self._value_columns("Probability"),
                Column("Cumulative"),
                Column("", "bar"),
            ],
            (
                [
                    listing.label(entry),
                    *self._value_cells(entry.probability),
                    self.style.decimal(entry.cumulative),
                    repr(float(over(entry.probability, peak))) if peak else "0",
                ]
                for entry in listing
            ),
        )
        if listing.omitted or listing.width > 1:
            yield Text(self._left_out(listing), quiet=True)

    def _left_out(self, listing: Listing) -> str:
        omitted = significant(listing.omitted, self.style.digits or 3)
        rest = f"The states not listed hold {omitted} of the probability. " * bool(listing.omitted)
        return f"{rest}--states A..B lists any state."

    def data(self) -> Any:
        style = self.style
        data = self.header() | {"measures": {k: style.datum(x) for k, x in self.measures.items()}}
        if style.exact:
            data["exact"] = {k: style.exact_datum(x) for k, x in self.measures.items()}
        data |= {"distribution": [], "omitted": None}
        if self.has_states:
            listing = Listing(self.model, self.states, FILE, False)
            data["distribution"] = map(self._entry_data, listing)
            data["omitted"] = style.datum(listing.omitted)
        return data | self.more_data() | {"notes": self.told()}

    def _entry_data(self, entry: Entry) -> dict[str, Any]:
        style = self.style
        return {
            "state": self.model.label(entry.states[0]),
            "probability": style.datum(entry.probability),
            "cumulative": style.datum(entry.cumulative),
        } | ({"exact": style.exact_datum(entry.probability)} if style.exact else {})

    def grid(self) -> Iterator[Sequence[Any]]:
        style = self.style
        listing = Listing(self.model, self.states, FILE, False) if self.has_states else None

        def row(name: str, value: Real | None, unit: str = "", below: Real = None) -> list[Any]:
            numbers = [None if x is None else style.full(x) for x in (value, below)]
            return [name, numbers[0], unit, numbers[1], *[style.fraction(value)] * style.exact]

        yield ["quantity", "value", "unit", "cumulative", *["exact"] * style.exact]
        for name, value in self.measures.items():
            yield row(name, value, self.unit(self.model.describe(name).dimension))
        for entry in listing or ():
            assert listing is not None
            yield row(f"pi({listing.label(entry)})", entry.probability, "", entry.cumulative)
        if listing and listing.omitted:
            yield row("omitted", listing.omitted)
