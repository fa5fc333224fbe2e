"""Refine a mesh until the estimated error is within the tolerances."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.difference import Difference
from coldbridge.fem.margins import GREATEST_BULK, LEAST_BULK, MOST_ROUNDS, SMALL_FLOW
from coldbridge.meshing.mesh import Mesh
from coldbridge.words import say

Solution = TypeVar("Solution")


@dataclass(frozen=True)
class Tolerances:
    """When to stop."""

    heat_flow: float
    """Relative."""
    temperature: float
    """K"""
    unknowns: int


@dataclass(frozen=True)
class Trial(Generic[Solution]):
    """A cubic solution, and how far the quadratic one is from it."""

    solution: Solution
    difference: Difference
    energies: Floats
    heat_flow_error: float
    temperature_errors: Floats
    """For each cell, K."""
    heat_flow_tolerance: float
    """What this solution needs, which may be less than was asked for."""


@dataclass(frozen=True)
class Estimate:
    """The discretisation error that is left."""

    heat_flow: float
    """Relative."""
    temperature: float
    """K"""
    refinements: int
    shortfall: str = ""
    """Why the tolerances were not met, and where; empty if they were."""


def adapt(mesh: Mesh, attempt: Callable[[Mesh], Trial[Solution]], tolerances: Tolerances) -> tuple[Solution, Estimate]:
    """Solve, estimate, mark and refine."""
    rounds = 0
    while True:
        trial = attempt(mesh)
        left = Estimate(trial.heat_flow_error, float(trial.temperature_errors.max()), rounds)
        excess = left.heat_flow / trial.heat_flow_tolerance
        offenders = trial.temperature_errors > tolerances.temperature
        if excess <= 1 and not offenders.any():
            return trial.solution, left
        # Halving leaves about a third of a cell's energy, so aim well below the tolerance.
        bulk = float(np.clip(1.5 - 1.2 / max(excess, 1), LEAST_BULK, GREATEST_BULK))
        if excess <= 1 and trial.difference.is_local(offenders):
            bulk = 0.0
        finer = mesh.refined(trial.difference.marks(trial.energies, bulk, offenders))
        unknowns = trial.difference.fine.space.size * len(finer.cells) / len(mesh.cells)
        if unknowns > tolerances.unknowns or rounds == MOST_ROUNDS:
            if left.heat_flow > tolerances.heat_flow or offenders.any():
                worst = (trial.temperature_errors if offenders.any() else trial.energies).argmax()
                left = replace(left, shortfall=_shortfall(mesh.centres[worst], rounds, tolerances))
            return trial.solution, left
        mesh, rounds = finer, rounds + 1
        del trial  # frees its matrices before the next are built


def _shortfall(point: Floats, rounds: int, tolerances: Tolerances) -> str:
    where = ", ".join(f"{1000 * along:.5g}" for along in point)
    if rounds == MOST_ROUNDS:
        return say(
            "the field is singular near ({0}) mm, as where two conductors touch in a point or along an edge", where
        )
    limit = tolerances.unknowns
    return say("a finer mesh would pass accuracy.max_unknowns, {0:,}; most error is near ({1}) mm", limit, where)


def relative(errors: Floats, figures: Floats, negligible: float) -> float:
    """The greatest relative error. A small figure is measured against a share of the greatest."""
    floor = max(SMALL_FLOW * np.abs(figures).max(initial=0), negligible)
    return float((np.abs(errors) / np.maximum(np.abs(figures), floor)).max(initial=0))
