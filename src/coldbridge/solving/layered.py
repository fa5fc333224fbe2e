"""Layered walls in closed form, read off in the same terms as a meshed model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.shapes import SIDES
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Parameter, Patch, Readings, Sensitivity, Surface, WallShape
from coldbridge.physics.cavities import Cavity
from coldbridge.physics.layers import Profile, Stack, Wall, steady_profile
from coldbridge.solving.model import Model

_STEP = 1e-4
"""The relative step of a finite difference. It leaves four good digits, far above the closed form's round-off."""


@dataclass(frozen=True)
class Chamber:
    """An air layer or a cavity in the steady state."""

    part: int
    """The number of its part of the mesh. Layers that count are numbered from the inside."""
    material: str
    cavity: Cavity
    is_vented: bool


def checked_wall(model: Model, stack: Stack) -> Wall:
    """Put layers between the model's environments, and raise for each fault that shows without a solve."""
    if unused := [name for name in model.conditions if name not in stack.sides]:
        message = 'touches no solid: layers meet only "inside" and "outside"'
        raise CaseError(*(Problem(message, f"environments.{name}") for name in unused))
    wall = stack.with_conditions(model.conditions)
    closed_form(wall)
    probe_depths(model, wall)
    model.check_capacities(slab.medium.name for slab in wall.slabs if slab.weight and not slab.is_contact)
    return wall


def closed_form(wall: Wall) -> Profile | None:
    """Return the steady state, or None if a heat source or a face with a flux alone calls for finite elements."""
    if wall.inside.temperature and wall.outside.temperature and not any(slab.medium.source for slab in wall.slabs):
        return steady_profile(wall)
    for slab in wall.slabs:
        if slab.air_flow or slab.weight < 1:
            message = "ventilation and moving air need air on both faces, and no heat source in the wall"
            raise CaseError(Problem(message, slab.key))
    return None


def _counted_depth(wall: Wall) -> float:
    """Return the thickness up to any well-ventilated layer, m."""
    return sum(slab.thickness for slab in wall.slabs if slab.weight)


def _is_within(wall: Wall, depth: float) -> bool:
    return -1e-9 <= depth <= _counted_depth(wall) + 1e-9


def temperatures_at(profile: Profile, depths: Floats) -> Floats:
    """Return the temperatures, °C, at depths in m. They are NaN outside the layers that count."""
    return np.array([profile.at(depth) if _is_within(profile.wall, depth) else np.nan for depth in depths])


def probe_depths(model: Model, wall: Wall) -> dict[str, float]:
    """Return the depth of each probe, m. Of a point with several coordinates, only y matters."""
    depths = {name: point[min(1, len(point) - 1)] / 1000 for name, point in model.probes.items()}
    if outside := [name for name, depth in depths.items() if not _is_within(wall, depth)]:
        rule = f"must lie within the wall, 0 to {1000 * _counted_depth(wall):g} mm"
        raise CaseError(*(Problem(f"y = {1000 * depths[name]:g} {rule}", f"probes.{name}") for name in outside))
    return depths


def air_layers(profile: Profile) -> list[Chamber]:
    """Return the still air layers. Those that do not count are the outermost, so they shift no part's number."""
    faces = profile.temperatures.tolist()
    return [
        Chamber(part, slab.medium.name, Cavity(slab.thickness, np.inf, (faces[part], faces[part + 1])), slab.weight < 1)
        for part, slab in enumerate(profile.wall.slabs)
        if slab.weight and slab.medium.cavity and not slab.air_flow
    ]


def profile_readings(model: Model, profile: Profile) -> Readings:
    """Read off the surfaces, the coupling and the probes, for 1 m² of the wall."""
    wall, depth = profile.wall, _counted_depth(profile.wall)
    airs = dict(zip(SIDES, (wall.inside.air, wall.outside.air), strict=True))
    conductance: float | None = 1 / profile.resistance
    if profile.moving_air:
        # Heat flow over temperature difference is a conductance only if nothing else drives the flow.
        difference = wall.inside.air - wall.outside.air
        has_inlet = any(slab.air_flow and slab.air_flow.inlet_temperature is not None for slab in wall.slabs)
        has_other_loads = wall.inside.fluxes or wall.outside.fluxes or has_inlet
        conductance = profile.heat_flows[0] / difference if difference and not has_other_loads else None
    surfaces = {}
    for index, side in enumerate(SIDES):
        temperature = from_airs = float(profile.temperatures[-index])
        weights = None
        if not profile.moving_air:
            share = profile.surface_resistances[index] / profile.resistance
            weights = {side: 1 - share, SIDES[1 - index]: share}
            from_airs = sum(weights[name] * airs[name] for name in SIDES)
        flow, place = profile.heat_flows[index], np.array([1000 * depth * index])
        surfaces[side] = Surface(flow, temperature, temperature, temperature, 1.0, place, weights, from_airs)
    coupling = {SIDES[0]: {SIDES[1]: conductance}, SIDES[1]: {SIDES[0]: conductance}}
    probes = {name: profile.at(probe) for name, probe in probe_depths(model, wall).items()}
    sensitivity = _sensitivity(profile, model.sides.judged) if model.needs_sensitivity else None
    patches_below = partial(_whole_face, surfaces)
    return Readings(surfaces, coupling, probes, WallShape(SIDES, 1.0, depth), patches_below, sensitivity=sensitivity)


def _whole_face(surfaces: dict[str, Surface], side: str, threshold: float) -> list[Patch]:
    face = surfaces[side]
    return [Patch(face.lowest, face.coldest_at, None, face.coldest_at[None, None])] if face.lowest < threshold else []


def _sensitivity(profile: Profile, judged: Sequence[str]) -> Sensitivity | None:
    """Differentiate the coupling and the warm face's temperature by forward differences.

    Moving air leaves no coupling, so the heat flow from inside takes its place.
    """
    # An air layer keeps the conductivity that it has now, as it does on a mesh.
    slabs = tuple(replace(slab, medium=replace(slab.medium, cavity=None)) for slab in profile.wall.slabs)
    wall = replace(profile.wall, slabs=slabs)
    scaled = [replace(slab, medium=slab.medium.scaled(1 + _STEP)) for slab in slabs]
    variants: dict[Parameter, Wall] = {}
    for name in dict.fromkeys(slab.medium.name for slab in slabs if slab.weight):
        factor: Parameter = ("materials", name) if name in wall.materials else ("contacts", "")
        varied = (raised if slab.medium.name == name else slab for slab, raised in zip(slabs, scaled, strict=True))
        variants[factor] = replace(wall, slabs=tuple(varied))
    for air in (wall.inside, wall.outside):
        if 0 < air.coefficient < np.inf:
            film = replace(air, coefficient=(1 + _STEP) * air.coefficient)
            airs = (film, wall.outside) if air is wall.inside else (wall.inside, film)
            variants["films", air.name] = Wall(slabs, *airs)

    def flow_and_temperature(variant: Wall) -> Floats:
        state = steady_profile(variant)
        flow = state.heat_flows[0] if state.moving_air else 1 / state.resistance
        return np.array([flow, state.temperatures[0 if judged[:1] == [wall.inside.name] else -1]])

    if not (base := flow_and_temperature(wall))[0]:
        return None
    slopes = {factor: (flow_and_temperature(variant) - base) / _STEP for factor, variant in variants.items()}
    of_coupling = {factor: slope[0] / base[0] for factor, slope in slopes.items()}
    return Sensitivity(of_coupling, {factor: slope[1] for factor, slope in slopes.items() if judged})
