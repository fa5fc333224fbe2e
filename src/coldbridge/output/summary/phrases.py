"""Phrases that the sections share, and the choice of their digits. The formatter in `i18n` writes the numbers."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from coldbridge.i18n import environment_name, format_number, format_quantity, join_numbers, translate, unit_symbol
from coldbridge.i18n.quantities import decimals_for
from coldbridge.reading.units import to_readable_time_unit

_SMALLEST_ERROR = 0.001
"""K or %. An estimate says little below this, so it is shown only as a bound. This is a convention."""


def format_error(error: float, unit: str) -> str:
    """Write an estimated error with two digits."""
    if error < _SMALLEST_ERROR:
        return translate("below {bound}", bound=format_quantity(_SMALLEST_ERROR, f"g {unit}"))
    return format_quantity(error, f".2r3 {unit}")


def format_near_limit(value: float, limit: float, unit: str) -> str:
    """Write a value with enough digits, three at least, to show on which side of a limit it lies."""
    forms = (f".{digits}r" for digits in range(3, 8) if round(value, decimals_for(value, digits)) != limit)
    return format_quantity(value, f"{next(forms, '.7g')} {unit}")


def format_point(point: Sequence[float]) -> str:
    """Write a point, given in mm, as "x = 1, y = 2 mm". The one coordinate of a layered wall is y."""
    axes = "y" if len(point) == 1 else "xyz"
    decimals = decimals_for(max(map(abs, point)), 3, most=1)
    numbers = [format_number(round(coordinate, decimals), ".7g mm") for coordinate in point]
    coordinates = (f"{axis} = {number}" for axis, number in zip(axes, numbers, strict=False))
    return f"{join_numbers(coordinates)} {unit_symbol('mm')}"


def format_list(values: Iterable[float], specification: str) -> str:
    """Write several numbers, and then their common unit."""
    numbers = join_numbers(format_number(value, specification) for value in values)
    return f"{numbers} {unit_symbol(specification.partition(' ')[2])}"


def format_duration(seconds: float, digits: int = 2) -> str:
    """Write a computed time in the unit that suits it. Hours and days always get three digits."""
    number, unit = to_readable_time_unit(seconds)
    decimals = decimals_for(number, 3 if unit in ("h", "d") else digits)
    return format_quantity(round(number, decimals), f".7g {unit}")


def format_date(date: str | None) -> str:
    """Write a date or a month of the results. Where years only count from 1, they must not look like real ones."""
    year, _, rest = (date or "").partition("-")
    if not year.startswith("0"):
        return date or ""
    if len(rest) == 2:
        return translate("{date:%b} of year {year}", date=datetime(1, int(rest), 1), year=int(year))
    moment = datetime.fromisoformat(f"{year}-{rest}")
    if moment.year == 1:
        return translate("{date:%d %b}, {date:%H:%M}", date=moment)
    return translate("{date:%d %b} of year {year}, {date:%H:%M}", date=moment, year=moment.year)


def add_moment(value: str, seconds: float | None, date: str | None = None) -> str:
    """Add to a value when it occurs: the time since the start of the run, the date, or both."""
    if seconds:
        value = translate("{value} after {time}", value=value, time=format_duration(seconds))
    elif seconds is not None:
        value = translate("{value} at the start", value=value)
    return translate("{value}, on {date}", value=value, date=format_date(date)) if date else value


def join_with_and(names: Sequence[str]) -> str:
    """Join names as in a sentence: "a, b and c"."""
    *others, last = map(environment_name, names)
    return translate("{others} and {last}", others=", ".join(others), last=last) if others else last


def capitalise(text: str) -> str:
    """Make the first letter a capital. Unlike `str.capitalize`, this leaves the other letters as they are."""
    return text[0].upper() + text[1:]
