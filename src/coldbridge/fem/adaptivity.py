"""Refine a mesh until the estimated error is within the tolerances."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.difference import Difference
from coldbridge.meshing.mesh import Mesh

Solution = TypeVar("Solution")
COARSE_ORDER, ORDER = 2, 3
_MOST_ROUNDS = 20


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
        errors = trial.heat_flow_error, float(trial.temperature_errors.max())
        excess = errors[0] / trial.heat_flow_tolerance
        offenders = trial.temperature_errors > tolerances.temperature
        if excess <= 1 and not offenders.any():
            return trial.solution, Estimate(*errors, rounds)
        # Halving leaves about a third of a cell's energy, so aim well below the tolerance.
        bulk = float(np.clip(1.5 - 1.2 / excess, 0.5, 0.9)) if excess > 1 else 0.5
        if excess <= 1 and trial.difference.is_local(offenders):
            bulk = 0.0
        finer = mesh.refined(trial.difference.marks(trial.energies, bulk, offenders))
        unknowns = trial.difference.fine.space.size * len(finer.cells) / len(mesh.cells)
        if unknowns > tolerances.unknowns or rounds == _MOST_ROUNDS:
            missed = errors[0] > tolerances.heat_flow or offenders.any()
            worst = (trial.temperature_errors if offenders.any() else trial.energies).argmax()
            shortfall = _shortfall(mesh.centres[worst], rounds, tolerances) if missed else ""
            return trial.solution, Estimate(*errors, rounds, shortfall)
        mesh, rounds = finer, rounds + 1
        del trial  # frees its matrices before the next are built


def _shortfall(point: Floats, rounds: int, tolerances: Tolerances) -> str:
    where = f"near ({', '.join(f'{1000 * each:.5g}' for each in point)}) mm"
    if rounds == _MOST_ROUNDS:
        return f"the field is singular {where}, as where two conductors touch in a point or along an edge"
    return f"a finer mesh would pass accuracy.max_unknowns, {tolerances.unknowns:,}; most error is {where}"


def relative(errors: Floats, figures: Floats, negligible: float) -> float:
    """The greatest relative error. A figure near zero is measured against a tenth of the greatest."""
    sizes = np.maximum(np.abs(figures), max(np.abs(figures).max(initial=0) / 10, negligible))
    return float((np.abs(errors) / sizes).max(initial=0))
