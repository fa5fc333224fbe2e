"""Adaptive refinement: solve, estimate, mark and refine, until the estimated error is within the tolerances."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
import psutil

from coldbridge.arrays import Booleans, Floats
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.estimation.edges import MOST_HALVINGS
from coldbridge.fem.margins import GREATEST_BULK, LEAST_BULK, LITTLE_GAIN, MOST_ROUNDS
from coldbridge.fem.problem import Tolerances
from coldbridge.i18n import translate
from coldbridge.meshing.mesh import Mesh

Solution = TypeVar("Solution")
_BYTES_PER_UNKNOWN = {"interval": 1e3, "triangle": 3e3, "brick": 1.5e3, "prism": 2e3, "tetrahedron": 9e3}
"""The approximate peak memory of a solve, for each unknown."""
_AIM = 0.8
"""The share of the tolerance that a round aims at. The margin is a judgement: a near miss costs a whole round."""
_GRADED_ROUNDS = 4
"""Grading meets the tolerances in one to three rounds. After so many it has missed the cause, and bisection follows."""
_LITTLE_MEMORY = 3e8
"""Bytes. A solve that needs less is always tried, since a system can free that much."""


@dataclass(frozen=True)
class Trial(Generic[Solution]):
    """A cubic solution, and its errors as the quadratic one shows them."""

    solution: Solution
    difference: Difference
    energies: Floats
    """The error indicator of each cell."""
    heat_flow_error: float
    temperature_errors: Floats
    """The error, K, that each cell shows in the temperatures that are refined for."""
    any_temperature_error: float
    heat_flow_tolerance: float
    """The tolerance that this solution needs, which may be tighter than the case's."""
    graded_meshes: Callable[[], Iterable[Mesh]] | None = None
    """Proposes meshes that are graded for the tolerances, the finest first. Without it, marked cells are bisected."""


@dataclass(frozen=True)
class Estimate:
    """The discretisation error that is left."""

    heat_flow: float
    """The relative error of the heat flows."""
    temperature: float
    """The error of the temperatures that are refined for, K."""
    any_temperature: float
    """The error of all temperatures that are reported, K."""
    refinements: int
    shortfall: str = ""
    """Why and where the tolerances were not met. It is empty if they were."""


def adapt(mesh: Mesh, attempt: Callable[[Mesh], Trial[Solution]], tolerances: Tolerances) -> tuple[Solution, Estimate]:
    """Refine until the tolerances hold. If a limit stops that, return the last solution, with the reason."""
    rounds, halvings, started = 0, 0, time.monotonic()
    last_temperature = last_flow = math.inf
    trial = attempt(mesh)
    while True:
        temperature_error = float(trial.temperature_errors.max())
        estimate = Estimate(trial.heat_flow_error, temperature_error, trial.any_temperature_error, rounds)
        excess = estimate.heat_flow / trial.heat_flow_tolerance
        offenders = trial.temperature_errors > tolerances.temperature
        if excess <= 1 and not offenders.any():
            return trial.solution, estimate
        if excess <= 1 and temperature_error < LITTLE_GAIN * last_temperature and trial.difference.is_local(offenders):
            bulk = 0.0  # Refine the offenders alone, for as long as that gains enough.
        elif estimate.heat_flow > LITTLE_GAIN * last_flow:
            bulk = GREATEST_BULK  # The cheapest cells were halved, and they were not the cause.
        else:
            # Halving leaves about a third of a cell's energy, so 1 − ⅔·bulk of the error.
            bulk = float(np.clip(1.5 * (1 - _AIM / max(excess, 1)), LEAST_BULK, GREATEST_BULK))
        last_temperature, last_flow = (math.inf, estimate.heat_flow) if bulk else (temperature_error, math.inf)
        for finer, most_halvings in _proposals(mesh, trial, bulk, offenders, may_grade=rounds < _GRADED_ROUNDS):
            growth, now = len(finer.cells) / len(mesh.cells), time.monotonic()
            unknowns = growth * trial.difference.fine.space.size
            obstacle = _obstacle(finer, unknowns, now + (now - started) * growth, tolerances)
            if not obstacle:
                halvings += most_halvings
                break
        if obstacle or halvings > MOST_ROUNDS:
            break
        trial.difference.fine.free_memory()
        try:
            trial = attempt(finer)
        except MemoryError:
            obstacle = translate("memory ran out on a finer mesh")
            break
        mesh, rounds, started = finer, rounds + 1, now
    if estimate.heat_flow <= tolerances.heat_flow and not offenders.any():
        return trial.solution, estimate
    worst = 1000 * mesh.centres[(trial.temperature_errors if offenders.any() else trial.energies).argmax()]
    singular = translate(
        "the field is singular near {point:.5g mm}, as where two conductors touch in a point or along an edge",
        point=worst,
    )
    stopped = translate("{obstacle}; most error is near {point:.5g mm}", obstacle=obstacle, point=worst)
    return trial.solution, replace(estimate, shortfall=stopped if obstacle else singular)


def _proposals(
    mesh: Mesh, trial: Trial[Solution], bulk: float, offenders: Booleans, may_grade: bool
) -> Iterator[tuple[Mesh, int]]:
    """Yield finer meshes, the best first, each with the most halvings of an edge. A limit may allow only the last."""
    if trial.graded_meshes and may_grade:
        yield from ((graded, MOST_HALVINGS) for graded in trial.graded_meshes())
    yield mesh.refined(trial.difference.marks(trial.energies, bulk, offenders)), 1


def _obstacle(mesh: Mesh, unknowns: float, finish_time: float, tolerances: Tolerances) -> str:
    """Return the reason not to try a finer mesh, or an empty text if there is none."""
    if unknowns * tolerances.copies > tolerances.unknowns:
        return translate("a finer mesh would pass accuracy.max_unknowns, {limit:,}", limit=tolerances.unknowns)
    if finish_time > tolerances.deadline:
        return translate("a finer mesh would pass accuracy.max_time")
    # Linux ends a process that takes too much memory, and raises no error in it.
    needed = unknowns * _BYTES_PER_UNKNOWN[mesh.cell_type]
    lacking = (needed - psutil.virtual_memory().available) / 1e9 if needed > _LITTLE_MEMORY else 0
    if lacking > 0:
        return translate("a finer mesh would need about {memory:.2g GB} more memory than is free", memory=lacking)
    return ""
