"""A date as a case gives it. This needs no NumPy, so that a case is read without loading it."""

import re
from datetime import date, datetime
from typing import NamedTuple

DAY = 86400.0
YEAR = 365 * DAY
"""The length of a year that repeats, in s."""
YEARLY = 0.02
"""A cycle is the course of a year if its period is that of a year within this share. It admits 360 days."""
_ANY_LEAP_YEAR = 2000
_WRITTEN_DATE = re.compile(r"(?:([12]\d{3})-)?(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::00)?)?", re.ASCII)


class WrittenDate(NamedTuple):
    """A date as a case gives it, with or without its year."""

    moment: datetime
    """Without a year, it lies in an arbitrary leap year."""
    has_year: bool

    @classmethod
    def read(cls, written: object) -> "WrittenDate":
        """Read "07-14" or "2024-07-14", with a time of day or without, or raise `ValueError`."""
        match = _WRITTEN_DATE.fullmatch(str(written).strip()) if isinstance(written, str | date) else None
        advice = 'write the month and then the day, as in "07-14", "07-14 06:00" or "2024-07-14"'
        if not match:
            raise ValueError(f"is no date; {advice}")
        year, month, day, hour, minute = (int(part or 0) for part in match.groups())
        try:
            return cls(datetime(year or _ANY_LEAP_YEAR, month, day, hour, minute), bool(year))
        except ValueError:
            raise ValueError(f"is not in the calendar; {advice}") from None

    def __str__(self) -> str:
        return self.moment.isoformat(" ", "minutes")[0 if self.has_year else 5 :].removesuffix(" 00:00")
