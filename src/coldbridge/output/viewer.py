"""The data of the report's interactive section; `templates/viewer.js` reads it.

The page gets the elements themselves rather than linear pieces of them: that is smaller, and exact.
"""

import base64
import zlib
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps

from coldbridge.arrays import Floats, Integers, evenly
from coldbridge.i18n import localise_number, translate
from coldbridge.output.levels import isotherm_levels
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import COLOUR_MAP
from coldbridge.output.summary.view import View
from coldbridge.reading.units import time_in_words

if TYPE_CHECKING:
    from coldbridge.fem.discretisation.space import Space

_MOST_FRAMES = 60
_MOST_FRAME_VALUES = 1_500_000
_LENGTH_STEPS = 2**24
"""Across the whole model."""
_MOST_TEMPERATURE_STEPS = 2**24


def viewer_data(outcome: Outcome) -> dict[str, Any] | None:
    """None unless the model is a 2D section."""
    if outcome.solution.dimension != 2 or (result := outcome.solution.on_mesh) is None:
        return None
    view = View(outcome.figures)
    runs = [(result.steady.system.space, [translate("Steady state")], result.steady.field[None])]
    if transient := outcome.solution.transient:
        grid, frames = transient.grid, transient.history.frames
        times = _thinned(sorted(frames), grid.space.size)
        runs.insert(0, (grid.space, list(map(time_in_words, times)), np.array([frames[time] for time in times], float)))
    low, high = min(run[2].min() for run in runs), max(run[2].max() for run in runs)
    # The readout has one digit more than the summary, and the steps are half of that digit.
    step = max(10.0 ** -(view.decimals + 1) / 2, (high - low) / _MOST_TEMPERATURE_STEPS)
    points = 1000 * result.steady.system.space.points
    origin, size = points.min(axis=0), np.ptp(points, axis=0)
    return {
        "origin": origin.tolist(),
        "size": size.tolist(),
        "focus": view.steady.environments[view.shown[0]].coldest_at,
        "lengthStep": size.max() / _LENGTH_STEPS,
        "temperatureStep": step,
        "decimals": view.decimals + 1,
        "decimalSign": localise_number("."),
        "range": [low, high],
        "isotherms": isotherm_levels(outcome.case.output.isotherms, low, high).tolist(),
        "colours": colormaps[COLOUR_MAP](np.linspace(0, 1, 33), bytes=True)[:, :3].tolist(),
        "runs": [
            _elements(space, origin, size.max() / _LENGTH_STEPS)
            | {"labels": labels, "fields": _packed(np.round((fields - low) / step))}
            for space, labels, fields in runs
        ],
    }


def _thinned(times: list[float], unknowns: int) -> list[float]:
    """Evenly, and always with the first and the last."""
    count = min(_MOST_FRAMES, max(2, _MOST_FRAME_VALUES // unknowns))
    return [times[index] for index in evenly(len(times), count)]


def _elements(space: "Space", origin: Floats, length_step: float) -> dict[str, Any]:
    """Triangles, and the matrix that turns the values at one's nodes into a polynomial in its own axes."""
    local = space.factors[0].element.doflocs
    corner_nodes = space.factors[0].element.barycentric.argmax(axis=0)
    order = space.cell.order
    powers = [(one, other) for one in range(order + 1) for other in range(order + 1 - one)]
    vandermonde = np.prod(local[:, None] ** np.array(powers), axis=2)
    places = (1000 * space.points[space.nodes[:, corner_nodes]] - origin) / length_step
    return {
        "order": order,
        "interpolation": np.linalg.inv(vandermonde).round(8).tolist(),
        "names": list(space.mesh.materials),
        "parts": _packed(space.mesh.parts[:, None]),
        "corners": _packed(places.round().reshape(-1, 6)),
        "nodes": _packed(space.nodes),
    }


def _packed(table: Floats | Integers) -> dict[str, Any]:
    """Whole numbers, each row as its difference from the last, in byte planes: these deflate well."""
    steps = np.diff(table.astype(np.int64), axis=0, prepend=0).ravel()
    unsigned = np.where(steps < 0, -2 * steps - 1, 2 * steps).astype("<u4")
    planes = unsigned.view(np.uint8).reshape(-1, 4).T.tobytes()
    return {"columns": table.shape[1], "bytes": base64.b64encode(zlib.compress(planes, 4)).decode()}
