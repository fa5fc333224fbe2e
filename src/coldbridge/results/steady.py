"""The figures of the steady state."""

from typing import Annotated, Literal

from coldbridge.results.group import Group, Numbers, Said, about


class Surface(Group):
    """Surfaces"""

    heat_flow: Annotated[float | None, about("*flow*", "`null` where it is unbounded")]
    min_surface_temperature: Annotated[float, about("°C", "over all that meets the environment, like the next two")]
    max_surface_temperature: Annotated[float, about("°C", "the highest")]
    mean_surface_temperature: Annotated[float, about("°C", "by area")]
    coldest_at: Annotated[Numbers, about("mm", "where the lowest lies")]
    area: Annotated[float, about("*area*", "of the surface")]
    weighting_factors: Annotated[
        dict[str, float] | None, about("", "each air's share in the coldest point, where superposition holds")
    ] = None
    temperature_factor: Annotated[
        float | None,
        about("", "f_Rsi of a warm side against the coldest air, from 0 to 1; without sun, sky and sources"),
    ] = None
    max_dry_humidity: Annotated[float | None, about("%", "the highest of a warm side's air without dew")] = None
    dew_point: Annotated[float | None, about("°C", "of the air, if it has a humidity")] = None
    colder_at_strands: Annotated[
        float | None,
        about("K", "with homogenised expanded metal: about how much colder a warm side really is under a strand"),
    ] = None


class Clear(Group):
    """A panel without its bridges."""

    u_value: Annotated[float | None, about("W/(m²·K)", "of a panel without its bridges")] = None
    resistance: Annotated[float | None, about("m²·K/W", "of that panel")] = None
    surface_temperatures: Annotated[dict[str, float], about("°C", "the lowest on that panel")]


class Joint(Group):
    """A panel with its joint and no other bridge."""

    psi: Annotated[float, about("W/(m·K)", "of a panel with its joint and no other bridge")]
    u_value: Annotated[float, about("W/(m²·K)", "of that panel")]
    resistance: Annotated[float, about("m²·K/W", "of that panel")]


class Flanking(Group):
    """A section that is subtracted."""

    name: Annotated[Said, about("", "of each section that is subtracted")]
    u_value: Annotated[float | None, about("W/(m²·K)", "`null` for a linear bridge")]
    conductance: Annotated[float, about("*coupling*", "U or ψ, times the length or area")]
    psi: Annotated[float | None, about("W/(m·K)", "of a linear bridge; else `null`")]
    length: Annotated[float | None, about("mm", "`null` where an area is given")]
    area: Annotated[float | None, about("m²", "`null` where a length is given")]


class Bridge(Group):
    """ψ or χ of a detail"""

    dimensions: Annotated[Literal["internal", "external"], about("", "`internal` or `external`")]
    warm: Annotated[tuple[str, ...], about("", "a list of environments")]
    cold: Annotated[str, about("", "one environment")]
    psi_by_other_dimensions: Annotated[float | None, about("W/(m·K)", "where the sections are read off the model")] = (
        None
    )
    psi_by_pair: Annotated[
        dict[str, dict[str, float]] | None,
        about("W/(m·K)", "with three airs or more in 2D: from each to each colder one"),
    ] = None
    coupling: Annotated[float | None, about("*coupling*", "between them")]
    flanking: tuple[Flanking, ...]


class Tolerances(Group):
    """What the refinement aims for."""

    heat_flow: Annotated[float, about("relative", "what the refinement aims for")]
    temperature: Annotated[float, about("K", "likewise")]


class Shortfall(Group):
    """A figure that did not converge."""

    figure: Annotated[Literal["heat_flow", "coupling", "temperature"], about("", "each figure that did not converge")]
    reason: Annotated[Said, about("", "and why")]


class RefinementCheck(Group):
    """ISO 10211's test of a mesh."""

    change: Annotated[float, about("relative", "in Σ\\|Q\\|, from a solve with under half the nodes")]
    limit: Annotated[float, about("relative", "the standard's 1 %")]
    passed: Annotated[bool, about("", "whether the change is within it")]


class SteadyError(Group):
    """Error estimate"""

    heat_flow: Annotated[float | None, about("relative", "the estimated discretisation error; 0 in closed form")]
    temperature: Annotated[float | None, about("K", "likewise, of every temperature")]
    decisive_temperature: Annotated[
        float | None,
        about("K", "of those that the mesh is refined for: in 3D the means, the probes and a warm side's lowest"),
    ] = None
    tolerances: Tolerances | None = None
    converged: Annotated[bool | None, about("", "whether both tolerances hold")]
    not_converged: tuple[Shortfall, ...]
    iso_10211: RefinementCheck | None = None
    psi: Annotated[float | None, about("W/(m·K)", "the estimated error of ψ")] = None
    chi: Annotated[float | None, about("W/K", "the estimated error of χ")] = None


class MeshSize(Group):
    """The final mesh."""

    cell_type: Annotated[str, about("", "`interval`, `triangle`, `brick`, `prism` or `tetrahedron`")]
    cells: Annotated[int, about("", "of the final mesh")]
    order: Annotated[int, about("", "of its elements")]
    unknowns: Annotated[int, about("", "on that mesh")]
    refinements: Annotated[int, about("", "how often the first mesh was refined")]


class Cavity(Group):
    """Air cavities"""

    material: Annotated[str, about("", "its name")]
    at: Annotated[Numbers, about("mm", "the centre of its bounding box")]
    direction: Annotated[Numbers | None, about("", "a unit vector along which heat is taken to cross it")] = None
    depth: Annotated[float, about("mm", "of the equivalent rectangle, along the heat flow")]
    breadth: Annotated[float | None, about("mm", "across the heat flow; `null` for a layer")]
    wall_temperatures: Annotated[Numbers, about("°C", "of its two walls")]
    conductivity: Annotated[float, about("W/(m·K)", "equivalent")]


class ColdestSensitivity(Group):
    """Of the coldest point of the first warm side."""

    environment: Annotated[str, about("", "that side")]
    materials: Annotated[dict[str, float], about("K", "∂T/∂ ln λ")]
    films: Annotated[dict[str, float], about("K", "∂T/∂ ln h, by environment")]
    contacts: Annotated[float | None, about("K", "the same for the conductance of all contacts")] = None


class Sensitivity(Group):
    """What the figures hang on

    L is the coupling behind U or ψ; where there is none, the heat flow from the warm side. A share of 0.3 means
    that 10 % more λ gives 3 % more L.
    """

    materials: Annotated[dict[str, float], about("", "∂ ln L/∂ ln λ, the greatest first")]
    films: Annotated[dict[str, float], about("", "∂ ln L/∂ ln h, by environment")]
    contacts: Annotated[float | None, about("", "the same for the conductance of all contacts")] = None
    coldest_point: ColdestSensitivity | None = None


class Ranges(Group):
    """What the tolerances on conductivity allow

    The least and the greatest value, to first order, with every material at its worse or its better end.
    """

    u_value: Annotated[Numbers | None, about("W/(m²·K)", "with bridges")] = None
    psi: Annotated[Numbers | None, about("W/(m·K)", "the sections that are subtracted change too")] = None
    chi: Annotated[Numbers | None, about("W/K", "of a detail with `[bridge]`")] = None
    min_surface_temperature: Annotated[Numbers | None, about("°C", "of the first warm side")] = None


class Steady(Group):
    """Steady state"""

    environments: dict[str, Surface]
    coupling: Annotated[dict[str, dict[str, float | None]], about("*coupling*", "between two environments, both ways")]
    u_value: Annotated[float | None, about("W/(m²·K)", "with bridges, of a flat model between two airs")] = None
    resistance: Annotated[float | None, about("m²·K/W", "1/U")] = None
    effective_conductivity: Annotated[
        float | None, about("W/(m·K)", "flux × depth ÷ the difference of the mean surface temperatures")
    ] = None
    clear: Clear | None = None
    psi: Annotated[float | None, about("W/(m·K)", "of all a panel's bridges, or of a 2D detail with `[bridge]`")] = None
    joint: Joint | None = None
    chi: Annotated[float | None, about("W/K", "of one fastener, or of a 3D detail with `[bridge]`")] = None
    fasteners: Annotated[int | float | None, about("", "their number; one on an edge counts as a half")] = None
    bridge: Bridge | None = None
    probes: Annotated[dict[str, float], about("°C", "at each probe")]
    bow: Annotated[float | None, about("mm", "at mid-span of a panel with a `span`, positive outward")] = None
    sensitivity: Sensitivity | None = None
    ranges: Ranges | None = None
    error: SteadyError
    mesh: MeshSize | None = None
    cavities: tuple[Cavity, ...] | None = None
