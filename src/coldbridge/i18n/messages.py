"""Whole messages with named places, which can be translated again after they were made."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import PurePath
from string import Formatter
from typing import Any, Self

from coldbridge.i18n.languages import catalogue, environment_name
from coldbridge.i18n.quantities import format_with_unit, unit_symbol

_SYMBOL_ALONE = object()
_ENVIRONMENT_PLACES = ("side", "warm", "cold")
"""The places that hold the name of an environment. In any other, "inside" is the user's own word and stays."""


class Message(str):
    """Text that remembers its template and values. `forms` holds the singular, and the plural if there is one."""

    forms: tuple[str, ...]
    values: Mapping[str, Any]

    def __new__(cls, forms: tuple[str, ...], values: Mapping[str, Any]) -> Self:
        if len(forms) == 1:
            template = catalogue().gettext(forms[0])
        else:
            # A count with a fraction takes the form that 2 takes.
            count = values["count"]
            template = catalogue().ngettext(forms[0], forms[1], 2 if count % 1 else int(count))
        names = {place: environment_name(values[place]) for place in _ENVIRONMENT_PLACES if place in values}
        message = super().__new__(cls, _Formatter().vformat(template, (), {"unit": _SYMBOL_ALONE, **values, **names}))
        message.forms, message.values = forms, values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (type(self), str(self)), vars(self)


class _Formatter(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        if value is _SYMBOL_ALONE:
            return unit_symbol(format_spec)
        if isinstance(value, str):
            return format(retranslate(value), format_spec)
        if isinstance(value, date | PurePath):
            return format(value, format_spec)
        return format_with_unit(value, format_spec)


def translate(text: str, /, **values: object) -> str:
    """Translate a message, and fill in its named places.

    A value is a name, a number, a point or a whole message, and never a part of a sentence.
    A place gives the format and the unit of its value, as in "{depth:.3g mm}". "{unit:mm}" is the symbol alone.
    The places {side}, {warm} and {cold} name an environment, so "inside" and "outside" are translated there.
    """
    return Message((text,), values)


def translate_plural(one: str, several: str, count: float, /, **values: object) -> str:
    """Translate the form of a message that goes with a count, which fills the place {count}."""
    return Message((one, several), {"count": count, **values})


def retranslate(text: str) -> str:
    """Return an earlier message, such as a warning, in the language in use. Other text stays as it is."""
    return Message(text.forms, text.values) if isinstance(text, Message) else text


def format_quantity(value: object, specification: str = "g") -> str:
    """Write a value with its unit: `format_quantity(0.1234, ".2f W/(m·K)")`. See `quantities` for the specification."""
    return Message((f"{{value:{specification.strip()}}}",), {"value": value})


def join_messages(parts: Sequence[str], separator: str) -> str:
    """Join several messages into one, which can still be translated again."""
    values = {f"part{number}": part for number, part in enumerate(parts)}
    return Message((separator.join(f"{{{name}}}" for name in values),), values)
