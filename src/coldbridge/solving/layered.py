"""Layered walls, and a panel's clear section, in closed form."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.shapes import SIDES
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Factor, Flat, Patch, Readings, Sensitivity, Surface
from coldbridge.physics.layers import Profile, Stack, Wall, steady_profile
from coldbridge.solving.model import Model

_NUDGE = 1e-4


def checked_wall(model: Model, stack: Stack) -> Wall:
    if extra := [name for name in model.conditions if name not in stack.sides]:
        message = 'touches no solid: layers meet only "inside" and "outside"'
        raise CaseError(*(Problem(message, f"environments.{name}") for name in extra))
    wall = stack.between(model.conditions)
    closed_form(wall)
    probe_depths(model, wall)
    model.check_capacities(slab.medium.name for slab in wall.slabs if slab.weight and not slab.is_contact)
    return wall


def closed_form(wall: Wall) -> Profile | None:
    """None with heat sources, or with a face that has a flux alone; those need elements."""
    if wall.inside.temperature and wall.outside.temperature and not any(slab.medium.source for slab in wall.slabs):
        return steady_profile(wall)
    for slab in wall.slabs:
        if slab.air_flow or slab.weight < 1:
            message = "ventilation and moving air need air on both faces, and no heat source in the wall"
            raise CaseError(Problem(message, slab.key))
    return None


def counted_depth(wall: Wall) -> float:
    """Up to a well-ventilated layer, m."""
    return sum(slab.thickness for slab in wall.slabs if slab.weight)


def probe_depths(model: Model, wall: Wall) -> dict[str, float]:
    """m. Of a point with several coordinates only y matters."""
    depths = {name: point[min(1, len(point) - 1)] / 1000 for name, point in model.probes.items()}
    deepest = counted_depth(wall)
    wrong = {name: depth for name, depth in depths.items() if not -1e-9 <= depth <= deepest + 1e-9}
    if wrong:
        rule = f"must lie within the wall, 0 to {1000 * deepest:g} mm"
        raise CaseError(*(Problem(f"y = {1000 * depth:g} {rule}", f"probes.{name}") for name, depth in wrong.items()))
    return depths


def profile_readings(profile: Profile, probes: dict[str, float]) -> Readings:
    """For a m² of the wall. Probes are given by their depth, m."""
    wall, depth = profile.wall, counted_depth(profile.wall)
    conductance: float | None = 1 / profile.resistance
    difference = wall.inside.air - wall.outside.air
    if profile.moving_air:
        own_inlet = any(slab.air_flow and slab.air_flow.inlet_temperature is not None for slab in wall.slabs)
        plain = difference and not (wall.inside.fluxes or wall.outside.fluxes or own_inlet)
        conductance = profile.heat_flows[0] / difference if plain else None
    surfaces = {}
    for index, side in enumerate(SIDES):
        temperature, share = float(profile.temperatures[-index]), profile.films[index] / profile.resistance
        weights = None if profile.moving_air else {side: 1 - share, SIDES[1 - index]: share}
        place = np.array([1000 * depth * index])
        flow = profile.heat_flows[index]
        unheated = (
            weights[SIDES[0]] * wall.inside.air + weights[SIDES[1]] * wall.outside.air if weights else temperature
        )
        surfaces[side] = Surface(flow, temperature, temperature, temperature, 1.0, place, weights, unheated)
    coupling = {SIDES[0]: {SIDES[1]: conductance}, SIDES[1]: {SIDES[0]: conductance}}
    temperatures = {name: profile.at(probe) for name, probe in probes.items()}
    return Readings(surfaces, coupling, temperatures, Flat(SIDES, 1.0, depth), partial(_whole_face, surfaces))


def _whole_face(surfaces: dict[str, Surface], side: str, threshold: float) -> list[Patch]:
    face = surfaces[side]
    return [Patch(face.lowest, face.coldest_at, None, face.coldest_at[None, None])] if face.lowest < threshold else []


def profile_sensitivity(profile: Profile, judged: Sequence[str]) -> Sensitivity | None:
    """By differences, of the coupling or, where moving air leaves none, of the heat flow from inside."""
    # An air layer keeps the conductivity that it has now, as it does on a mesh.
    slabs = tuple(replace(slab, medium=replace(slab.medium, cavity=None)) for slab in profile.wall.slabs)
    wall, more = replace(profile.wall, slabs=slabs), 1 + _NUDGE
    walls: dict[Factor, Wall] = {}
    for name in dict.fromkeys(slab.medium.name for slab in slabs if slab.weight):
        nudged = [replace(own, medium=own.medium.scaled(more)) if own.medium.name == name else own for own in slabs]
        walls[("materials", name) if name in wall.materials else ("contacts", "")] = replace(wall, slabs=tuple(nudged))
    for own in (wall.inside, wall.outside):
        if 0 < own.coefficient < np.inf:
            other = replace(own, coefficient=more * own.coefficient)
            walls["films", own.name] = (
                Wall(slabs, other, wall.outside) if own is wall.inside else Wall(slabs, wall.inside, other)
            )

    def figures(own: Profile) -> Floats:
        passed = own.heat_flows[0] if own.moving_air else 1 / own.resistance
        return np.array([passed, own.temperatures[0 if judged[:1] == [wall.inside.name] else -1]])

    if not (base := figures(steady_profile(wall)))[0]:
        return None
    found = {factor: (figures(steady_profile(own)) - base) / _NUDGE for factor, own in walls.items()}
    return Sensitivity(
        {factor: own[0] / base[0] for factor, own in found.items()},
        {factor: own[1] for factor, own in found.items() if judged},
    )
