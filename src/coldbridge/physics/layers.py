"""A layered wall in closed form: resistances in series, ventilated and moving air, thermal inertia."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.environments import coefficient_of
from coldbridge.case.shapes import SIDES, AirFlow, Layer
from coldbridge.errors import CaseError, Problem, SolveError
from coldbridge.i18n import join_messages, translate
from coldbridge.physics import cavities
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Materials, Medium
from coldbridge.physics.radiation import black_body_coefficient

_STILL_AIR_FILM = {"up": 0.10, "horizontal": 0.13, "down": 0.17}
"""ISO 6946, m²·K/W."""
_CONTACT = 1e-9
"""m"""
_OPENINGS = {None: 0.0, "unventilated": 0.0, "slightly": 1000.0, "well": 1500.0}
"""mm² per metre of wall."""


@dataclass(frozen=True)
class Slab:
    """One layer."""

    medium: Medium
    thickness: float
    """m"""
    weight: float = 1.0
    """The share of its resistance that counts: less than 1 from a ventilated air layer outward."""
    air_flow: AirFlow | None = None
    key: str = ""
    """Where the case gives it, if it is one of a list of layers."""
    is_contact: bool = False

    @property
    def resistance(self) -> float:
        """m²·K/W"""
        return self.weight * self.thickness / self.medium.conductivity[1]

    @property
    def thermal_inertia(self) -> float | None:
        """R·s, or None where the heat capacity is not known. Air stores nothing."""
        medium = self.medium
        if medium.cavity or self.is_contact or not self.weight:
            return 0.0
        if medium.heat_absorption:
            return self.resistance * medium.heat_absorption
        if medium.capacity is None:
            return None
        return self.resistance * math.sqrt(2 * math.pi * medium.conductivity[1] * medium.capacity / 86400)

    def between(self, inner: float, outer: float) -> "Slab":
        """With the conductivity that it has between these face temperatures, °C."""
        medium = self.medium
        if medium.cavity:
            value = cavities.conductivity(medium.cavity, cavities.Cavity(self.thickness, math.inf, (inner, outer)))
        elif medium.conductivity_curve:
            value = medium.conductivity_curve.mean(inner, outer)
        else:
            return self
        return replace(self, medium=medium.with_conductivity(value))


@dataclass(frozen=True)
class Wall:
    """Layers from inside to outside, between their environments."""

    slabs: tuple[Slab, ...]
    inside: Condition
    outside: Condition

    @property
    def materials(self) -> list[str]:
        return list(dict.fromkeys(slab.medium.name for slab in self.slabs if not slab.is_contact))


@dataclass(frozen=True)
class MovingAir:
    """The heat balance of a moving-air layer, per m² of wall and averaged over its height."""

    inlet: float
    """°C, like the next two."""
    outlet: float
    mean: float
    carried: float
    """Away by the air, W/m²."""
    coefficient: float
    """The carried heat for each kelvin by which the mean exceeds the inlet, W/(m²·K)."""


@dataclass(frozen=True)
class Profile:
    """The steady state of a wall."""

    wall: Wall
    """With the conductivities that hold at these temperatures."""
    films: tuple[float, float]
    """The inner and outer surface resistance, m²·K/W."""
    temperatures: Floats
    """At each face and joint, from the inner face outward, °C."""
    heat_flows: tuple[float, float]
    """From the inside and from the outside into the wall, W/m²."""
    moving_air: MovingAir | None

    @property
    def resistance(self) -> float:
        """R₀ of the layers and films in series, m²·K/W."""
        return sum(self.films) + sum(slab.resistance for slab in self.wall.slabs)

    @property
    def thermal_inertia(self) -> float | None:
        """D"""
        terms = [slab.thermal_inertia for slab in self.wall.slabs]
        return None if None in terms else sum(term or 0.0 for term in terms)

    def at(self, depth: float) -> float:
        """The temperature at a depth, m, from the inner face."""
        joints = np.cumsum([0.0, *(slab.thickness for slab in self.wall.slabs)])
        index = int(np.clip(np.searchsorted(joints, depth) - 1, 0, len(joints) - 2))
        ends, faces = joints[index : index + 2], self.temperatures[index : index + 2]
        slab = self.wall.slabs[index]
        if slab.air_flow and self.moving_air:
            return float(np.interp(depth, [ends[0], ends.mean(), ends[1]], [faces[0], self.moving_air.mean, faces[1]]))
        if (curve := slab.medium.conductivity_curve) is None or faces[0] == faces[1]:
            return float(np.interp(depth, ends, faces))
        # The Kirchhoff potential is linear in depth.
        samples = np.linspace(faces.min(), faces.max(), 4001)
        return float(np.interp(np.interp(depth, ends, curve.integral(faces)), curve.integral(samples), samples))


@dataclass(frozen=True)
class Stack:
    """Layers from inside to outside, and the names of the environments on their two faces."""

    slabs: tuple[Slab, ...]
    sides: tuple[str, str] = SIDES

    def between(self, conditions: Mapping[str, Condition]) -> Wall:
        """ISO 6946 interpolates R between the unventilated wall and the wall cut off at the air layer.

        Weighting the outer layers and blending the outer film gives the same R, and a profile with it.
        """
        inside, outside = (conditions[side] for side in self.sides)
        for before, slab in pairwise([replace(self.slabs[0], weight=1.0), *self.slabs]):
            if slab.weight < before.weight:
                outside = _sheltered(outside, slab.medium, slab.weight / before.weight, f"{slab.key}.ventilation")
        return Wall(self.slabs, inside, outside)


def stack_of(
    layers: Sequence[Layer], materials: Materials, sides: tuple[str, str] = SIDES, key: str = "layers"
) -> Stack:
    slabs: list[Slab] = []
    weight = 1.0
    for index, layer in enumerate(layers):
        medium = materials.medium(layer.material)
        for name in layer.given("ventilation", "air_flow"):
            if medium.cavity is None:
                raise CaseError(Problem(f'needs an air layer, and "{medium.name}" is solid', f"{key}.{index}.{name}"))
        if medium.cavity:
            ventilation = layer.ventilation
            if medium.cavity.slightly_ventilated and medium.cavity.cavity == "iso-6946":
                ventilation = "slightly" if ventilation is None else ventilation
                medium = replace(medium, cavity=medium.cavity.model_copy(update={"slightly_ventilated": False}))
            openings = ventilation if isinstance(ventilation, float) else _OPENINGS[ventilation]
            weight *= float(np.clip((1500 - openings) / 1000, 0, 1))
        slabs.append(Slab(medium, layer.thickness / 1000, weight, layer.air_flow, f"{key}.{index}"))
    if not slabs[0].weight:
        raise CaseError(Problem("a well-ventilated first layer leaves no wall", f"{key}.0.ventilation"))
    moving = [index for index, slab in enumerate(slabs) if slab.air_flow]
    if len(moving) > 1 or (moving and weight < 1):
        message = "a wall takes one moving-air layer, and no ventilated layer beside it"
        raise CaseError(Problem(message, f"{key}.{moving[-1]}.air_flow"))
    return Stack(with_contacts(slabs, materials), sides)


def with_contacts(slabs: Sequence[Slab], materials: Materials) -> tuple[Slab, ...]:
    """A contact resistance is one more layer, too thin to move any other."""
    found = [slabs[0]]
    for inner, outer in pairwise(slabs):
        if resistance := materials.contact(inner.medium.name, outer.medium.name):
            medium = Medium("contact", (_CONTACT / resistance,) * 3, capacity=1.0)
            found.append(Slab(medium, _CONTACT, inner.weight, is_contact=True))
        found.append(outer)
    return tuple(found)


def _sheltered(outside: Condition, air: Medium, kept: float, key: str) -> Condition:
    if outside.fluxes or outside.emissivity:
        raise CaseError(Problem("ISO 6946 has no rule for it under sun, a heat flux or radiation; remove one", key))
    assert air.cavity
    resistance = kept / outside.coefficient + (1 - kept) * _STILL_AIR_FILM[air.cavity.heat_flow]
    return replace(outside, coefficient=coefficient_of(resistance))


def steady_profile(wall: Wall) -> Profile:
    """Iterates where cavities, tables or radiation make a resistance depend on temperature."""
    temperatures = np.linspace(wall.inside.air, wall.outside.air, len(wall.slabs) + 1)
    for iteration in range(2000):
        slabs = tuple(slab.between(*temperatures[index : index + 2]) for index, slab in enumerate(wall.slabs))
        profile = _linear_profile(replace(wall, slabs=slabs), temperatures[0], temperatures[-1])
        change = profile.temperatures - temperatures
        if np.abs(change).max() < 1e-9:
            return profile
        # Radiation at a high temperature overshoots unless the steps shrink.
        temperatures = temperatures + change / (1 + iteration // 10)
    raise SolveError("the temperatures in the layers did not settle; check the tables of conductivity")


def _equivalent_film(condition: Condition, surface: float) -> tuple[float, float]:
    """The resistance and air temperature of the one film that acts like convection, radiation and sun."""
    if math.isinf(condition.coefficient):
        return 0.0, condition.air
    radiant = condition.radiant.mean
    radiation = condition.emissivity * black_body_coefficient(max(surface, -270), radiant)
    total = condition.coefficient + radiation
    gains = radiation * (radiant - condition.air) + sum(flux.mean for flux in condition.fluxes)
    return 1 / total, condition.air + gains / total


def _linear_profile(wall: Wall, inner_face: float, outer_face: float) -> Profile:
    inner_film, inside = _equivalent_film(wall.inside, inner_face)
    outer_film, outside = _equivalent_film(wall.outside, outer_face)
    to_joint = inner_film + np.cumsum([0.0, *(slab.resistance for slab in wall.slabs)])
    total = float(to_joint[-1] + outer_film)
    nodes, values, air = [0.0, total], [inside, outside], None
    for index, slab in enumerate(wall.slabs):
        if flow := slab.air_flow:
            middle = float(to_joint[index : index + 2].mean())
            inlet = wall.outside.air if flow.inlet_temperature is None else flow.inlet_temperature
            air = _moving_air(flow, inlet, (1 / middle, inside), (1 / (total - middle), outside))
            nodes, values = [0.0, middle, total], [inside, air.mean, outside]
    flows = (values[0] - values[1]) / nodes[1], (values[-1] - values[-2]) / (total - nodes[-2])
    return Profile(wall, (inner_film, outer_film), np.interp(to_joint, nodes, values), flows, air)


def _moving_air(flow: AirFlow, inlet: float, *sides: tuple[float, float]) -> MovingAir:
    """Each side is a conductance, W/(m²·K), to a temperature, °C."""
    conductance = sum(conductance for conductance, _ in sides)
    settled = sum(share * temperature for share, temperature in sides) / conductance
    capacity_rate = flow.mass_flow * cavities.AIR_SPECIFIC_HEAT / (flow.height / 1000)
    transfer_units = conductance / capacity_rate
    mean_share = -math.expm1(-transfer_units) / transfer_units
    outlet = settled + (inlet - settled) * math.exp(-transfer_units)
    mean = settled + (inlet - settled) * mean_share
    coefficient = conductance * mean_share / max(1 - mean_share, 1e-12)
    return MovingAir(inlet, outlet, mean, capacity_rate * (outlet - inlet), coefficient)


def layers_in_words(slabs: Iterable[Slab]) -> str:
    """Each thickness, mm, and material."""
    parts = [translate("{0:.4g} {1}", 1000 * slab.thickness, slab.medium.name) for slab in slabs if not slab.is_contact]
    return join_messages(parts, " + ")
