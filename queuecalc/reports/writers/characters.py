"""Text that is safe to print, whatever it holds and whatever the terminal can show."""

from collections.abc import Callable
from typing import TextIO

from queuecalc.numbers.letters import GREEK

_PLAIN = {
    **{letter: name for name, letter in GREEK.items()}, "Σ": "sum",
    "Π": "prod", "∞": "inf", "≈": "~", "≤": "<=", "≥": ">=", "≠": "!=", "·": "*", "×": "*",
    "−": "-", "─": "-", "█": "#", "→": "->", "…": "...",
}  # fmt: skip
JOINERS = "\u200c\u200d"  # part of ordinary spelling in Persian and Indian scripts


def printable(text: str, keep: str = "") -> str:
    """Control characters, which could drive a terminal, are spelled out."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c in keep + JOINERS else " " if c.isspace() else f"<{ord(c):X}>"
        for c in text
    )


def can_show(stream: TextIO, text: str) -> bool:
    try:
        text.encode(getattr(stream, "encoding", None) or "utf-8")
    except UnicodeError:
        return False
    return True


def fitter(stream: TextIO) -> Callable[[str], str]:
    """The function that makes text printable on this stream."""
    if can_show(stream, "".join(_PLAIN)):
        return printable

    def plain(c: str) -> str:
        return _PLAIN.get(c) or (c if can_show(stream, c) else f"<{ord(c):X}>")

    return lambda text: printable(text if text.isascii() else "".join(map(plain, text)))
