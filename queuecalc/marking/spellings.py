"""An answer as a student writes it, turned into a constant of the expression language."""

import re
import unicodedata
from decimal import Decimal
from difflib import get_close_matches

from queuecalc.errors import InputError, located, quoted
from queuecalc.language.dimensions import dimension
from queuecalc.language.syntax import parse
from queuecalc.language.tree import Name, Node, Test
from queuecalc.models.measures import DIMENSIONS
from queuecalc.numbers.units import MILLISECONDS, SPELLINGS

_LONGEST_PHRASE = 200  # anything longer is arithmetic, and goes to the parser as it is
_TRUTH = {"true": "1", "yes": "1", "false": "0", "no": "0", "∞": "inf", "infinity": "inf"}
_EQUALS = re.compile(r"(?<![<>!=])(?:~=|==?|[≈≃≅~])(?![^()]*\))")
_ABOUT = re.compile(r"^(?:approximately|approx\.?|about|around|roughly|ca\.)\s*", re.IGNORECASE)
_CURRENCY = re.compile(r"^(-?)[$€£¥₹]\s*|(?<=[0-9])\s*[$€£¥₹](?=$|\s*/|\s+per\b)")
_FULL_STOP = re.compile(r"(?<=[a-z%])\.$")
_EACH = re.compile(r"(?<=[a-z]) per (?:customer|person|client|caller|call|job|patient|arrival)$")
_PER = re.compile(r" (?:an?|each|every) (?=second|minute|hour|day|week|month|year)")
_QUOTIENT_OF_TIME = re.compile(r"^([0-9.]+ ?/ ?\([-+*/0-9. ]+\)) ?([a-z]+)$")
_PERCENT = re.compile(r"\s*per ?cent$", re.IGNORECASE)
_VULGAR = re.compile("[¼-¾⅐-⅞]")
_MIXED = re.compile(r"^(-?)([0-9]+)\s+([0-9]+/[0-9]+)(?![0-9.^])")
_SCIENTIFIC = re.compile(
    r"^(-?[0-9]*\.?[0-9]+)\s*[×xX*·⋅]\s*10\s*(?:\^|\*\*)\s*"
    r"(?:([+-]?[0-9]+)|[({]([+-]?[0-9]+)[)}])(?=\s*(?:$|[%a-zA-Z]|/\s*[a-zA-Z]))(?![eE][-+0-9])"
)
_RAISED = re.compile("(?<=10)[⁻⁺]?[⁰¹²³⁴-⁹]+")
_CLOCK = re.compile(r"([0-9]+):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)")
_PART = re.compile(r"([0-9]+(?:\.[0-9]+)?)\s*([a-z]+)(?:,?\s+and\s+|,?\s*)")

_REMARK = re.compile(r"\s+(?:on average|waiting|in (?:the )?(?:system|queue|line|service))$")
_TIME_UNITS = re.compile(r"\s+(?:time units?|units? of time|per (?:unit (?:of )?time|time unit))$")
_NOUN = re.compile(r"(?<=[0-9.)])\s+([^\W\d_]{3,})(?=$|\s*/|\s+per\b)")
_SINGULAR_NOUNS = (
    "people person customer client caller call job car patient machine server agent packet "
    "request item order user place dollar euro usd eur gbp erlang"
)
# Plurals that change the size of a number, and so must not pass for the things counted.
_MEASURE_WORDS = re.compile(
    r".*(?:seconds|secs|illions|ths)|(?:ten|dozen|hundred|thousand|lakh|third|quarter|halve|cent"
    r"|percent|fortnight|night|decade|centurie|shift|semester|minu|plu|les)s"
)

_MONTH = r"(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_DAY, _YEAR = r"(?:0?[1-9]|[12][0-9]|3[01])", r"(?:19|20)[0-9]{2}"
_DATE = re.compile(
    rf"(?:{_DAY}[-./ ]+{_MONTH}(?:[-./ ]+[0-9]{{2,4}})?|{_MONTH}[-./ ]+[0-9]{{1,4}}(?:,? {_YEAR})?"
    rf"|{_DAY}([-./]){_DAY}\1{_YEAR}|{_YEAR}([-./]){_DAY}\2{_DAY}|{_DAY}\.{_DAY}\.[0-9]{{2}})"
    r"(?:[ T][0-9:.]+(?: ?[AP]M)?)?|[0-9]+:[0-9:]+ ?[AP]M",
    re.IGNORECASE,
)
_SHORT_DATE = re.compile(rf"{_DAY}([-/]){_DAY}\1[0-9]{{2}}")
DATE_ADVICE = "looks like a date that a spreadsheet made of it. Format the column as text."


def may_be_date(text: str) -> bool:
    """1/3/26 is also arithmetic, so it is marked before it is called a date."""
    return bool(_SHORT_DATE.fullmatch(text))


def read_answer(text: str, quantity: Node) -> Node:
    """Only a constant: 'W' must not be a right answer for W."""
    if _DATE.fullmatch(text):
        raise InputError(f"the answer {quoted(text)} {DATE_ADVICE}")
    try:
        node = parse(_expression(text, quantity) if len(text) <= _LONGEST_PHRASE else text)
    except InputError as error:
        raise located(f"the answer {quoted(text)} is unreadable", error) from None
    if not node.constant or any(isinstance(part, Test) for part in node.walk()):
        raise InputError(f"the answer {quoted(text)} is not a number.")
    return node


def _expression(text: str, quantity: Node) -> str:
    text = _unlabelled(" ".join(text.replace("−", "-").split()), quantity)
    text = _CURRENCY.sub(r"\1", _ABOUT.sub("", _FULL_STOP.sub("", text)))
    text = _PER.sub(" per ", _EACH.sub("", text))
    text = _without_noun(_PERCENT.sub("%", text), quantity)
    text = _VULGAR.sub(lambda match: " " + unicodedata.normalize("NFKC", match[0]), text)
    text = _MIXED.sub(r"\1(\2+\3)", text.replace("⁄", "/").strip())
    text = re.sub(r"\)\s*%$", ")/100", text)
    if dimension(quantity, DIMENSIONS) == 1:
        text = _QUOTIENT_OF_TIME.sub(r"(\1) \2", text)
    return _TRUTH.get(text.lower()) or _duration(text) or _scientific(text)


def _unlabelled(text: str, quantity: Node) -> str:
    """What follows the last sign of 'W = L/λ ≈ 0.67'."""
    parts = [part.strip() for part in _EQUALS.split(text)]
    label = parts[0]
    if len(parts) == 1:
        return text
    if isinstance(quantity, Name) and label.rpartition(".")[2] in DIMENSIONS:
        own = quantity.name, quantity.name.rpartition(".")[2]  # with or without its station
        if label.replace('"', "") not in own:
            raise InputError(f"it gives {label}, but {quantity.text} is asked for.")
    if any(re.search(r"\bor\b|[;,]\s", part) for part in parts[1:-1]):
        raise InputError("it gives more than one value.")
    return parts[-1]


def _without_noun(text: str, quantity: Node) -> str:
    """'2 customers' is 2. A word after a time can only be its unit, so there it stays."""
    text = _TIME_UNITS.sub("", _REMARK.sub("", text))
    if (dimension(quantity, DIMENSIONS) or 0) > 0 or not (noun := _NOUN.search(text)):
        return text
    word = noun[1].lower()
    counted = word.endswith("s") or word in _SINGULAR_NOUNS.split()
    if not counted or _MEASURE_WORDS.fullmatch(word) or get_close_matches(word, SPELLINGS, 1, 0.85):
        return text
    return text[: noun.start()] + text[noun.end() :]


def _scientific(text: str) -> str:
    """5.1×10^-3 as 5.1e-3, which a unit can follow."""
    lowered = _RAISED.sub(lambda match: "^" + unicodedata.normalize("NFKC", match[0]), text)
    lowered = lowered.replace("−", "-")
    if match := _SCIENTIFIC.match(lowered):
        return f"{match[1]}e{match[2] or match[3]}{lowered[match.end() :]}"
    return text


def _duration(text: str) -> str | None:
    """'1 h 30 min' or 1:30:00 as a decimal of its last unit, to which it may have been rounded."""
    if re.fullmatch(r"[0-9]+:[0-9]{2}", text):
        raise InputError("it may be hours and minutes, or minutes and seconds. Write h:mm:ss.")
    if clock := _CLOCK.fullmatch(text):
        text = f"{clock[1]}h {clock[2]}min {clock[3]}s"
    parts = _PART.findall(text.lower())
    if len(parts) < 2 or _PART.sub("", text.lower()):
        return None
    # Among other units of time, m can only be minutes.
    units = [SPELLINGS.get("min" if word == "m" else word, "") for _, word in parts]
    sizes = [MILLISECONDS.get(unit, 0) for unit in units]
    if not all(sizes) or sizes != sorted(set(sizes), reverse=True):
        return None
    if any(size % sizes[-1] for size in sizes):
        return "+".join(number + unit for (number, _), unit in zip(parts, units, strict=True))
    total = sum(
        Decimal(number) * (size // sizes[-1])
        for (number, _), size in zip(parts, sizes, strict=True)
    )
    return f"{total:f}{units[-1]}"
