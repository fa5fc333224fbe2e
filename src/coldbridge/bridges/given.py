"""The flanking elements that a case lists under `[[bridge.flanking]]`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coldbridge.bridges.cut_planes import CutPlane
from coldbridge.bridges.elements import Term, warm_and_cold
from coldbridge.case.environments import coefficient_from_resistance
from coldbridge.case.settings import Bridge
from coldbridge.case.shapes import Layer
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.ground import floor_u_value
from coldbridge.physics.layers import build_stack
from coldbridge.solving.layered import closed_form
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed

_SAME_THICKNESS = 0.1
"""mm. A listed layer is the one in the model if they agree this closely, which allows for rounded coordinates."""


def given_terms(model: Model, bridge: Bridge, meshed: Meshed, cuts: Sequence[CutPlane]) -> Iterator[Term]:
    """Yield the term of each listed element. Layers get the surface resistances that they have in the model."""
    warm, cold = warm_and_cold(bridge, model.sides)
    for index, element in enumerate(bridge.flanking):
        key = f"bridge.flanking.{index}"
        if meshed.mesh.dimension == 2 and (element.area or element.psi is not None):
            raise CaseError(Problem("in 2D a flanking element takes a length, and layers or a u_value", key))
        if meshed.mesh.dimension == 3 and (element.psi is None) != (element.length is None):
            raise CaseError(Problem("in 3D an element takes an area, and a linear bridge takes psi and a length", key))
        room = element.environment or warm[0]
        u_value = element.u_value
        if element.layers:
            conditions = dict(model.conditions)
            for name, layers in ((room, element.layers), (cold, element.layers[::-1])):
                if (resistance := _surface_resistance(name, layers, meshed, cuts)) is not None:
                    conditions[name] = replace(conditions[name], coefficient=coefficient_from_resistance(resistance))
            stack = build_stack(element.layers, model.materials, (room, cold), f"{key}.layers")
            if (profile := closed_form(stack.with_conditions(conditions))) is None:
                raise CaseError(Problem("has no U with a heat source or a bare flux; give its u_value", key))
            u_value = 1 / profile.resistance
            if ground := element.ground:
                soil = model.materials.typical_conductivity(ground.material)
                u_value = floor_u_value(soil, ground.breadth / 1000, ground.wall_thickness / 1000, profile.resistance)
        yield Term(element.name, room, u_value, element.psi, element.length, element.area)


def _surface_resistance(name: str, layers: Sequence[Layer], meshed: Meshed, cuts: Sequence[CutPlane]) -> float | None:
    """Return the resistance, m²·K/W, that a region gives to an environment's face on these layers, or None.

    It is read at a cut plane that shows the layers. Failing that, all of the environment's faces must agree.
    """
    for cut in cuts:
        shows_layers = all(
            layer.material == material and abs(layer.thickness - thickness) < _SAME_THICKNESS
            for layer, (material, thickness) in zip(layers, cut.layers, strict=False)
        )
        if shows_layers and cut.airs[0] and cut.airs[0].name == name:
            return cut.airs[0].resistance
    resistances = {air.resistance for air in meshed.airs_met if air.name == name}
    return resistances.pop() if len(resistances) == 1 else None
