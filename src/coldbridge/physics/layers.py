"""A layered wall in closed form: resistances in series, ventilated and moving air layers, and thermal inertia."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.environments import coefficient_from_resistance
from coldbridge.case.shapes import SIDES, AirFlow, Layer
from coldbridge.errors import CaseError, Problem, SolveError
from coldbridge.i18n import join_messages, translate
from coldbridge.physics import cavities
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Materials, Medium
from coldbridge.physics.radiation import black_body_coefficient

_STILL_AIR_RESISTANCES = {"up": 0.10, "horizontal": 0.13, "down": 0.17}
"""The surface resistances of ISO 6946 in still air, by the direction of the heat flow, m²·K/W."""
_OPENING_AREAS = {None: 0.0, "unventilated": 0.0, "slightly": 1000.0, "well": 1500.0}
"""The area of the openings that each word stands for, mm² per metre of wall. "slightly" is the middle of its range."""
_CONTACT_THICKNESS = 1e-9
"""The thickness of the layer that stands for a contact resistance, m. It is too thin to displace the other layers."""
_TOLERANCE = 1e-9
"""The change in temperature at which the iteration ends, K. Sensitivities are differences of its results."""
_MOST_ITERATIONS = 2000
"""The number of iterations after which the solve fails. It is generous, because the steps shrink as it goes on."""
_COLDEST_SURFACE = -270
"""The lowest surface temperature at which radiation is evaluated, °C. An iterate may overshoot absolute zero."""
_KIRCHHOFF_SAMPLES = 4001
"""The number of points on which a layer's Kirchhoff potential is inverted. The error falls with its square."""


@dataclass(frozen=True)
class Slab:
    """One layer of a wall."""

    medium: Medium
    thickness: float
    """The thickness δ, m."""
    weight: float = 1.0
    """The share of the layer's resistance that counts. It is below 1 from a ventilated air layer outward."""
    air_flow: AirFlow | None = None
    key: str = ""
    """The dotted key of the layer, if the case gives it in a list of layers."""
    is_contact: bool = False

    @property
    def resistance(self) -> float:
        """Return the thermal resistance R = δ/λ, times the weight, m²·K/W."""
        return self.weight * self.thickness / self.medium.conductivity[1]

    @property
    def thermal_inertia(self) -> float | None:
        """Calculate the layer's part of the thermal inertia D, which has no unit.

            D = R·s,  with s = √(2π·λ·ρ·c/86400 s)

        s is the heat absorption coefficient for a period of one day, W/(m²·K), unless the material states its own.
        Air layers and contacts store no heat. The result is None if ρ·c is not known. DBN V.2.6-31 uses D.
        """
        medium = self.medium
        if medium.cavity or self.is_contact or not self.weight:
            return 0.0
        if medium.heat_absorption:
            return self.resistance * medium.heat_absorption
        if medium.capacity is None:
            return None
        return self.resistance * math.sqrt(2 * math.pi * medium.conductivity[1] * medium.capacity / 86400)

    def at_temperatures(self, inner: float, outer: float) -> "Slab":
        """Return a copy with the conductivity that the layer has between these face temperatures, °C."""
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
    """The layers of a wall from inside to outside, with the boundary conditions on its two faces."""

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
    """The temperature of the air at the inlet, °C."""
    outlet: float
    """The temperature of the air at the outlet, °C."""
    mean: float
    """The mean temperature of the air over the height, °C."""
    carried: float
    """The heat that the air carries away, W/m²."""
    coefficient: float
    """That heat divided by the difference between the mean and the inlet temperature, W/(m²·K)."""


@dataclass(frozen=True)
class Profile:
    """The steady state of a wall."""

    wall: Wall
    """The wall, with the conductivities that hold at these temperatures."""
    surface_resistances: tuple[float, float]
    """The inner and the outer surface resistance, m²·K/W."""
    temperatures: Floats
    """The temperature at each face and interface, from the inner face outward, °C."""
    heat_flows: tuple[float, float]
    """The heat flux into the wall from the inside and from the outside, W/m²."""
    moving_air: MovingAir | None

    @property
    def resistance(self) -> float:
        """Return the total thermal resistance R₀ = R_si + Σ δ/λ + R_se of ISO 6946, m²·K/W."""
        return sum(self.surface_resistances) + sum(slab.resistance for slab in self.wall.slabs)

    @property
    def thermal_inertia(self) -> float | None:
        """Return the thermal inertia D = Σ R·s, or None if a layer's heat capacity is not known."""
        terms = [slab.thermal_inertia for slab in self.wall.slabs]
        return None if None in terms else sum(term or 0.0 for term in terms)

    def at(self, depth: float) -> float:
        """Return the temperature, °C, at a depth from the inner face, m."""
        interfaces = np.cumsum([0.0, *(slab.thickness for slab in self.wall.slabs)])
        index = int(np.clip(np.searchsorted(interfaces, depth) - 1, 0, len(interfaces) - 2))
        ends, faces = interfaces[index : index + 2], self.temperatures[index : index + 2]
        slab = self.wall.slabs[index]
        if slab.air_flow and self.moving_air:
            return float(np.interp(depth, [ends[0], ends.mean(), ends[1]], [faces[0], self.moving_air.mean, faces[1]]))
        if (curve := slab.medium.conductivity_curve) is None or faces[0] == faces[1]:
            return float(np.interp(depth, ends, faces))
        # The Kirchhoff potential is linear in depth, although the temperature is not.
        samples = np.linspace(faces.min(), faces.max(), _KIRCHHOFF_SAMPLES)
        return float(np.interp(np.interp(depth, ends, curve.integral(faces)), curve.integral(samples), samples))


@dataclass(frozen=True)
class Stack:
    """The layers of a wall from inside to outside, with the names of the environments on its two faces."""

    slabs: tuple[Slab, ...]
    sides: tuple[str, str] = SIDES

    def with_conditions(self, conditions: Mapping[str, Condition]) -> Wall:
        """Place the layers between the conditions of their two environments.

        A ventilated air layer shelters the outer surface, so its resistance is interpolated towards that of still air:

            R_se′ = w·R_se + (1 − w)·R_still

        w is the weight of the air layer: see `build_stack`. Source: ISO 6946.
        """
        inside, outside = (conditions[side] for side in self.sides)
        for previous, slab in pairwise([replace(self.slabs[0], weight=1.0), *self.slabs]):
            if slab.weight < previous.weight:
                if outside.fluxes or outside.emissivity:
                    message = "ISO 6946 has no rule for it under sun, a heat flux or radiation; remove one"
                    raise CaseError(Problem(message, f"{slab.key}.ventilation"))
                assert slab.medium.cavity
                weight = slab.weight / previous.weight
                if weight and outside.varying_coefficient:
                    message = "a slightly ventilated layer needs a constant heat_transfer_coefficient outside"
                    raise CaseError(Problem(message, f"{slab.key}.ventilation"))
                still_air = _STILL_AIR_RESISTANCES[slab.medium.cavity.heat_flow]
                resistance = weight / outside.coefficient + (1 - weight) * still_air
                outside = outside.with_coefficient(coefficient_from_resistance(resistance))
        return Wall(self.slabs, inside, outside)


def build_stack(
    layers: Sequence[Layer], materials: Materials, sides: tuple[str, str] = SIDES, key: str = "layers"
) -> Stack:
    """Build the stack of the layers that a case gives under `key`.

    With a ventilated air layer, ISO 6946 interpolates between the unventilated wall and the wall that ends there:

        R = w·R_unventilated + (1 − w)·R_ventilated,  with w = (1500 − A)/1000, limited to the range from 0 to 1

    A is the area of the openings, mm² per metre of wall. Here the air layer and all layers outside it get the weight w.
    That gives the same R, and a temperature profile too.
    """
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
                # The rule for layers replaces the doubled conductivity of a cavity.
                ventilation = "slightly" if ventilation is None else ventilation
                medium = replace(medium, cavity=medium.cavity.model_copy(update={"slightly_ventilated": False}))
            openings = ventilation if isinstance(ventilation, float) else _OPENING_AREAS[ventilation]
            weight *= float(np.clip((1500 - openings) / 1000, 0, 1))
        slabs.append(Slab(medium, layer.thickness / 1000, weight, layer.air_flow, f"{key}.{index}"))
    if not slabs[0].weight:
        raise CaseError(Problem("a well-ventilated first layer leaves no wall", f"{key}.0.ventilation"))
    moving = [slab for slab in slabs if slab.air_flow]
    if len(moving) > 1 or (moving and weight < 1):
        message = "a wall takes one moving-air layer, and no ventilated layer beside it"
        raise CaseError(Problem(message, f"{moving[-1].key}.air_flow"))
    return Stack(insert_contacts(slabs, materials), sides)


def insert_contacts(slabs: Sequence[Slab], materials: Materials) -> tuple[Slab, ...]:
    """Insert a very thin layer for each contact resistance between two neighbouring layers."""
    all_slabs = [slabs[0]]
    for inner, outer in pairwise(slabs):
        if resistance := materials.contact(inner.medium.name, outer.medium.name):
            medium = Medium("contact", (_CONTACT_THICKNESS / resistance,) * 3, capacity=1.0)
            all_slabs.append(Slab(medium, _CONTACT_THICKNESS, inner.weight, is_contact=True))
        all_slabs.append(outer)
    return tuple(all_slabs)


def steady_profile(wall: Wall) -> Profile:
    """Solve for the steady temperatures of a wall.

    Cavities, tables of conductivity and radiation make resistances depend on temperature. So the linear solve is
    repeated as a fixed-point iteration.
    """
    temperatures = np.linspace(wall.inside.air, wall.outside.air, len(wall.slabs) + 1)
    for iteration in range(_MOST_ITERATIONS):
        slabs = tuple(slab.at_temperatures(*temperatures[index : index + 2]) for index, slab in enumerate(wall.slabs))
        profile = _linear_profile(replace(wall, slabs=slabs), temperatures[0], temperatures[-1])
        change = profile.temperatures - temperatures
        if np.abs(change).max() < _TOLERANCE:
            return profile
        # Radiation at a high temperature overshoots unless the steps shrink.
        temperatures = temperatures + change / (1 + iteration // 10)
    raise SolveError("the temperatures in the layers did not settle; check the tables of conductivity")


def _equivalent_film(condition: Condition, surface: float) -> tuple[float, float]:
    """Combine convection, radiation and imposed fluxes into one surface resistance and one sol-air temperature.

        R_s  = 1/(h + h_r)                                   m²·K/W
        θ_eq = θ_air + R_s·(h_r·(θ_r − θ_air) + q)           °C

    h_r is the radiative coefficient between the `surface` temperature, °C, and the radiant temperature θ_r.
    q is the sum of the imposed fluxes, W/m².
    """
    if math.isinf(condition.coefficient):
        return 0.0, condition.air
    radiant = condition.radiant.mean
    radiation = condition.emissivity * black_body_coefficient(max(surface, _COLDEST_SURFACE), radiant)
    total = condition.coefficient + radiation
    gains = radiation * (radiant - condition.air) + sum(flux.mean for flux in condition.fluxes)
    return 1 / total, condition.air + gains / total


def _linear_profile(wall: Wall, inner_face: float, outer_face: float) -> Profile:
    """Solve a wall whose conductivities are fixed, with radiation linearised at these face temperatures, °C.

    The temperature is linear in the resistance from the inside air, between the nodes at which it is known:
    the two environments, and the middle of a moving-air layer.
    """
    inner_film, inside = _equivalent_film(wall.inside, inner_face)
    outer_film, outside = _equivalent_film(wall.outside, outer_face)
    interfaces = inner_film + np.cumsum([0.0, *(slab.resistance for slab in wall.slabs)])
    total = float(interfaces[-1] + outer_film)
    nodes, values = [0.0, total], [inside, outside]
    air = None
    for index, slab in enumerate(wall.slabs):
        if flow := slab.air_flow:
            middle = float(interfaces[index : index + 2].mean())
            inlet = wall.outside.air if flow.inlet_temperature is None else flow.inlet_temperature
            air = _balance_moving_air(flow, inlet, (1 / middle, inside), (1 / (total - middle), outside))
            nodes, values = [0.0, middle, total], [inside, air.mean, outside]
    flows = (values[0] - values[1]) / nodes[1], (values[-1] - values[-2]) / (total - nodes[-2])
    return Profile(wall, (inner_film, outer_film), np.interp(interfaces, nodes, values), flows, air)


def _balance_moving_air(flow: AirFlow, inlet: float, *sides: tuple[float, float]) -> MovingAir:
    """Calculate the heat balance of air that enters a layer at the temperature θ_in, °C, and flows along it.

        θ_∞    = Σ U·θ/Σ U                           the temperature of air at rest
        N      = Σ U·H/(ṁ·c)                         the number of transfer units
        θ_out  = θ_∞ + (θ_in − θ_∞)·exp(−N)
        θ_mean = θ_∞ + (θ_in − θ_∞)·(1 − exp(−N))/N

    Each of `sides` is a conductance U, W/(m²·K), to an environment at θ, °C. H is the height, m, ṁ the mass flow per
    width, kg/(s·m), and c the specific heat of air. This is the exact solution of ṁ·c·dθ/dz = Σ U·(θ_∞ − θ).
    """
    total_conductance = sum(conductance for conductance, _ in sides)
    at_rest = sum(conductance * temperature for conductance, temperature in sides) / total_conductance
    capacity_rate = flow.mass_flow * cavities.AIR_SPECIFIC_HEAT / (flow.height / 1000)
    transfer_units = total_conductance / capacity_rate
    mean_share = -math.expm1(-transfer_units) / transfer_units
    outlet = at_rest + (inlet - at_rest) * math.exp(-transfer_units)
    mean = at_rest + (inlet - at_rest) * mean_share
    coefficient = total_conductance * mean_share / max(1 - mean_share, 1e-12)  # finite for any flow
    return MovingAir(inlet, outlet, mean, capacity_rate * (outlet - inlet), coefficient)


def describe_layers(slabs: Iterable[Slab]) -> str:
    """Describe layers by thickness, in mm, and material: "200 concrete + 100 eps"."""
    layers = [(1000 * slab.thickness, slab.medium.name) for slab in slabs if not slab.is_contact]
    parts = [translate("{thickness:.4g} {material}", thickness=size, material=name) for size, name in layers]
    return join_messages(parts, " + ")
