"""The flanking elements that a case lists under `bridge.flanking`. Lengths are in mm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.bridges.elements import FlankingElement, Pair, Term
from coldbridge.bridges.finding import read_limb
from coldbridge.bridges.outline import ROUNDING, Frame
from coldbridge.bridges.repeats import Run
from coldbridge.bridges.section import Section
from coldbridge.bridges.slices import Slicer
from coldbridge.bridges.soil import ground_doubts
from coldbridge.case.environments import coefficient_from_resistance
from coldbridge.case.settings import Flanking
from coldbridge.case.shapes import Layer
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.physics.ground import floor_u_value
from coldbridge.physics.layers import build_stack
from coldbridge.solving.layered import closed_form
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed

_ON_THE_ELEMENT = 1.0
"""A point may lie this far outside the element whose U-value it asks for."""


@dataclass(frozen=True)
class Given:
    """One listed element. Its U-value is known, or is that of an element which was read off the model."""

    listed: Flanking
    between: Pair
    u_value: float | None
    element: FlankingElement | None = None

    def term(self, solved: Mapping[str, Readings], dimension: int) -> Term:
        listed, u_value, error = self.listed, self.u_value, 0.0
        length, area, stretch = listed.length, listed.area, None
        if listed.stretch:
            stretch = np.array(listed.stretch, float)
            sizes = np.abs(stretch[1] - stretch[0])
            if dimension == 2 or listed.psi is not None:
                length = float(np.linalg.norm(sizes))
            else:
                area = float(np.sort(sizes)[1:].prod()) / 1e6
        if self.element:
            element = replace(self.element, solved=solved)
            u_value, error = element.u_value, element.relative_error
        conductance = (listed.psi or u_value or 0.0) * (area or (length or 0) / 1000)
        return Term(
            listed.name,
            self.between,
            conductance,
            u_value,
            listed.psi,
            length,
            area,
            stretch,
            None,
            error * conductance,
        )


def read_given(
    listed: Flanking, key: str, pair: Pair, model: Model, meshed: Meshed, view: Section | Slicer | None
) -> Given:
    """Check one listed element, and find its U-value. `pair` is the default for its two environments."""
    dimension = meshed.mesh.dimension
    if dimension == 2 and (listed.area or listed.psi is not None):
        raise CaseError(Problem("in 2D a flanking element takes a length, and layers or a u_value", key))
    if dimension == 3 and not listed.stretch and (listed.psi is None) != (listed.length is None):
        raise CaseError(Problem("in 3D an element takes an area, and a linear bridge takes psi and a length", key))
    if listed.stretch:
        _check_points(listed, key, dimension)
    if listed.at:
        element = _element_at(listed, key, view, model)
        return Given(listed, element.between, None, element)
    pair = listed.environment or pair[0], pair[1]
    if not listed.layers:
        return Given(listed, pair, listed.u_value)
    conditions = dict(model.conditions)
    for name, layers in zip(pair, (listed.layers, listed.layers[::-1]), strict=True):
        if (resistance := _surface_resistance(name, layers, meshed, view)) is not None:
            conditions[name] = conditions[name].with_coefficient(coefficient_from_resistance(resistance))
    stack = build_stack(listed.layers, model.materials, pair, f"{key}.layers")
    if (profile := closed_form(stack.with_conditions(conditions))) is None:
        raise CaseError(Problem("has no U with a heat source or a bare flux; give its u_value", key))
    if ground := listed.ground:
        soil = model.materials.typical_conductivity(ground.material)
        return Given(
            listed, pair, floor_u_value(soil, ground.breadth / 1000, ground.wall_thickness / 1000, profile.resistance)
        )
    return Given(listed, pair, 1 / profile.resistance)


def _check_points(listed: Flanking, key: str, dimension: int) -> None:
    assert listed.stretch
    if any(len(point) != dimension for point in (*listed.stretch, listed.at or listed.stretch[0])):
        raise CaseError(Problem(f"each point must have {dimension} coordinates, like the model", key))
    differing = np.count_nonzero(np.subtract(*listed.stretch))
    if not differing:
        raise CaseError(Problem("must be two different points", f"{key}.stretch"))
    if dimension == 3 and listed.psi is None and differing != 2:
        raise CaseError(
            Problem("must be opposite corners of a face that is at right angles to an axis", f"{key}.stretch")
        )
    if dimension == 3 and listed.pitch:
        raise CaseError(Problem("is for 2D alone; give the u_value of an element with studs", f"{key}.pitch"))


def _element_at(listed: Flanking, key: str, view: Section | Slicer | None, model: Model) -> FlankingElement:
    """Read the element at a point, along the line at right angles to its stretch."""
    assert listed.stretch and listed.at
    point, direction = np.array(listed.at, float), np.subtract(listed.stretch[1], listed.stretch[0], dtype=float)
    if view is None:
        raise CaseError(Problem("cannot be read in a 3D mesh file; give layers or a u_value", f"{key}.at"))
    if isinstance(view, Slicer):
        axis = int(np.flatnonzero(direction)[-1])
        view = view.section_at(axis, point[axis], set(model.conditions))[0]
        point, direction = np.delete(point, axis), np.delete(direction, axis)
    for element in view.elements:
        if (element.is_window or element.is_on_ground) and element.limb.holds(point, _ON_THE_ELEMENT):
            if element.is_on_ground and (doubt := next(ground_doubts(element), None)):
                raise CaseError(Problem(f"gives no U-value. {doubt.reason} Give a u_value in its place", f"{key}.at"))
            return element
    return _read_layers(view, point, direction / np.linalg.norm(direction), listed.pitch or 0.0, key)


def _read_layers(section: Section, point: Floats, along: Floats, pitch: float, key: str) -> FlankingElement:
    frame = Frame.of(point - pitch / 2 * along, along)
    limb = read_limb(section.outline, frame, pitch / 2, Run(pitch, pitch), section.model.sides.by_warmth)
    if not (limb and limb.kind == "element" and limb.holds(point, _ON_THE_ELEMENT)):
        message = "must lie in an element, where a line at right angles to the stretch runs from one air to another"
        raise CaseError(Problem(message, f"{key}.at"))
    for end in (ROUNDING, pitch - ROUNDING) if pitch else ():
        there = read_limb(section.outline, frame, end, Run(0), section.model.sides.by_warmth)
        if not (there and there.between == limb.between):
            raise CaseError(Problem("reaches beyond the element; put `at` half a pitch from its ends", f"{key}.pitch"))
    return section.element_of(limb, key, start=0)


def _surface_resistance(
    name: str, layers: Sequence[Layer], meshed: Meshed, view: Section | Slicer | None
) -> float | None:
    """Return the resistance, m²·K/W, that a region gives to an environment's face on these layers, or None.

    It is read on a limb that has the layers. Failing that, all of the environment's faces must agree.
    """
    for limb in view.limbs if isinstance(view, Section) else ():
        for air, shown in zip(limb.airs, (limb.layers, limb.layers[::-1]), strict=True):
            pairs = zip(layers, shown, strict=False)
            is_same = all(
                layer.material == material and abs(layer.thickness - size) < ROUNDING
                for layer, (material, size) in pairs
            )
            if is_same and air and air.name == name:
                return air.resistance
    resistances = {air.resistance for air in meshed.airs_met if air.name == name}
    return resistances.pop() if len(resistances) == 1 else None
