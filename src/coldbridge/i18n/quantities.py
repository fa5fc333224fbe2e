"""The one formatter of numbers and their units.

A specification is a number format, and then a space and the unit of the value: ".3g W/(m²·K)".
The number format is Python's, or ".3r" for three significant digits with no exponent.
A digit after the "r" limits the decimals: ".3r4" writes 0.001234 as 0.0012, and 0.00001 as 0.
Translated text takes its units from here. Another system of units would start here, but would need more:
plots draw the raw numbers, and errors and `--help` spell their units themselves.
"""

import math
from collections.abc import Iterable
from functools import cache
from numbers import Integral
from typing import Any, NamedTuple

from coldbridge.deferred import Deferred
from coldbridge.i18n.languages import current_language

babel_numbers = Deferred("babel.numbers")

MISSING = "–"
"""Stands for a value of None."""
_MOST_DECIMALS = 6
"""The usual limit on the decimals of the format "r". Smaller values are round-off, and read as 0."""


class WithError(NamedTuple):
    """A value and its estimated error, written as "1.23 ± 0.02". The error sets the number of digits."""

    value: float
    error: float | None


def format_with_unit(value: Any, specification: str) -> str:
    """Write a number, a `WithError` or a point, followed by its unit."""
    number, unit = format_number(value, specification), specification.partition(" ")[2]
    if not unit or value is None:
        return number
    return f"{number}{'' if unit == '°' else ' '}{unit_symbol(unit)}"


def format_number(value: Any, specification: str = "g") -> str:
    """Write a value without its unit, as in a table whose heading gives the unit. A point is written "(x, y)"."""
    form = specification.partition(" ")[0] or ("d" if isinstance(value, Integral) else "g")
    if value is None:
        return MISSING
    if isinstance(value, WithError):
        return _format_with_error(*value)
    if isinstance(value, Iterable):
        return f"({join_numbers(format_number(coordinate, specification) for coordinate in value)})"
    if "r" in form:
        digits, most = (int(part or _MOST_DECIMALS) for part in form[1:].split("r"))
        form = f".{decimals_for(value, digits, most) if round(value, most) else 0}f"
    if form[0] in ".g":
        form = f"z{form}"  # no negative zero
    return localise_number(format(value, form))


def unit_symbol(unit: str) -> str:
    """Return the symbol that is shown for values in this unit."""
    return unit


def decimals_for(value: float, digits: int, most: int = _MOST_DECIMALS) -> int:
    """Return how many decimals show so many significant digits of a value, but no more than `most`."""
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return min(most, max(0, digits - 1 - exponent))


def _format_with_error(value: float, error: float | None) -> str:
    """Write three digits, or fewer if the error is larger. The error is rounded up to the last digit."""
    decimals = decimals_for(value, 3, most=5)
    if not error:
        return format_number(value, f".{decimals}f")
    decimals = decimals_for(error, 1, most=decimals)
    error = math.ceil(error * 10**decimals) / 10**decimals
    return " ± ".join(format_number(number, f".{decimals}f") for number in (value, error))


def localise_number(number: str) -> str:
    """Give a number, as Python writes it, the decimal sign and the group separator of the language."""
    return number.translate(_signs(current_language()))


def join_numbers(numbers: Iterable[str]) -> str:
    """Join numbers with commas, or with semicolons in a language that has a decimal comma."""
    return ("; " if localise_number(".") == "," else ", ").join(numbers)


@cache
def _signs(language: str) -> dict[int, str]:
    if language == "en":
        return {}
    # ISO 80000-1 separates groups by a space, since a point could be read as a decimal sign.
    return {ord("."): babel_numbers.get_decimal_symbol(language), ord(","): "\N{NO-BREAK SPACE}"}
