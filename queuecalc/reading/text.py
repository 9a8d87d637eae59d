"""The one place where a file becomes lines of text, however it was saved."""

import codecs
import io
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import IO, NamedTuple

from queuecalc import limits
from queuecalc.errors import InputError, LimitError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WINDOWS = "queuecalc-cp1252"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Western text has accents here and there. A run of them is some other code page."""
    assert isinstance(error, UnicodeDecodeError)
    if sum(byte >= 0xA1 for byte in error.object[error.start : error.start + 4]) == 4:
        raise error
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_WINDOWS, _as_windows)


class Source(NamedTuple):
    """A named supply of lines."""

    name: str
    lines: Callable[[], Iterator[str]]


def is_comment(line: str) -> bool:
    """A spreadsheet's #DIV/0! or #N/A is no comment."""
    return line.lstrip().startswith("#") and not re.match(r"\s*#([A-Z/0]+[!?]|N/A)", line)


def file_source(path: str, folder: str = "", keep_fences: bool = False) -> Source:
    """A file, or standard input for '-'. The Markdown fences of pasted text become blank lines."""
    path = path if path == "-" else os.path.join(folder, path)
    name = "standard input" if path == "-" else path
    if keep_fences:
        return Source(name, lambda: _lines(path, name))
    return Source(name, lambda: ("\n" if s.startswith("```") else s for s in _lines(path, name)))


def _lines(path: str, name: str) -> Iterator[str]:
    try:
        if path == "-" and sys.stdin is None:
            raise OSError("it is closed")
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as raw:
            yield from _decode(raw, name)
    except UnicodeError:
        raise InputError(
            f"{name} is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
        ) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name}: {reason}. Check the path.") from None


def _decode(raw: IO[bytes], name: str) -> Iterator[str]:
    buffered = raw if isinstance(raw, io.BufferedReader) else io.BufferedReader(raw)  # type: ignore[type-var]
    head = buffered.peek(64)[:64]
    if head.startswith(_WORKBOOKS):
        raise InputError(f"{name} is a workbook or an archive, not text. Save the sheet as CSV.")
    encoding = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = io.TextIOWrapper(buffered, encoding or "utf-8", "strict" if encoding else _WINDOWS)
    try:
        while line := text.readline(limits.LINE_LENGTH + 1):
            if len(line) > limits.LINE_LENGTH:
                raise LimitError(f"{name} has a line of over {limits.LINE_LENGTH:,} characters.")
            if "\0" in line:
                raise InputError(f"{name} holds a NUL, so it is not plain text. Save it as UTF-8.")
            if not line.isascii():
                # Joined files keep a mark at each join, and macOS may store é as e and an accent.
                line = unicodedata.normalize("NFC", line.lstrip("\ufeff"))
            yield line.rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    finally:
        if not buffered.closed:
            text.detach()
