"""The figures of whole walls."""

from typing import Annotated

from coldbridge.results.group import Group, Numbers, about


class Layer(Group):
    """One layer."""

    material: Annotated[str, about("", "of each layer")]
    thickness: Annotated[float, about("mm", "δ")]
    conductivity: Annotated[float, about("W/(m·K)", "λ")]
    resistance: Annotated[float, about("m²·K/W", "its own")]
    share: Annotated[float, about("", "that as a share of the whole")]
    full_resistance: Annotated[float, about("m²·K/W", "with the films shared out in proportion")]
    thermal_inertia: Annotated[float | None, about("", "its part of D")]
    counted: Annotated[float, about("", "the share that counts: below 1 from a ventilated air layer outward")]


class MovingAir(Group):
    """The heat balance of a moving-air layer."""

    inlet_temperature: Annotated[float, about("°C", "of the moving air")]
    outlet_temperature: Annotated[float, about("°C", "likewise")]
    mean_temperature: Annotated[float, about("°C", "over the height")]
    conducted_in: Annotated[float, about("W/m²", "from the inside")]
    conducted_out: Annotated[float, about("W/m²", "to the outside")]
    carried: Annotated[float, about("W/m²", "away with the air")]


class Layered(Group):
    """Layers, or a panel's clear section"""

    resistance: Annotated[float, about("m²·K/W", "of layers and films in series, with any moving air at rest")]
    u_value: Annotated[float, about("W/(m²·K)", "1/R")]
    thermal_inertia: Annotated[float | None, about("", "D; `null` if a heat capacity is missing")]
    surface_resistances: Annotated[Numbers, about("m²·K/W", "inner and outer")]
    interface_temperatures: Annotated[Numbers, about("°C", "at each face and joint, from the inner face outward")]
    layers: tuple[Layer, ...]
    moving_air: MovingAir | None = None


class Route(Group):
    """A shortest way through the solid."""

    points: Annotated[tuple[Numbers, ...], about("mm", "of the shortest solid route, along `shell` or through `webs`")]
    length: Annotated[float, about("mm", "of that route")]
    resistance: Annotated[float, about("m²·K/W", "with films")]
    passed: Annotated[bool | None, about("", "whether it reaches the target; `--strict` ignores this")]


class Block(Group):
    """A hollow block"""

    solid_fraction: Annotated[float, about("", "of its plan")]
    effective_conductivity: Annotated[float | None, about("W/(m·K)", "as in `steady`")]
    target_resistance: Annotated[float | None, about("m²·K/W", "that of `[heat_paths]`, or else the block's own")]
    compressive_strength: Annotated[
        float | None, about("MPa", "an estimate on the gross area: the solid fraction times the material's strength")
    ] = None
    routes: dict[str, Route]


class Shares(Group):
    """Of the heat loss. They sum to 1."""

    clear: Annotated[float, about("", "the share of the loss through the clear section")]
    joint: Annotated[float, about("", "through the joint")]
    members: Annotated[float, about("", "through members, supports and any regions")]
    fasteners: Annotated[float, about("", "through the fasteners")]


class Declared(Group):
    """A panel's declared values

    In EN 14509's terms, with the films of the case.
    """

    nominal_u_value: Annotated[float, about("W/(m²·K)", "U_n, of the clear section with its ribs")]
    joint_psi: Annotated[float, about("W/(m·K)", "ψ_j; 0 without a joint")]
    design_u_value: Annotated[float, about("W/(m²·K)", "U_d = U_n + ψ_j/B")]
    joint_factor: Annotated[float, about("m", "f_joint = ψ_j/U_n")]
    width: Annotated[float, about("mm", "B")]
    members: Annotated[float, about("W/(m²·K)", "what members, supports and any regions add")]
    fasteners: Annotated[float, about("W/(m²·K)", "what the fasteners add")]
    members_per_area: Annotated[float, about("m/m²", "the members' length; one on an edge counts as a half")]
    fasteners_per_area: Annotated[float, about("1/m²", "the fasteners' number")]
    is_ribbed: Annotated[bool, about("", "whether the outer skin has ribs")]
    shares: Shares


class HeatPaths(Group):
    """Heat paths"""

    resistance: Annotated[float, about("m²·K/W", "as given")]
    conductivities: Annotated[dict[str, float], about("W/(m·K)", "what follows from it")]


class HeatLoss(Group):
    """Heat loss of an area"""

    area: Annotated[float, about("m²", "F")]
    temperature_difference: Annotated[float, about("K", "Δt")]
    add_on: Annotated[float, about("", "β")]
    position_factor: Annotated[float, about("", "n")]
    heat_flow: Annotated[float, about("W", "F·Δt·(1 + β)·n / R")]
