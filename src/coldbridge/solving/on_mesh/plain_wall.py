"""A plain wall, run through the times of a model's transient for comparison with it."""

import math
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import ORDER
from coldbridge.fem.time.transient import solve_transient
from coldbridge.meshing.mesh import Mesh
from coldbridge.physics.layers import Wall
from coldbridge.solving.layered import air_layers, closed_form
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh.cavities import with_radiation_tables
from coldbridge.solving.on_mesh.meshed import mesh_wall
from coldbridge.solving.on_mesh.transient import TransientResult, plan_run

_GRADING = 3
"""A cell may be this many times as thick as it is far from a face, which cubic elements follow closely."""
_THINNEST_CELL = 1e-3
"""m. Heat passes so thin a cell of any building material within seconds."""


def faces_in_time(model: Model, wall: Wall, transient: TransientResult) -> Floats:
    """Return the temperatures, °C, of a wall's two faces as [face, time], from the model's initial state.

    One solve on a graded mesh is enough, since a flag needs far less accuracy than a heat flow.
    """
    assert model.transient
    profile, times = closed_form(wall), transient.history.times
    settings = model.transient.model_copy(
        update={"duration": times[-1], "report_at": None, "reach": {}, "field_every": None}
    )
    meshed = mesh_wall(replace(model, probes={}), wall, profile)
    physics = with_radiation_tables(meshed.physics, model, air_layers(profile) if profile else ())
    system = System(Space(_graded(meshed.mesh), ORDER), physics)
    run = plan_run(replace(model, probes={}, transient=settings), system, transient.tolerances)
    timeline = replace(run.timeline, frames=run.timeline.frames[:1], constant_from=math.inf)
    history = solve_transient(system, replace(run, timeline=timeline, start_up=0.0), [], times)
    return history.series["lowest"][:2, history.times.searchsorted(times)]


def _graded(mesh: Mesh) -> Mesh:
    """Bisect the cells towards both faces, where a sudden change leaves a thin boundary layer."""
    depth = mesh.bounds()[1, 0]
    while True:
        centres, sizes = mesh.centres[:, 0], mesh.measures
        distances = np.minimum(centres, depth - centres) - sizes / 2
        is_coarse = sizes > np.maximum(_GRADING * distances, 2 * _THINNEST_CELL)
        if not is_coarse.any():
            return mesh
        mesh = mesh.refined([np.isin(np.arange(len(mesh.cells)), mesh.cells[is_coarse, 0])])
