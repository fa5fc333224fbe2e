"""Whole messages, in the language that is being spoken. A language is one gettext catalogue here: `CODE.po`."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import GNUTranslations, NullTranslations
from numbers import Real
from pathlib import Path
from string import Formatter

import polib

FOLDER = Path(__file__).parent
_ENGLISH = NullTranslations()
_SPOKEN = ContextVar("spoken", default=_ENGLISH)


class Message(str):
    """Text that remembers what it was made from, so that it can be said `again` in another language."""

    forms: tuple[str, ...]
    values: tuple[object, ...]


class _Numbers(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        if isinstance(value, str):
            return format(named(value), format_spec)
        return localised(format(value, format_spec)) if isinstance(value, Real) else format(value, format_spec)


def say(text: str, *values: object) -> str:
    """Fill in {0}, {1} and so on. A value is a name, a figure or a whole message, and never part of a sentence."""
    return _said((text,), values)


def say_counted(one: str, several: str, count: float, *values: object) -> str:
    """As `say`, in the form that goes with the count, which is {0}."""
    return _said((one, several), (count, *values))


def figure(value: float, form: str = "g", unit: str = "") -> str:
    """A number in that format, with the language's decimal sign."""
    return _said((f"{{0:{form}}} {unit}".rstrip(),), (value,))


def localised(number: str) -> str:
    """A number as Python writes it, with the language's signs. They are those of its words for 1,000.5."""
    signs = _SPOKEN.get().gettext(template("1,000.5"))
    return number.translate({ord(","): signs[1], ord("."): signs[5]})


def together(parts: Sequence[str], between: str) -> str:
    """Several messages as one."""
    return _said((between.join(f"{{{number}}}" for number in range(len(parts))),), tuple(parts))


def in_a_row(figures: Iterable[str]) -> str:
    """Beside decimal commas, semicolons part them."""
    return ("; " if localised(".") == "," else ", ").join(figures)


def named(environment: str) -> str:
    """The two names that the product sets are words of the language. All others are the user's own."""
    return (
        _SPOKEN.get().gettext(environment) if environment in (template("inside"), template("outside")) else environment
    )


def template(text: str) -> str:
    """Marks a constant for the catalogues. It is translated when it is given to `say`."""
    return text


def again(text: str) -> str:
    """A message from earlier, such as a warning, in the language that is spoken now."""
    return _said(text.forms, text.values) if isinstance(text, Message) else text


def _said(forms: tuple[str, ...], values: tuple[object, ...]) -> Message:
    spoken, count = _SPOKEN.get(), values[0] if len(forms) > 1 else None
    if isinstance(count, int | float):
        text = spoken.ngettext(forms[0], forms[1], int(count) if count % 1 == 0 else 2)
    else:
        text = spoken.gettext(forms[0])
    message = Message(_Numbers().format(text, *(again(value) if isinstance(value, str) else value for value in values)))
    message.forms, message.values = forms, values
    return message


def language() -> str:
    """The code of the one that is spoken."""
    return _SPOKEN.get().info().get("language", "en")


def languages() -> list[str]:
    return ["en", *sorted(path.stem for path in FOLDER.glob("*.po"))]


@cache
def _catalogue(path: Path) -> NullTranslations:
    return GNUTranslations(io.BytesIO(polib.pofile(str(path)).to_binary()))


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Within the block, and in this thread alone."""
    token = _SPOKEN.set(_ENGLISH if language == "en" else _catalogue(FOLDER / f"{language}.po"))
    try:
        yield
    finally:
        _SPOKEN.reset(token)
