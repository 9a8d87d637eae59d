"""Blocks for a terminal or a pipe. rich is imported only for tables and headings."""

import shutil
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TextIO

from queuecalc.reports.structure import (
    Block,
    Diagram,
    Equation,
    Heading,
    Lines,
    Report,
    Table,
    Text,
)
from queuecalc.reports.writers.characters import fitter

_WIDEST_BAR = 24
_LEAST_BAR = 4
_LEAST_PROSE = 16
_EIGHTHS = " ▏▎▍▌▋▊▉"


def write(report: Report, out: TextIO) -> None:
    terminal = _Terminal(out)
    previous: Block | None = None
    for block in report.blocks():
        if previous is not None and _apart(previous, block):
            out.write("\n")
        terminal.show(block)
        previous = block if block != Text("") else previous


def _apart(before: Block, block: Block) -> bool:
    if isinstance(before, Lines) and isinstance(block, Lines):
        return False
    if isinstance(before, Heading):
        return before.level == 1 and not isinstance(block, Text)
    spacious = Table | Lines | Diagram
    return isinstance(block, Heading | spacious) or isinstance(before, spacious)


class _Terminal:
    def __init__(self, out: TextIO) -> None:
        self.out, self.fit = out, fitter(out)
        self.width = max(20, shutil.get_terminal_size((100, 24)).columns)

    @cached_property
    def console(self) -> Any:
        from rich.console import Console

        return Console(file=self.out, width=self.width, markup=False, emoji=False, highlight=False)

    def show(self, block: Block) -> None:
        match block:
            case Heading(text, level):
                self._paragraph(text, "bold" if level == 1 else "bold cyan")
            case Text(text, quiet):
                self._paragraph(text, "dim" if quiet else "")
            case Lines(lines, _):
                self.out.writelines(self.fit(line) + "\n" for line in lines)
            case Table():
                self._table(block)
            case Equation():
                from queuecalc.reports.writers.equations import as_text

                self._paragraph(as_text(block), indent="  ")
            case Diagram():
                from queuecalc.reports.writers.drawing import drawn

                self.out.writelines(line + "\n" for line in drawn(block, self.width, self.fit))

    def _paragraph(self, text: str, style: str = "", indent: str = "") -> None:
        from queuecalc.reports.writers.layout import wrapped

        for line in wrapped(self.fit(text), self.width, indent):
            if style and self.out.isatty():
                self.console.out(line, style=style)
            else:
                self.out.write(line + "\n")

    def _table(self, block: Table) -> None:
        from queuecalc.reports.writers.layout import measured

        table = measured(block, self.fit)
        bar = min(_WIDEST_BAR, self.width - table.rigid)
        if bar < _LEAST_BAR:
            table = table.without("bar")
        if table.rest is not None:
            self._plain(table, bar)
            return
        spare = self.width - table.rigid
        parts = (
            [table]
            if spare >= _LEAST_PROSE or table.columns[-1].kind == "bar"
            else table.split(self.width, _LEAST_PROSE)
        )
        for i, part in enumerate(parts):
            self.out.write("\n" * bool(i))
            self._rich(part, bar)

    def _rich(self, table: Any, bar: int) -> None:
        from rich import box
        from rich.table import Table as RichTable
        from rich.text import Text as RichText

        from queuecalc.reports.writers.layout import GAP, wrapped

        rule = self.fit("─")
        frame = box.Box(f"    \n    \n {rule}{rule} \n" + "    \n" * 5, ascii=True)
        rich_table = RichTable(box=frame, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        rows, total = table.rows, -GAP
        for i, (column, width) in enumerate(zip(table.columns, table.widths, strict=True)):
            for row in rows:
                if column.kind == "bar":
                    row[i] = self._bar(row[i], bar)
                elif column.kind == "prose":
                    row[i] = "\n".join(wrapped(row[i], max(_LEAST_PROSE, self.width - table.rigid)))
            if column.kind in ("bar", "prose"):
                lines = [column.name, *(line for row in rows for line in row[i].splitlines())]
                width = max(RichText(line).cell_len for line in lines)
            style = {"bar": "cyan", "prose": "dim"}.get(column.kind)
            justify: Any = "right" if column.kind == "number" else "left"
            rich_table.add_column(RichText(column.name), justify=justify, style=style, no_wrap=True)
            total += width + GAP
        for row in rows:
            rich_table.add_row(*map(RichText, row))
        # Wider than the screen, the terminal folds a line; rich would cut it.
        self.console.width = max(self.width, total + 2 * GAP)
        with self.console.capture() as capture:
            self.console.print(rich_table)
        self.out.writelines(line.rstrip() + "\n" for line in capture.get().splitlines())

    def _plain(self, table: Any, bar: int) -> None:
        """rich takes a second for 2,000 rows, and would have to hold them all."""
        from queuecalc.reports.writers.layout import GAP

        def line(cells: Sequence[str]) -> str:
            padded = (
                cell.rjust(width) if column.kind == "number" else cell.ljust(width)
                for cell, column, width in zip(cells, table.columns, table.widths, strict=True)
            )
            return (" " * GAP).join(padded).rstrip() + "\n"

        self.out.write(line([column.name for column in table.columns]))
        bars = table.columns[-1].kind == "bar"
        for row in table.all_rows():
            self.out.write(line([*row[:-1], self._bar(row[-1], bar)] if bars else row))

    def _bar(self, share: str, width: int) -> str:
        whole, eighths = divmod(round(float(share) * width * 8), 8)
        if self.fit("█") != "█":
            return "#" * (whole + (eighths >= 4))
        return ("█" * whole + _EIGHTHS[eighths]).rstrip()
