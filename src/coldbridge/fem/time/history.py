"""The record of a transient run: its continuous time series, and the few fields that are kept."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.linear.system import System
from coldbridge.fem.time.dense_output import DenseOutput
from coldbridge.fem.time.frost import Frost

TEMPERATURES = ("probes", "lowest", "highest", "mean")
"""The series that hold temperatures."""


class StartUp(NamedTuple):
    """The first moments, for which the tolerances are wider, and the greatest errors in them."""

    until: float
    """The time from which the tolerances hold, s."""
    temperature: float
    heat_flow: float


def start_up_weights(times: Floats, until: float) -> Floats:
    """Return how much an error counts at each time: t/until during the start-up, and 1 after it."""
    return np.minimum(times / until, 1) if until else np.ones(len(times))


@dataclass(frozen=True)
class Uncertainty:
    """What the error estimate knows beyond the greatest errors of the temperatures and heat flows."""

    temperatures: dict[str, Floats]
    """The error of each series of temperatures at each time, K. It is what limits and thresholds are read with."""
    read_from: float
    """The time, s, before which nothing is known but the initial field."""
    start_up: StartUp | None
    time_to_steady: float | None
    """s"""
    frost_depth: float | None
    """m"""


@dataclass(frozen=True)
class History:
    """A transient run on one space."""

    system: System
    times: Floats
    """s. They lie so close that each series may be taken as linear between them."""
    rows: Integers
    """The times that are rows of the written time series, by their index."""
    series: dict[str, Floats]
    """[row, time]. heat_flows, heat, lowest, highest and mean have a row for each environment, probes has one for each
    probe, and stored has one row."""
    frames: dict[float, Floats]
    """The fields that are written, by time."""
    fields: dict[float, Floats]
    """The fields that the error estimate may compare, by time: the snapshots, and of a stepped run some more."""
    last_field: Floats
    time_to_steady: float | None
    overshoot: Floats
    """How far each node ever lay outside the range of the initial and the air temperatures, K."""
    frost: Frost | None
    projection: DenseOutput | None = None
    """The whole run, if model order reduction gave it."""
    projection_error: float = 0.0
    """The error of that reduction, K."""
    cycle_error: float = 0.0
    """How far the initial field may lie from that of the settled cycle, K."""
    uncertainty: Uncertainty | None = None

    @property
    def method_error(self) -> float:
        """Return the error that no finer mesh would lessen, K."""
        return self.projection_error + self.cycle_error

    def field_at(self, time: float) -> Floats:
        if time in self.fields or not self.projection:
            return self.fields[time]
        return self.projection.read(self.projection.basis, np.array([time]))[:, 0]


def peaking_curves(series: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return, for each series of temperatures, the curves whose greatest values are figures, as [curve, time].

    A least value is the greatest of the negative curve. Half the difference of two means errs as much as one mean.
    The first curves of each series are its own rows.
    """
    means = series["mean"]
    differences = (means[:, None] - means)[~np.eye(len(means), dtype=bool)] / 2
    return {
        "probes": np.vstack([series["probes"], -series["probes"]]),
        "lowest": -series["lowest"],
        "highest": series["highest"],
        "mean": np.vstack([means, differences]),
    }
