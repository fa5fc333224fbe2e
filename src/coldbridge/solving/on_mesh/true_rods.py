"""Where square bars stand for round rods and cost more error than the tolerances allow, the true shape is solved."""

import time

from coldbridge.errors import CaseError, SolveError
from coldbridge.fem.estimation.geometric_error import shape_errors
from coldbridge.geometry.layout import Layout
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.on_mesh.meshed import Meshed, mesh_body
from coldbridge.solving.on_mesh.steady import SteadyResult, solve_steady_state


def solve_with_true_rods(
    model: Model, meshed: Meshed, progress: Progress, baseline: float
) -> tuple[Meshed, SteadyResult]:
    """Solve the steady state, and again with round rods if need be. Return the closer result, and its first mesh."""
    squared = solve_steady_state(model, meshed, progress, baseline)
    body, max_time = model.geometry.body, model.accuracy.max_time
    is_late = max_time is not None and time.monotonic() > model.started + max_time
    if is_late or not isinstance(body, Layout) or not _are_squares_to_blame(model, squared):
        return meshed, squared
    progress("Meshing the true shape of the rods", None)
    try:
        round_mesh = mesh_body(model, body, keeps_rods_round=True)
        result = solve_steady_state(model, round_mesh, progress, baseline)
    except (CaseError, SolveError, MemoryError):  # the first result stands, with its error and its warning
        return meshed, squared
    if _excess(model, result) < _excess(model, squared):
        return round_mesh, result
    return meshed, squared


def _are_squares_to_blame(model: Model, result: SteadyResult) -> bool:
    """Tell whether the square bars miss a tolerance by themselves, and cause most of that error."""
    if not (result.meshed.rods and (estimate := result.estimate)):
        return False
    errors, totals = shape_errors(result.steady, result.meshed.rods), (estimate.heat_flow, estimate.temperature)
    rows = zip(errors, totals, model.tolerances(3), strict=True)
    return any(error > max(tolerance, total / 2) for error, total, tolerance in rows)


def _excess(model: Model, result: SteadyResult) -> float:
    """Return the greater of the two errors, each as a multiple of its tolerance. It is 0 for a converged result."""
    if not (result.estimate and result.estimate.shortfall):
        return 0
    heat_flow, temperature = model.tolerances(3)
    return max(result.estimate.heat_flow / heat_flow, result.estimate.temperature / temperature)
