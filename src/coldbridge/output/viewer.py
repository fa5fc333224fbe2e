"""The data of the report's interactive section; `templates/viewer.js` reads it.

The page gets the elements themselves rather than linear pieces of them: that is smaller, and exact.
"""

import base64
import zlib
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps

from coldbridge.arrays import Floats, Integers, evenly_spaced_indices
from coldbridge.i18n import localise_number, translate, unit_symbol
from coldbridge.output.levels import isotherm_levels
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import COLOUR_MAP
from coldbridge.output.summary.view import ResultView
from coldbridge.output.upright import turning
from coldbridge.reading.units import describe_duration

if TYPE_CHECKING:
    from coldbridge.fem.discretisation.space import Space

_MOST_FRAMES = 60
"""The animation shows four frames a second, so this many take 15 s."""
_MOST_FRAME_VALUES = 1_500_000
"""The temperatures of all frames together. The limit keeps the report to a few megabytes."""
_STEPS = 2**24
"""Coordinates and temperatures are stored as whole numbers up to this, so that their differences fit in 32 bits."""


def viewer_data(outcome: Outcome) -> dict[str, Any] | None:
    """Pack the meshes and the temperature fields for the page. Return None unless the model is a 2D section."""
    result = outcome.solution.on_mesh
    if outcome.solution.dimension != 2 or result is None:
        return None
    view = ResultView(outcome.figures)
    runs = [(result.steady.system.space, [translate("Steady state")], result.steady.field[None])]
    if transient := outcome.solution.transient:
        grid, frames = transient.grid, transient.history.frames
        times = _select_times(sorted(frames), grid.space.size)
        fields = np.array([frames[time] for time in times], float)
        runs.insert(0, (grid.space, list(map(describe_duration, times)), fields))
    low, high = min(fields.min() for *_, fields in runs), max(fields.max() for *_, fields in runs)
    # The readout has one digit more than the summary, and the steps are half of that digit.
    step = max(10.0 ** -(view.decimals + 1) / 2, (high - low) / _STEPS)
    turn = turning(outcome.case.output.up)
    points = 1000 * result.steady.system.space.points @ turn.T
    origin, size = points.min(axis=0), np.ptp(points, axis=0)
    return {
        "origin": origin.tolist(),
        "size": size.tolist(),
        "turning": turn.tolist(),
        "focus": (turn @ np.array(view.steady.environments[view.shown[0]].coldest_at, float)).tolist(),
        "lengthStep": size.max() / _STEPS,
        "temperatureStep": step,
        "decimals": view.decimals + 1,
        "decimalSign": localise_number("."),
        "units": {"length": unit_symbol("mm"), "temperature": unit_symbol("°C")},
        "range": [low, high],
        "isotherms": isotherm_levels(outcome.case.output.isotherms, low, high).tolist(),
        "colours": colormaps[COLOUR_MAP](np.linspace(0, 1, 33), bytes=True)[:, :3].tolist(),
        "runs": [
            _pack_elements(space, turn, origin, size.max() / _STEPS)
            | {"labels": labels, "fields": _pack(np.round((fields - low) / step))}
            for space, labels, fields in runs
        ],
    }


def _select_times(times: list[float], unknowns: int) -> list[float]:
    """Select evenly spaced times for the animation, always with the first and the last."""
    count = min(_MOST_FRAMES, max(2, _MOST_FRAME_VALUES // unknowns))
    return [times[index] for index in evenly_spaced_indices(len(times), count)]


def _pack_elements(space: "Space", turn: Floats, origin: Floats, length_step: float) -> dict[str, Any]:
    """Pack the triangles, and the inverse Vandermonde matrix that turns nodal values into polynomial coefficients."""
    local_nodes = space.factors[0].element.doflocs
    corner_nodes = space.factors[0].element.barycentric.argmax(axis=0)
    order = space.cell.order
    powers = [(u_power, v_power) for u_power in range(order + 1) for v_power in range(order + 1 - u_power)]
    vandermonde = np.prod(local_nodes[:, None] ** np.array(powers), axis=2)
    corners = (1000 * space.points[space.nodes[:, corner_nodes]] @ turn.T - origin) / length_step
    return {
        "order": order,
        "interpolation": np.linalg.inv(vandermonde).round(8).tolist(),
        "names": list(space.mesh.materials),
        "parts": _pack(space.mesh.parts[:, None]),
        "corners": _pack(corners.round().reshape(-1, 6)),
        "nodes": _pack(space.nodes),
    }


def _pack(table: Floats | Integers) -> dict[str, Any]:
    """Compress a table of whole numbers.

    Each row is stored as its difference from the row before. Zigzag coding makes the differences unsigned, and their
    bytes are grouped by significance. The high bytes are then mostly zero, and deflate well.
    """
    differences = np.diff(table.astype(np.int64), axis=0, prepend=0).ravel()
    unsigned = np.where(differences < 0, -2 * differences - 1, 2 * differences).astype("<u4")
    planes = unsigned.view(np.uint8).reshape(-1, 4).T.tobytes()
    return {"columns": table.shape[1], "bytes": base64.b64encode(zlib.compress(planes, 4)).decode()}
