"""The language in which text is written, and its catalogue."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

from coldbridge.deferred import Deferred

# English needs no catalogue, so it does not wait for Babel to load.
pofile, mofile = Deferred("babel.messages.pofile"), Deferred("babel.messages.mofile")

FOLDER = Path(__file__).parent
_LANGUAGE = ContextVar("language", default="en")


def current_language() -> str:
    """Return the code of the language in use, such as "de"."""
    return _LANGUAGE.get()


def available_languages() -> list[str]:
    """Return the codes of English and of each language that has a catalogue."""
    return ["en", *sorted(path.stem for path in FOLDER.glob("*.po"))]


@contextmanager
def use_language(language: str) -> Iterator[None]:
    """Write all text in a language, within the block and in this thread alone."""
    token = _LANGUAGE.set(language)
    try:
        yield
    finally:
        _LANGUAGE.reset(token)


def translatable(text: str) -> str:
    """Mark a constant for the catalogues. It is translated later, when it is given to `translate`."""
    return text


def catalogue() -> NullTranslations:
    """Return the translations into the language in use."""
    return _read_catalogue(FOLDER, current_language())


def environment_name(name: str) -> str:
    """Translate the two names of environments that the product sets. All others are the user's own."""
    return catalogue().gettext(name) if name in (translatable("inside"), translatable("outside")) else name


@cache
def _read_catalogue(folder: Path, language: str) -> NullTranslations:
    if language == "en":
        return NullTranslations()
    compiled = io.BytesIO()
    mofile.write_mo(compiled, pofile.read_po(io.BytesIO((folder / f"{language}.po").read_bytes())))
    return GNUTranslations(io.BytesIO(compiled.getvalue()))
