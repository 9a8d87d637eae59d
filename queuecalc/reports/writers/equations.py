"""Equations as plain text and as LaTeX.

A template reads like the plain text: π(n) and λ(n+1) take subscripts, {a}/{b} is a fraction,
x^{k} a power, Σ[n=0..@] a sum, "for" is a word, and each @ takes the next slot.
"""

import re
from collections.abc import Callable, Iterator

from queuecalc.reports.structure import Equation, Words
from queuecalc.reports.writers.tex_text import escaped, math_number

_INNERMOST = re.compile(r"\{([^{}]*)\}/\{([^{}]*)\}|\^\{([^{}]*)\}")
_ATOM = re.compile(r"(?:[\w.!∞≈]|\([^()]*\)|\^)+")
_WITH_UNIT = re.compile(r"[0-9.]+[a-zA-Z]+")
# While a template is rewritten, its slots and finished braces stand as private-use characters.
_FIRST_SLOT, _OPEN, _CLOSE = 0xE010, "\ue000", "\ue001"
_SLOT = re.compile("([\ue010-\uf8ff])(\\^?)")
_LATEX = [
    (r'"([^"]*)"', r"\\text{\1}"),
    (r"([ΣΠ])\[(.*?)\.\.(.*?)\]", r"\1_{\2}^{\3}"),
    (r"([ΣΠ])\[(.*?)\]", r"\1_{\2}"),
    (r"([πλμ]'?|\b[uqT])\(([^()]*)\)", r"\1_{\2}"),
    (r"\b([LW])q\b", r"\1_q"),
    (r"scv_", r"c^2_"),
    (r"_([a-z]{2,})", r"_{\\mathrm{\1}}"),
    (r"\b(min|max|exp)\(", r"\\\1("),
    (r"\.\.\.", r"\\dots "),
    (r",  ", r",\\quad\\allowbreak "),
]
_SIGNS = {
    "λ": r"\lambda ", "μ": r"\mu ", "π": r"\pi ", "ρ": r"\rho ", "θ": r"\theta ", "σ": r"\sigma ",
    "Σ": r"\sum", "Π": r"\prod", "∞": r"\infty ", "·": r"\cdot ", "≤": r"\le ", "≥": r"\ge ",
    "≠": r"\ne ", "≈": r"\approx ", "→": r"\to ", _OPEN: "{", _CLOSE: "}",
}  # fmt: skip


def _numbered(template: str) -> str:
    codes: Iterator[int] = iter(range(_FIRST_SLOT, 0xF900))
    return re.sub("@", lambda _: chr(next(codes)), template)


def _rewritten(text: str, rewrite: Callable[[re.Match[str]], str]) -> str:
    while (after := _INNERMOST.sub(rewrite, text)) != text:
        text = after
    return text


def _is_compound(slot: str | Words) -> bool:
    return isinstance(slot, str) and not slot.replace(".", "").isdecimal()


def _is_factor(match: re.Match[str]) -> bool:
    return "·" in match.string[max(0, match.start() - 1) : match.end() + 1]


def as_text(equation: Equation) -> str:
    def slot(match: re.Match[str]) -> str:
        value = equation.slots[ord(match[1]) - _FIRST_SLOT]
        text = value.text if isinstance(value, Words) else value
        factor = "/" in text and _is_factor(match)
        return (f"({text})" if _is_compound(value) and (match[2] or factor) else text) + match[2]

    def grouped(part: str) -> str:
        filled = _SLOT.sub(slot, part)
        atom = _ATOM.fullmatch(filled) and not _WITH_UNIT.fullmatch(filled)
        return part if atom else f"({part})"

    def rewrite(match: re.Match[str]) -> str:
        if match[3] is not None:
            return f"^{grouped(match[3])}"
        fraction = f"{grouped(match[1])}/{grouped(match[2])}"
        return f"({fraction})" if match.string.startswith("·", match.end()) else fraction

    return _SLOT.sub(slot, _rewritten(_numbered(equation.template), rewrite).replace('"', ""))


def as_latex(equation: Equation, escape: Callable[[str], str] = escaped) -> str:
    def slot(match: re.Match[str]) -> str:
        value = equation.slots[ord(match[1]) - _FIRST_SLOT]
        text = rf"\text{{{escape(value.text)}}}" if isinstance(value, Words) else math_number(value)
        return rf"\left({text}\right)^" if match[2] and _is_compound(value) else text + match[2]

    def rewrite(match: re.Match[str]) -> str:
        if match[3] is not None:
            return f"^{_OPEN}{match[3]}{_CLOSE}"
        return rf"\frac{_OPEN}{match[1]}{_CLOSE}{_OPEN}{match[2]}{_CLOSE}"

    text = _numbered(equation.template)
    for pattern, replacement in _LATEX:
        text = re.sub(pattern, replacement.replace("{", _OPEN).replace("}", _CLOSE), text)
    return _SLOT.sub(slot, _rewritten(text, rewrite).translate(str.maketrans(_SIGNS)))
