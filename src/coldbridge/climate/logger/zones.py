"""The time zone of a table whose rows state none: by the name of its times, by its legend, or by its format."""

import re
from collections.abc import Sequence
from itertools import pairwise

_ZONE = r"(?<![a-z])(?:utc|gmt)(?: ?(?P<sign>[-+−]) ?(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?(?![a-z/])"
"""A name such as CET is not taken, since it often stands for a clock that changes in summer."""
_IN_A_SENTENCE = re.compile(rf"(?:\b(?:dates?|times?|timestamps?)\b.*\bin|time ?zone|zeitzone)[ :=,;\"]+{_ZONE}")
_OFFSET_COLUMN = "utc_offset_seconds"
"""Open-Meteo gives this in a small table above its rows."""


def stated_zone(time_names: Sequence[str], legend: str) -> float | None:
    """Return how far a table's clock is ahead of UTC, in s, or None if it does not say. All text is in lower case."""
    if match := re.search(_ZONE, " ".join(time_names).replace("_", " ")) or _IN_A_SENTENCE.search(legend):
        hours = int(match["hours"] or 0) + int(match["minutes"] or 0) / 60
        return 3600 * (hours if match["sign"] in ("+", None) else -hours)
    rows = [re.split(r"[,;\t]", line) for line in legend.splitlines()]
    for names, values in pairwise(rows):
        if re.fullmatch(r"-?\d{1,5}", offset := dict(zip(names, values, strict=False)).get(_OFFSET_COLUMN, "")):
            return float(offset)
    return None
