"""Whole messages, in the language that is being spoken. A language is one gettext catalogue here: `CODE.po`."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

import polib

FOLDER = Path(__file__).parent
_ENGLISH = NullTranslations()
_SPOKEN = ContextVar("spoken", default=_ENGLISH)


class Message(str):
    """Text that remembers what it was made from, so that it can be said `again` in another language."""

    forms: tuple[str, ...]
    values: tuple[object, ...]


def say(text: str, *values: object) -> str:
    """Fill in {0}, {1} and so on. A value is a name, a figure or a whole message, and never part of a sentence."""
    return _said((text,), values)


def say_counted(one: str, several: str, count: float, *values: object) -> str:
    """As `say`, in the form that goes with the count, which is {0}."""
    return _said((one, several), (count, *values))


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
    message = Message(text.format(*(again(value) if isinstance(value, str) else value for value in values)))
    message.forms, message.values = forms, values
    return message


def language() -> str:
    """The code of the one that is spoken."""
    return _SPOKEN.get().info().get("language", "en")


def languages() -> list[str]:
    return ["en", *sorted(path.stem for path in FOLDER.glob("*.po"))]


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Within the block, and in this thread alone."""
    catalogue = None if language == "en" else polib.pofile(str(FOLDER / f"{language}.po")).to_binary()
    token = _SPOKEN.set(GNUTranslations(io.BytesIO(catalogue)) if catalogue else _ENGLISH)
    try:
        yield
    finally:
        _SPOKEN.reset(token)
