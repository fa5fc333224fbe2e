"""Radiation as a load on the projected linear model.

What the linear film leaves out is a flux on the radiating faces alone. It is found for the whole run at once, from the
run before, until it settles. A few shapes span it, so it is needed at only as many nodes (empirical interpolation).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.signals import Signal
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import CARRIED_SHARE
from coldbridge.fem.problem import LoadCase, Tolerances
from coldbridge.fem.time import model_reduction
from coldbridge.fem.time.history import TimeBlock
from coldbridge.fem.time.timeline import Timeline

_SAMPLES = 200
_MOST_SHAPES = 12
_MOST_TIMES = 300_000
_MOST_PARTS = 16
_SLOW = 0.8
"""An iteration that leaves more of the change than this, as in a fire, is given up for stepping."""


def carry(
    system: System, initial: Floats, timeline: Timeline, slowest: float, tolerances: Tolerances
) -> tuple[TimeBlock, float] | None:
    """As `reduce` does; None if the radiation is too strong or too sudden for this.

    The load is linear between times, so each interval is halved until that changes no surface temperature.
    """
    allowed, parts, before, rate = CARRIED_SHARE * tolerances.temperature, 1, None, _SLOW
    loaded, nodes = system, np.concatenate([face.nodes for face in system.boundary.faces])
    while parts <= _MOST_PARTS and parts * len(timeline.times) <= _MOST_TIMES:
        finer, change, unsettled = _divided(timeline, parts), np.inf, np.inf
        stretch, error = model_reduction.solve(loaded, loaded.unit_solutions(), initial, finer, slowest, tolerances)
        while unsettled > allowed / 4:
            if len(drives := tuple(_loads(system, initial, stretch, allowed / 4))) > _MOST_SHAPES:
                return None
            earlier, loaded = stretch, system.with_load_cases(drives)
            stretch, error = model_reduction.solve(loaded, loaded.unit_solutions(), initial, finer, slowest, tolerances)
            last, change = change, _distance(earlier, stretch, nodes)
            if np.isfinite(last) and (rate := change / last) > _SLOW:
                return None
            unsettled = change * rate / (1 - rate)
        rows = stretch.at(slice(parts - 1, None, parts))
        # A skin's lag rounds each corner of the weather, so a halving leaves up to 0.4 of the error and not a quarter.
        if before and (left := _distance(before, rows, nodes) * 0.4 / 0.6) <= allowed:
            return rows, error + left + unsettled
        before, parts = rows, 2 * parts
    return None


def _divided(timeline: Timeline, parts: int) -> Timeline:
    count = len(timeline.times)
    judged = np.zeros(parts * (count - 1) + 1, bool)
    judged[::parts] = timeline.judged
    return replace(
        timeline, times=np.interp(np.arange(len(judged)) / parts, range(count), timeline.times), judged=judged
    )


def _distance(one: TimeBlock, other: TimeBlock, nodes: Integers) -> float:
    """The greatest difference, K, at any time, on nodes that span the temperatures of all these."""
    telling = nodes[
        qr((other.basis[nodes] @ other.coefficients[:, _sampled(other)]).T, pivoting=True, mode="r")[1][:16]
    ]
    return float(np.abs(one.basis[telling] @ one.coefficients - other.basis[telling] @ other.coefficients).max())


def _sampled(stretch: TimeBlock) -> Integers:
    """Columns from all through the run, and more closely from its start."""
    count = len(stretch.times)
    return np.unique(np.append(np.linspace(1, count, _SAMPLES), np.geomspace(1, count, 30)).astype(int) - 1)


def _loads(system: System, initial: Floats, stretch: TimeBlock, allowed: float) -> Iterator[LoadCase]:
    """The flux that these temperatures give, to within what would move a surface by `allowed`, K."""
    times, columns = np.append(0, stretch.times), _sampled(stretch)
    for index, matrix in system.boundary.radiating.items():
        nodes, condition = system.boundary.faces[index].nodes, system.physics.conditions[index]
        samples = -condition.beyond_its_film(
            stretch.basis[nodes] @ stretch.coefficients[:, columns], times[1:][columns]
        )
        shapes, left = np.linalg.svd(samples, full_matrices=False)[0], samples
        count, film = 0, condition.coefficient + condition.typical_radiation
        while not count or (count < shapes.shape[1] and np.abs(left).max() > film * allowed):
            left, count = left - np.outer(shapes[:, count], shapes[:, count] @ left), count + 1
        points = qr(shapes[:, :count].T, pivoting=True, mode="r")[1][:count]
        temperatures = np.column_stack([initial[nodes[points]], stretch.basis[nodes[points]] @ stretch.coefficients])
        weights = np.linalg.solve(shapes[points, :count], -condition.beyond_its_film(temperatures, times))
        for shape, values in zip(shapes.T, weights, strict=False):
            yield LoadCase(Signal(times, values), index, load=matrix[:, nodes] @ shape)
