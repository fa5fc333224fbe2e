"""Refine a mesh until the estimated error is within the tolerances."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
import psutil

from coldbridge.arrays import Floats
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.margins import GREATEST_BULK, LEAST_BULK, MOST_ROUNDS, SMALL_FLOW
from coldbridge.fem.problem import Tolerances
from coldbridge.i18n import translate
from coldbridge.meshing.mesh import Mesh

Solution = TypeVar("Solution")
_BYTES_EACH = {"interval": 1e3, "triangle": 3e3, "brick": 1.5e3, "prism": 2e3, "tetrahedron": 9e3}
"""About the peak memory of a solve, for each unknown."""


@dataclass(frozen=True)
class Trial(Generic[Solution]):
    """A cubic solution, and how far the quadratic one is from it."""

    solution: Solution
    difference: Difference
    energies: Floats
    heat_flow_error: float
    temperature_errors: Floats
    """For each cell, K, of the temperatures that are refined for."""
    any_temperature_error: float
    heat_flow_tolerance: float
    """What this solution needs, which may be less than was asked for."""


@dataclass(frozen=True)
class Estimate:
    """The discretisation error that is left."""

    heat_flow: float
    """Relative."""
    temperature: float
    """K, of the temperatures that are refined for."""
    any_temperature: float
    """K, of all that are reported."""
    refinements: int
    shortfall: str = ""
    """Why the tolerances were not met, and where; empty if they were."""


def adapt(mesh: Mesh, attempt: Callable[[Mesh], Trial[Solution]], tolerances: Tolerances) -> tuple[Solution, Estimate]:
    """Solve, estimate, mark and refine. Where a limit stops that, the last solution stands."""
    rounds, started, before, flow_before = 0, time.monotonic(), math.inf, math.inf
    trial = attempt(mesh)
    while True:
        left = Estimate(
            trial.heat_flow_error, float(trial.temperature_errors.max()), trial.any_temperature_error, rounds
        )
        excess = left.heat_flow / trial.heat_flow_tolerance
        offenders = trial.temperature_errors > tolerances.temperature
        if excess <= 1 and not offenders.any():
            return trial.solution, left
        # Halving leaves about a third of a cell's energy, so aim well below the tolerance.
        bulk = float(np.clip(1.5 - 1.2 / max(excess, 1), LEAST_BULK, GREATEST_BULK))
        if excess <= 1 and left.temperature < 0.8 * before and trial.difference.is_local(offenders):
            bulk = 0.0
        elif left.heat_flow > 0.8 * flow_before:  # the cheapest cells were halved, and were not to blame
            bulk = GREATEST_BULK
        # If the offenders' cells alone gain little, others are to blame.
        before, flow_before = (math.inf, left.heat_flow) if bulk else (left.temperature, math.inf)
        finer = mesh.refined(trial.difference.marks(trial.energies, bulk, offenders))
        growth, now = len(finer.cells) / len(mesh.cells), time.monotonic()
        worst = mesh.centres[(trial.temperature_errors if offenders.any() else trial.energies).argmax()]
        where = ", ".join(f"{1000 * along:.5g}" for along in worst)
        obstacle = _obstacle(
            finer, trial.difference.fine.space.size * growth, now + (now - started) * growth, tolerances
        )
        if not obstacle and rounds < MOST_ROUNDS:
            trial.difference.fine.free_memory()
            try:
                trial, mesh, rounds, started = attempt(finer), finer, rounds + 1, now
                continue
            except MemoryError:
                obstacle = translate("memory ran out on a finer mesh")
        if left.heat_flow <= tolerances.heat_flow and not offenders.any():
            return trial.solution, left
        singular = translate(
            "the field is singular near ({0}) mm, as where two conductors touch in a point or along an edge", where
        )
        return trial.solution, replace(
            left, shortfall=translate("{0}; most error is near ({1}) mm", obstacle, where) if obstacle else singular
        )


def _obstacle(mesh: Mesh, unknowns: float, finished: float, tolerances: Tolerances) -> str:
    """Why a finer mesh is not tried, if it is not."""
    if unknowns * tolerances.copies > tolerances.unknowns:
        return translate("a finer mesh would pass accuracy.max_unknowns, {0:,}", tolerances.unknowns)
    if finished > tolerances.deadline:
        return translate("a finer mesh would pass accuracy.max_time")
    # Linux ends a process that takes too much, and raises no error in it.
    if (needed := unknowns * _BYTES_EACH[mesh.cell_type]) > 3e8 and needed > psutil.virtual_memory().available:
        return translate(
            "a finer mesh would need about {0:.2g} GB more memory than is free",
            (needed - psutil.virtual_memory().available) / 1e9,
        )
    return ""


def relative(errors: Floats, figures: Floats, negligible: float) -> float:
    """The greatest relative error. A small figure is measured against a share of the greatest."""
    floor = max(SMALL_FLOW * np.abs(figures).max(initial=0), negligible)
    return float((np.abs(errors) / np.maximum(np.abs(figures), floor)).max(initial=0))
