"""`view.py`: a script that opens the results of a folder in ParaView, ready to look at."""

import json
from importlib.resources import files

import numpy as np
from matplotlib.colors import to_rgb

from coldbridge.fem.grid import Grid
from coldbridge.i18n import translate
from coldbridge.output.levels import isotherm_levels
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS, FLAG_NAMES
from coldbridge.output.pictures.scale import Scale
from coldbridge.output.upright import turning, up_vector
from coldbridge.results.verdicts import FLAG_KINDS

_MOST_ISOTHERMS = 30
"""More lines than this would hide the colours. This is a judgement."""


def render_view(outcome: Outcome) -> str:
    """Return the script. It shows the transient if there is one, and always the flags of the steady state."""
    solution, transient = outcome.solution, outcome.solution.transient
    fields = list(transient.history.frames.values()) if transient else [outcome.on_mesh.steady.field]
    grid = transient.grid if transient else Grid(outcome.on_mesh.steady.system.space)
    low, high = float(min(map(np.min, fields))), float(max(map(np.max, fields)))
    raised = {flag.kind for flag in outcome.flags if solution.dimension > 1}
    edges = low + np.linspace(0, 1, 17) * max(high - low, 0.01)  # A uniform field still needs a scale.
    colours = np.column_stack([edges, Scale(edges, np.empty(0)).colours(edges)[:, :3]])
    coldest = np.resize(solution.readings.surfaces[outcome.sides.shown[0]].coldest_at, 3)
    # A 3D model is cut at its coldest point, and the larger part is kept.
    heights = 1000 * grid.space.points[:, -1]
    keeps_low_z = bool(coldest[2] >= (heights.min() + heights.max()) / 2)
    up = outcome.case.output.up
    eye = np.array([0.35, -0.55, 1 if keeps_low_z else -1])
    if up in ("x", "-x", "y", "-y"):
        eye[:2] = np.array([0.35, 0.55]) @ turning(up)  # above the model, and a little to one side
    upward = up_vector(up or "y") if solution.dimension == 3 else np.append(turning(up)[1], 0)
    settings = {
        "field": "transient.pvd" if transient else "steady.vtu",
        "is_series": transient is not None,
        "dimension": solution.dimension,
        "colours": colours.round(4).ravel().tolist(),
        "isotherms": isotherm_levels(outcome.case.output.isotherms, low, high, _MOST_ISOTHERMS).tolist(),
        "materials": grid.material_names,
        "flags": [
            (number, translate(FLAG_NAMES[kind]), to_rgb(FLAG_COLOURS[kind]))
            for number, kind in enumerate(FLAG_KINDS)
            if kind in raised
        ],
        "coldest": coldest.round(3).tolist(),
        "keeps_low_z": keeps_low_z,
        "eye": eye.tolist(),
        "up": upward.tolist() if solution.dimension > 1 else [0, 1, 0],
    }
    script = files("coldbridge.output").joinpath("templates", "view.py.txt").read_text("utf-8")
    return script.replace("SETTINGS_AS_TEXT", ascii(json.dumps(settings)))
