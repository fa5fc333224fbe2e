"""Numbers as text, with no more digits than mean something."""

import math
from collections.abc import Sequence

from coldbridge.i18n import environment_name, join_numbers, localise_number, translate

MISSING = "–"


def fixed(value: float | None, decimals: int) -> str:
    """Never a negative zero."""
    return MISSING if value is None else localise_number(f"{value:z.{decimals}f}")


def _decimals(value: float, digits: int, most: int) -> int:
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return min(most, max(0, digits - 1 - exponent))


def significant(value: float | None, digits: int = 3, most: int = 6) -> str:
    """With no exponent, and at most `most` decimals, so that round-off reads as 0."""
    if value is None:
        return MISSING
    return fixed(value, _decimals(value, digits, most)) if round(value, most) else "0"


def rounded(value: float, digits: int) -> float:
    return round(value, _decimals(value, digits, 6))


def given(value: float | None) -> str:
    """A value from the case, as it was written."""
    return MISSING if value is None else localise_number(f"{value:z.7g}")


def with_error(value: float, error: float | None) -> str:
    """Three digits, or fewer if the error says so. The error is rounded up to the last of them."""
    decimals = _decimals(value, 3, 5)
    if not error:
        return fixed(value, decimals)
    decimals = _decimals(error, 1, decimals)
    return f"{fixed(value, decimals)} ± {fixed(math.ceil(error * 10**decimals) / 10**decimals, decimals)}"


def bound(value: float, unit: str) -> str:
    """An estimated error."""
    return translate("below 0.001 {0}", unit) if value < 0.001 else f"{significant(value, 2, 3)} {unit}"


def beside_limit(value: float, limit: float) -> str:
    """With enough digits to tell on which side of the limit it lies."""
    enough = (digits for digits in range(3, 8) if rounded(value, digits) != limit)
    return next((significant(value, digits) for digits in enough), given(value))


def point(coordinates: Sequence[float]) -> str:
    """From mm. The one coordinate of a layered wall is y."""
    axes = "y" if len(coordinates) == 1 else "xyz"
    decimals = _decimals(max(map(abs, coordinates)), 3, 1)
    pairs = (f"{axis} = {given(round(along, decimals))}" for axis, along in zip(axes, coordinates, strict=False))
    return f"{join_numbers(pairs)} mm"


def listed(words: Sequence[str]) -> str:
    return (
        translate("{0} and {1}", ", ".join(map(environment_name, words[:-1])), words[-1])
        if len(words) > 1
        else environment_name(words[0])
    )


def capital(words: str) -> str:
    return words[0].upper() + words[1:]
