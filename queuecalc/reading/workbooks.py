"""Workbooks. A sheet is turned into tab-separated lines, which every reader of tables takes."""

import datetime
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import TypeAlias, TypeVar
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum

from queuecalc import limits
from queuecalc.errors import InputError, LimitError, QueuecalcError, quoted, suggestion
from queuecalc.reading.files import Files, NoTableError
from queuecalc.reading.tables import Sheet

_T = TypeVar("_T")
_Faults: TypeAlias = dict[tuple[int, int], str]  # by row and column, from 0

_REFERENCE = re.compile(rb' r="([A-Z]{1,3})([0-9]{1,9})"[^>/]*>')
# calamine gives an error value, or a formula that was never worked out, as an empty cell.
_FAULT = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*?r="([A-Z]+)([0-9]+)")'
    rb'(?:(?=[^>]*t="e")[^>]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>([^<]*)'
    rb'|(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)
# It also wraps a negative time round to the evening before.
_NEGATIVE = re.compile(rb' r="([A-Z]+)([0-9]+)" s="[^>]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>-')
_BELOW_ZERO = "#NEGATIVE!"
_OTHER_FAULT = re.compile(
    rb'(?s)value-type="error"|\x05\x02\x08\x00.{7}\x01|\x06\x00.\x00.{6}\x02\x00.\x00{3}\xff\xff'
)


def read_workbook(
    stream: io.BufferedReader, name: str, files: Files, read: Callable[[Sheet], _T]
) -> _T:
    with stream:
        book = _Book(stream.read(limits.WORKBOOK_BYTES + 1), name, files)
    titles, refusals = book.titles(files.sheet), []
    for title in titles:
        try:
            result = read(Sheet(name, book.lines(title), title))
        except NoTableError as error:
            refusals.append(error)
            continue
        if len(titles) > 1:
            files.note(f"The sheet {quoted(title)} of {name} is read. --sheet picks another.")
        return result
    # The sheet that came closest has the most to say.
    raise max(
        refusals, key=lambda error: len(str(error)), default=InputError(f"{name} has no sheets.")
    )


class _Book:
    def __init__(self, content: bytes, name: str, files: Files) -> None:
        self._name = name
        with self._guarded():
            self._zip = zipfile.ZipFile(io.BytesIO(content)) if content[:2] == b"PK" else None
            size = sum(part.file_size for part in self._zip.infolist()) if self._zip else 0
            if max(size, len(content)) > limits.WORKBOOK_BYTES:
                raise LimitError(
                    f"{name} unpacks to more than the limit of {limits.WORKBOOK_BYTES:,} bytes. "
                    "Save the sheet as CSV."
                )
            parts = self._zip.namelist() if self._zip else []
            if self._zip and "content.xml" in parts:
                content_xml = self._zip.read("content.xml")
                self._check_encrypted(self._zip.read("META-INF/manifest.xml"), b"encryption-data")
            else:
                content_xml = b"" if self._zip else content
                self._check_encrypted(content_xml, "EncryptedPackage".encode("utf-16-le"))
            if _OTHER_FAULT.search(content_xml):
                files.note(f"{name} holds error values such as #DIV/0!, which are read as empty.")
            self._is_xlsx = "xl/workbook.xml" in parts
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def _check_encrypted(self, content: bytes, mark: bytes) -> None:
        if mark in content:
            raise PasswordError

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise InputError(f"{self._name} is protected by a password. Save it without.") from None
        except (QueuecalcError, KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # a panic in calamine is not an Exception
            raise InputError(
                f"{self._name} is damaged, or is not a workbook ({quoted(error)}). Save it again."
            ) from None

    def titles(self, wanted: str | None) -> list[str]:
        every = self._book.sheet_names
        if wanted is None:
            sheets = self._book.sheets_metadata
            return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if not (found := [title for title in every if title.lower() == wanted.lower()]):
            raise InputError(
                f"{self._name} has no sheet {quoted(wanted)}. {suggestion(wanted, every)}"
            )
        return found[:1]

    def lines(self, title: str) -> Iterator[str]:
        with self._guarded():
            faults = self._scan(title) if self._is_xlsx else {}
            sheet = self._book.get_sheet_by_name(title)
            self._check_size(title, sheet.total_height * sheet.total_width)
            if sheet.start is None:
                return
            # The rows begin at the top of the sheet, but the columns at the first that is used.
            rows, left = sheet.iter_rows(), sheet.start[1]
        for i, row in enumerate(rows):
            cells = [_text(cell, faults.get((i, j), "")) for j, cell in enumerate(row, left)]
            yield "\t".join(cells) + "\n"

    def _scan(self, title: str) -> _Faults:
        """Look at a sheet's XML before calamine sets aside room for all that it spans."""
        assert self._zip is not None
        book, links = (
            ElementTree.fromstring(self._zip.read(f"xl/{part}"))
            for part in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        sheet = next(part for part in book.iterfind(".//{*}sheet") if part.get("name") == title)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(part.get("Target", "") for part in links if part.get("Id") == link)
        xml = self._zip.read(target[1:] if target.startswith("/") else f"xl/{target}")
        height, columns = 0, {b"A"}
        for reference in _REFERENCE.finditer(xml):
            height = max(height, int(reference[2]))
            columns.add(reference[1])
        self._check_size(title, height * (max(map(_column, columns)) + 1))
        negative = {
            (int(row) - 1, _column(column)): _BELOW_ZERO for column, row in _NEGATIVE.findall(xml)
        }
        return negative | {
            (int(row) - 1, _column(column)): error.decode() or "#UNCALCULATED!"
            for column, row, error in _FAULT.findall(xml)
        }

    def _check_size(self, title: str, cells: int) -> None:
        if cells > limits.WORKBOOK_CELLS:
            raise LimitError(
                f"{self._name}, sheet {quoted(title)} spans more than the limit of "
                f"{limits.WORKBOOK_CELLS:,} cells. Save it as CSV."
            )


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - 64, letters, 0) - 1


def _text(cell: object, fault: str = "") -> str:
    if fault and (fault != _BELOW_ZERO or isinstance(cell, datetime.time | datetime.date)):
        return fault
    match cell:
        case str() if parts := re.fullmatch(
            r"PT(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?", cell
        ):
            hours, minutes, seconds = (float(part or 0) for part in parts.groups())
            return _text(datetime.timedelta(seconds=3600 * hours + 60 * minutes + seconds))
        case float():
            return f"{cell:.15g}"  # as many digits as a spreadsheet keeps
        case datetime.time():
            return _text(datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min)
        case datetime.timedelta():
            whole, milliseconds = divmod(round(abs(cell.total_seconds()) * 1000), 60_000)
            rest = f"{milliseconds / 1000:06.3f}".removesuffix(".000")
            return f"{'-' * (cell.days < 0)}{whole // 60:02}:{whole % 60:02}:{rest}"
    text = unicodedata.normalize("NFC", str(cell))
    return '"' + text.replace('"', '""') + '"' if re.search('["\t\n]', text) else text
