"""The text of `history.csv`."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from coldbridge.assessment.dynamic import series
from coldbridge.frozen import plain
from coldbridge.output.csv_file import csv_text
from coldbridge.output.outcome import Outcome


def history_text(outcome: Outcome) -> str:
    """A row for each time of the run, s, and a column for each series, named by its dotted key."""
    lists = plain(series(outcome.solution))
    columns = {"time": lists.pop("times")}
    if start := outcome.figures.transient and outcome.figures.transient.start:
        origin = datetime.fromisoformat(start).replace(tzinfo=None)
        columns["date"] = [str(origin + timedelta(seconds=round(time))) for time in columns["time"]]
    columns |= dict(_flattened(lists))
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def _flattened(node: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, list[float]]]:
    for name, value in node.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
