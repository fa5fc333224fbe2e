"""The text of `history.csv`."""

from datetime import datetime, timedelta

from coldbridge.assessment.dynamic import time_series
from coldbridge.case.dotted_keys import walk_values
from coldbridge.frozen import to_plain_data
from coldbridge.output.csv_file import csv_text
from coldbridge.output.outcome import Outcome


def history_text(outcome: Outcome) -> str:
    """Write a row for each time of the run, s, and a column for each series, named by its dotted key."""
    history = to_plain_data(time_series(outcome.solution))
    columns = {"time": history.pop("times")}
    if outcome.figures.transient and outcome.figures.transient.start:
        origin = datetime.fromisoformat(outcome.figures.transient.start).replace(tzinfo=None)
        columns["date"] = [str(origin + timedelta(seconds=round(time))) for time in columns["time"]]
    columns |= dict(walk_values(history))
    return csv_text(list(columns), zip(*columns.values(), strict=True))
