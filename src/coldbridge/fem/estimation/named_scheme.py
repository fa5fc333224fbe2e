"""The error of a named scheme's fixed steps, from a run with error control on the same mesh."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coldbridge.fem.estimation.adaptivity import Estimate
from coldbridge.fem.estimation.deviation import Deviation, start_up_of
from coldbridge.fem.time.history import TEMPERATURES, History, StartUp, Uncertainty
from coldbridge.fem.time.run import Run


class StepError(NamedTuple):
    """What the steps add to the error of the figures."""

    temperature: float
    """K"""
    heat_flow: float
    """Relative."""


def add_step_error(
    stepped: History, controlled: History, estimate: Estimate, run: Run
) -> tuple[History, Estimate, StepError]:
    """Add the distance between the two runs to each error of the controlled one.

    The first steps after a sudden start always err, so the rows before the first reported time count as a start-up.
    """
    deviation, known, times = Deviation(stepped, controlled, run), controlled.uncertainty, stepped.times
    assert known
    at_rows = np.vstack([deviation.at_rows(name) for name in TEMPERATURES]).max(axis=0)
    of_flows, rows = deviation.of_flows.max(axis=0), stepped.rows
    first_reported = min((time for time in run.schedule.report_at if time), default=0)
    start_up = start_up_of(times[rows], first_reported, at_rows[rows], of_flows[rows], run)
    counts = times >= (start_up.until if start_up else 0)
    at_moments = max(deviation.at_moments(name).max(initial=0) for name in TEMPERATURES)
    error = StepError(float(max(at_rows[counts].max(), at_moments)), float(of_flows[counts].max()))
    total = replace(
        estimate,
        heat_flow=estimate.heat_flow + error.heat_flow,
        temperature=estimate.temperature + error.temperature,
        any_temperature=estimate.any_temperature + error.temperature,
    )
    if phases := [phase for phase in (start_up, known.start_up) if phase]:
        start_up = StartUp(
            max(phase.until for phase in phases),
            total.any_temperature + sum(phase.temperature for phase in phases),
            total.heat_flow + sum(phase.heat_flow for phase in phases),
        )
    in_time = {
        name: deviation.changes[name]
        + np.reshape([np.interp(times, controlled.times, row) for row in errors], (-1, len(times)))
        for name, errors in known.temperatures.items()
    }
    of_steady_time = of_frost_depth = None
    if stepped.time_to_steady is not None:
        steady_at = controlled.times[-1] if controlled.time_to_steady is None else controlled.time_to_steady
        of_steady_time = abs(stepped.time_to_steady - steady_at) + (known.time_to_steady or 0)
    if stepped.frost:
        depth = controlled.frost.depth() if controlled.frost else 0
        of_frost_depth = abs(stepped.frost.depth() - depth) + (known.frost_depth or 0)
    return (
        replace(stepped, uncertainty=Uncertainty(in_time, known.read_from, start_up, of_steady_time, of_frost_depth)),
        total,
        error,
    )
