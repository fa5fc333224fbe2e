"""Radiation as a load on the reduced-order linear model.

The linear film leaves out a part of the radiation, which is a flux on the radiating faces alone. That flux is computed
for the whole run at once, from the temperatures of the run before, until it settles (waveform relaxation).
A few shapes span the flux (proper orthogonal decomposition), so it is evaluated at only as many nodes, which a pivoted
QR factorisation chooses (discrete empirical interpolation).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.signals import Signal
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import RADIATION_SHARE
from coldbridge.fem.problem import LoadCase, Tolerances
from coldbridge.fem.time import model_reduction
from coldbridge.fem.time.history import TimeBlock
from coldbridge.fem.time.timeline import Timeline

_EVEN_SAMPLES, _EARLY_SAMPLES = 200, 30
"""The times whose fields stand for a run: evenly spread, and crowded at the start, where the field changes most."""
_COMPARED_NODES = 16
"""The nodes at which two runs are compared. They are a few more than the shapes that the flux may have."""
_MOST_SHAPES, _MOST_PARTS, _MOST_TIMES = 12, 16, 300_000
"""Of the flux, of one interval, and of the whole run. Beyond any of these, time stepping is judged to be cheaper."""
_SLOWEST_CONTRACTION = 0.8
"""An iteration that leaves more of its change than this, as in a fire, is given up for time stepping."""
_LEFT_BY_HALVING = 0.4
"""The share of the error that halving the intervals may leave. It is more than ¼, since a skin lags behind a corner
of the weather."""
_ITERATION_SHARE = 0.25
"""The share of the allowed error for the iteration, and again for the shapes. It leaves most to the intervals."""


def solve(
    system: System, initial: Floats, timeline: Timeline, slowest: float, tolerances: Tolerances
) -> tuple[TimeBlock, float] | None:
    """Return what `model_reduction.solve` does, or None if the radiation is too strong or too sudden for this method.

    The load is linear between two times, so all intervals are halved until that changes no surface temperature.
    An iteration that contracts by q has the error q/(1 − q) times its last change.
    """
    allowed = RADIATION_SHARE * tolerances.temperature
    nodes = np.concatenate([face.nodes for face in system.boundary.faces])
    loaded, parts, coarser, contraction = system, 1, None, _SLOWEST_CONTRACTION
    while parts <= _MOST_PARTS and parts * len(timeline.times) <= _MOST_TIMES:
        finer = _subdivide(timeline, parts)
        block, projection_error = model_reduction.solve(loaded, initial, finer, slowest, tolerances)
        change = iteration_error = np.inf
        while iteration_error > _ITERATION_SHARE * allowed:
            load_cases = tuple(_radiation_loads(system, initial, block, _ITERATION_SHARE * allowed))
            if len(load_cases) > _MOST_SHAPES:
                return None
            loaded, last_block = system.with_load_cases(load_cases), block
            block, projection_error = model_reduction.solve(loaded, initial, finer, slowest, tolerances)
            last_change, change = change, _distance(last_block, block, nodes)
            contraction = change / last_change if np.isfinite(last_change) else contraction
            if contraction > _SLOWEST_CONTRACTION:
                return None
            iteration_error = change * contraction / (1 - contraction)
        rows = block[parts - 1 :: parts]
        if coarser:
            interval_error = _distance(coarser, rows, nodes) * _LEFT_BY_HALVING / (1 - _LEFT_BY_HALVING)
            if interval_error <= allowed:
                return rows, projection_error + interval_error + iteration_error
        coarser, parts = rows, 2 * parts
    return None


def _subdivide(timeline: Timeline, parts: int) -> Timeline:
    """Divide each interval into equal parts. The new times are not judged."""
    count = len(timeline.times)
    judged = np.zeros(parts * (count - 1) + 1, bool)
    judged[::parts] = timeline.judged
    times = np.interp(np.arange(len(judged)) / parts, range(count), timeline.times)
    return replace(timeline, times=times, judged=judged)


def _distance(old: TimeBlock, new: TimeBlock, nodes: Integers) -> float:
    """Return the greatest difference at any time, K, on a few of the nodes, whose temperatures span those of all."""
    chosen = nodes[_pivot_rows(new.basis[nodes] @ new.coefficients[:, _sample_columns(new)], _COMPARED_NODES)]
    return float(np.abs(old.basis[chosen] @ old.coefficients - new.basis[chosen] @ new.coefficients).max())


def _pivot_rows(matrix: Floats, count: int) -> Integers:
    """Return the rows of a matrix that are the most independent of each other."""
    return np.asarray(qr(matrix.T, pivoting=True, mode="r")[1][:count])


def _sample_columns(block: TimeBlock) -> Integers:
    count = len(block.times)
    numbers = np.append(np.linspace(1, count, _EVEN_SAMPLES), np.geomspace(1, count, _EARLY_SAMPLES))
    return np.unique(numbers.astype(int) - 1)


def _radiation_loads(system: System, initial: Floats, block: TimeBlock, allowed: float) -> Iterator[LoadCase]:
    """Yield the flux at these temperatures, shape by shape, until the rest moves no surface by `allowed`, K."""
    times, columns = np.append(0, block.times), _sample_columns(block)
    for term in system.boundary.surface_terms:
        nodes, condition = term.nodes, term.condition
        surface = block.basis[nodes] @ block.coefficients[:, columns]
        fluxes = -term.flux(surface, block.times[columns])
        shapes = []
        for shape in np.linalg.svd(fluxes, full_matrices=False)[0].T:
            shapes.append(shape)
            fluxes = fluxes - np.outer(shape, shape @ fluxes)
            if np.abs(fluxes).max() <= (condition.coefficient + condition.radiative_coefficient) * allowed:
                break
        rows = _pivot_rows(np.transpose(shapes), len(shapes))
        temperatures = np.column_stack([initial[nodes[rows]], block.basis[nodes[rows]] @ block.coefficients])
        amplitudes = np.linalg.solve(np.transpose(shapes)[rows], -term.flux(temperatures, times))
        for shape, values in zip(shapes, amplitudes, strict=True):
            yield LoadCase(Signal(times, values), term.environment, load=term.matrix @ shape)
