"""Reference models: variants of a model whose steady states are solved beside it, for comparison."""

from dataclasses import dataclass

from coldbridge.geometry.form import Geometry, MeshFile
from coldbridge.physics.layers import Stack, Wall
from coldbridge.physics.prescriptions import State
from coldbridge.solving.model import Model
from coldbridge.solving.solution import Start


@dataclass(frozen=True, eq=False)
class ReferenceModel:
    """A request for one more steady state. Its result is found under its name in `Solution.references`."""

    name: str
    model: Model
    shares_mesh: bool = False
    """Whether it takes the final mesh of the main model. Then it has either fewer regions or other conditions."""
    meshed: "Start | None" = None
    """Its own first mesh, if that is made already."""
    film_rooms: tuple[str, ...] = ()
    """The rooms whose film, on a shared mesh, also replaces the surface resistances that regions give."""


def simpler_model(model: Model, geometry: Geometry) -> Model:
    """Return the model of a simpler geometry, with the environments that it meets and a closer tolerance."""
    body = geometry.body
    assert not isinstance(body, MeshFile)
    if isinstance(body, Stack):
        names = set(body.sides)
    else:
        names = {region.fill.name for region in body.regions} | {line.fill.name for line in body.lines}
    conditions = {name: condition for name, condition in model.conditions.items() if name in names}
    return Model(geometry, conditions, model.materials, model.accuracy.for_reference_model(), started=model.started)


def can_share_mesh(geometry: Geometry, start: Start) -> bool:
    """Tell whether a geometry with fewer regions should take the main model's mesh.

    One that varies along all three axes would cost as much as the main model to refine on its own.
    """
    if isinstance(geometry.body, Stack | MeshFile) or isinstance(start, Wall):
        return False
    return not geometry.body.is_extruded


def check_reference(model: Model, state: State) -> ReferenceModel:
    """Return the same model under the conditions that a check prescribes."""
    variant = Model(model.geometry, state.conditions, model.materials, model.accuracy, started=model.started)
    shares_mesh = not isinstance(model.geometry.body, Stack)
    return ReferenceModel(state.name, variant, shares_mesh, film_rooms=state.film_rooms)
