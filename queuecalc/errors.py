"""The errors that queuecalc raises, each with the exit status that the command gives it."""

from collections.abc import Iterable


class QueuecalcError(Exception):
    """The base of every error that queuecalc raises on purpose."""

    exit_code = 2


class InputError(QueuecalcError, ValueError):
    """The input is malformed, contradicts itself or asks for what the model does not have."""


class LimitError(InputError):
    """The input is well formed but past a stated limit."""


class NoAnswerError(QueuecalcError):
    """No answer exists, or none can be vouched for."""

    exit_code = 3


class UnstableError(NoAnswerError):
    """The chain is transient or null recurrent, so it has no long-run distribution."""


class UndefinedError(NoAnswerError):
    """The model is fine, but this one quantity has no value, like the mean wait of nobody."""


def quoted(text: object, longest: int = 60) -> str:
    """A user's value as a message shows it: in quotes, on one line, of bounded length."""
    shown = str(text)
    return repr(shown if len(shown) <= longest else shown[: longest - 3] + "...")


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `word` most likely misspells."""
    from difflib import get_close_matches

    by_lower = {name.lower(): name for name in known}
    matches = get_close_matches(word.lower(), by_lower, n=2, cutoff=cutoff)
    matches.sort(key=lambda match: match[:1] != word[:1].lower())  # few mistype the first letter
    return by_lower[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists the first of them."""
    names = list(known)
    if match := nearest(word, names[:2000]):
        return f"Did you mean {match}?"
    return f"Choose from {', '.join(names[:30])}{', ...' if len(names) > 30 else '.'}"


def located(place: str, error: QueuecalcError) -> QueuecalcError:
    """The same kind of error, with a message that starts by saying where it arose."""
    return type(error)(f"{place}: {error}")


class naming:
    """A context in which an error gets `place` before its message, if `place` is not empty."""

    def __init__(self, place: str) -> None:
        self.place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if self.place and isinstance(error, QueuecalcError):
            raise located(self.place, error) from None
