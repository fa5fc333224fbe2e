"""The results for whole elements: layered walls, hollow blocks and panels."""

from typing import Annotated

from coldbridge.results.group import ByName, Group, Numbers, about


class Layer(Group):
    """One layer of a wall."""

    material: Annotated[str, about("", "the material of the layer")]
    thickness: Annotated[float, about("mm", "its thickness δ")]
    conductivity: Annotated[float, about("W/(m·K)", "its thermal conductivity λ")]
    resistance: Annotated[float, about("m²·K/W", "its thermal resistance")]
    share: Annotated[float, about("", "its share of the total resistance")]
    full_resistance: Annotated[float, about("m²·K/W", "its resistance plus its proportion of R_si + R_se")]
    thermal_inertia: Annotated[float | None, about("", "its part of the thermal inertia D")]
    counted: Annotated[float, about("", "the share of δ/λ that counts: below 1 from a ventilated air layer outward")]


class MovingAir(Group):
    """The heat balance of a moving-air layer."""

    inlet_temperature: Annotated[float, about("°C", "the temperature of the moving air at the inlet")]
    outlet_temperature: Annotated[float, about("°C", "its temperature at the outlet")]
    mean_temperature: Annotated[float, about("°C", "its mean temperature over the height")]
    conducted_in: Annotated[float, about("W/m²", "the heat flux from the inside into the air layer")]
    conducted_out: Annotated[float, about("W/m²", "the heat flux from the air layer to the outside")]
    carried: Annotated[float, about("W/m²", "the heat that the air carries away")]


class Layered(Group):
    """Layers, or a panel's clear section"""

    resistance: Annotated[float, about("m²·K/W", "R of layers and surfaces in series, with any moving air at rest")]
    u_value: Annotated[float, about("W/(m²·K)", "the thermal transmittance U = 1/R")]
    thermal_inertia: Annotated[float | None, about("", "the thermal inertia D; `null` if a heat capacity is missing")]
    surface_resistances: Annotated[Numbers, about("m²·K/W", "the inner and the outer surface resistance")]
    interface_temperatures: Annotated[Numbers, about("°C", "at each face and interface, from the inner face outward")]
    layers: tuple[Layer, ...]
    moving_air: MovingAir | None = None


class Route(Group):
    """A shortest route through the solid part of a block."""

    points: Annotated[tuple[Numbers, ...], about("mm", "the shortest solid route, along `shell` or through `webs`")]
    length: Annotated[float, about("mm", "the length of the route")]
    resistance: Annotated[float, about("m²·K/W", "its thermal resistance, surface resistances included")]
    passed: Annotated[bool | None, about("", "whether it reaches `target_resistance`; `--strict` ignores this")]


class Block(Group):
    """A hollow block

    The compressive strength is an estimate for the gross area: the solid fraction times the strength of the material.
    """

    solid_fraction: Annotated[float, about("", "the share of the horizontal section that is solid")]
    effective_conductivity: Annotated[float | None, about("W/(m·K)", "the same as `steady.effective_conductivity`")]
    target_resistance: Annotated[float | None, about("m²·K/W", "R from `[heat_paths]`, or else that of the block")]
    compressive_strength: Annotated[float | None, about("MPa", "the estimated strength of the block")] = None
    routes: dict[str, Route]


class Shares(Group):
    """The shares of the heat loss. They sum to 1."""

    clear: Annotated[float, about("", "the share of the heat loss through the clear section")]
    joint: Annotated[float, about("", "the share through the joint")]
    members: Annotated[float, about("", "the share through members, supports and regions")]
    fasteners: Annotated[float, about("", "the share through the fasteners")]


class Declared(Group):
    """A panel's declared values

    The terms are those of EN 14509, but the surface resistances are those of the case.
    """

    nominal_u_value: Annotated[float, about("W/(m²·K)", "U_n, the U-value of the clear section with its ribs")]
    joint_psi: Annotated[float, about("W/(m·K)", "ψ_j, the linear thermal transmittance of the joint, or 0")]
    design_u_value: Annotated[float, about("W/(m²·K)", "the design U-value, U_d = U_n + ψ_j/B")]
    joint_factor: Annotated[float, about("m", "the joint factor, f_joint = ψ_j/U_n")]
    width: Annotated[float, about("mm", "the cover width B")]
    members: Annotated[float, about("W/(m²·K)", "the increase in U from members, supports and regions")]
    fasteners: Annotated[float, about("W/(m²·K)", "the further increase in U from the fasteners")]
    members_per_area: Annotated[float, about("m/m²", "the length of members per area; one on an edge counts half")]
    fasteners_per_area: Annotated[float, about("1/m²", "the number of fasteners per area")]
    is_ribbed: Annotated[bool, about("", "whether the outer skin has ribs")]
    shares: Shares


class HeatPaths(Group):
    """Heat paths"""

    resistance: Annotated[float, about("m²·K/W", "the thermal resistance that the case gives")]
    conductivities: Annotated[ByName, about("W/(m·K)", "the conductivity derived for each unknown material")]


class HeatLoss(Group):
    """Heat loss of an area"""

    area: Annotated[float, about("m²", "the area F")]
    temperature_difference: Annotated[float, about("K", "the difference Δt between the air temperatures")]
    add_on: Annotated[float, about("", "the sum β of the additional losses")]
    position_factor: Annotated[float, about("", "the position factor n")]
    heat_flow: Annotated[float, about("W", "the heat loss, F·Δt·(1 + β)·n / R")]
