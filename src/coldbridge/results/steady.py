"""The results of the steady state."""

from typing import Annotated, Literal

from coldbridge.results.group import ByName, Group, Numbers, Text, about


class Surface(Group):
    """Surfaces

    These figures cover all surfaces that face one environment. A warm side is an environment that is warmer than the
    coldest one. Its temperature factor f_Rsi = (θ_surface − θ_cold)/(θ_air − θ_cold) is taken at its coldest point,
    without sun, sky radiation and heat sources. The weighting factors are given where superposition holds.
    `colder_at_strands` is an estimate for a warm side of a panel with homogenised expanded metal.
    """

    heat_flow: Annotated[float | None, about("*flow*", "the heat flow into the solid; `null` if it is unbounded")]
    min_surface_temperature: Annotated[float, about("°C", "the lowest surface temperature")]
    max_surface_temperature: Annotated[float, about("°C", "the highest surface temperature")]
    mean_surface_temperature: Annotated[float, about("°C", "the mean surface temperature, weighted by area")]
    coldest_at: Annotated[Numbers, about("mm", "the position of the coldest point")]
    area: Annotated[float, about("*area*", "the area of the surfaces")]
    weighting_factors: Annotated[ByName | None, about("", "each environment's weight at the coldest point")] = None
    temperature_factor: Annotated[float | None, about("", "the temperature factor f_Rsi of a warm side")] = None
    max_dry_humidity: Annotated[float | None, about("%", "a warm side's highest air humidity without dew")] = None
    dew_point: Annotated[float | None, about("°C", "the dew point of the air, if it has a humidity")] = None
    colder_at_strands: Annotated[float | None, about("K", "how much colder it is under a real strand")] = None


class Clear(Group):
    """The clear section: a panel without its thermal bridges."""

    u_value: Annotated[float | None, about("W/(m²·K)", "U of the panel without thermal bridges")] = None
    resistance: Annotated[float | None, about("m²·K/W", "R of the panel without thermal bridges")] = None
    surface_temperatures: Annotated[ByName, about("°C", "the lowest surface temperature without thermal bridges")]


class Joint(Group):
    """A panel with its joint, and no other thermal bridge."""

    psi: Annotated[float, about("W/(m·K)", "the linear thermal transmittance ψ of the joint alone")]
    u_value: Annotated[float, about("W/(m²·K)", "U of the panel with its joint and no other thermal bridge")]
    resistance: Annotated[float, about("m²·K/W", "R of the panel with its joint and no other thermal bridge")]


class Flanking(Group):
    """A flanking element, whose conductance is subtracted from the coupling of the detail."""

    name: Annotated[Text, about("", "the name of a flanking element that is subtracted")]
    u_value: Annotated[float | None, about("W/(m²·K)", "its thermal transmittance U; `null` for a linear bridge")]
    conductance: Annotated[float, about("*coupling*", "its U or ψ, times its length or area")]
    psi: Annotated[float | None, about("W/(m·K)", "its ψ if it is a linear bridge, and otherwise `null`")]
    length: Annotated[float | None, about("mm", "its length; `null` if it has an area")]
    area: Annotated[float | None, about("m²", "its area; `null` if it has a length")]
    between: Annotated[tuple[str, ...] | None, about("", "the warmer and the colder environment")] = None
    along: Annotated[str | None, about("", "the environment along whose faces it is measured")] = None
    stretch: Annotated[tuple[Numbers, ...] | None, about("mm", "the two ends of its length")] = None


class Bridge(Group):
    """ψ or χ of a detail

    ψ or χ is the thermal coupling coefficient minus the conductances of the flanking elements.
    `psi_by_other_dimensions` is given if those elements were found from the model: it is ψ by external dimensions where
    the case asks for internal ones, and the reverse. `psi_by_pair` is given in 2D with three or more environments,
    and `other_flanking` then lists the elements of the other pairs.
    """

    dimensions: Annotated[str, about("", "`internal`, `overall-internal` or `external`")]
    warm: Annotated[tuple[str, ...], about("", "the list of environments on the warm side")]
    cold: Annotated[str, about("", "the environment on the cold side")]
    psi_by_other_dimensions: Annotated[float | None, about("W/(m·K)", "ψ measured on the other side")] = None
    psi_by_pair: Annotated[dict[str, ByName] | None, about("W/(m·K)", "ψ from each air to each colder one")] = None
    coupling: Annotated[float | None, about("*coupling*", "the thermal coupling coefficient between the two sides")]
    accounted: Annotated[bool, about("", "whether all is accounted for; if not, there is no ψ or χ")] = True
    flanking: tuple[Flanking, ...]
    other_flanking: tuple[Flanking, ...] | None = None


class Tolerances(Group):
    """The tolerances that the refinement aims for."""

    heat_flow: Annotated[float, about("relative", "the tolerance on heat flows")]
    temperature: Annotated[float, about("K", "the tolerance on temperatures")]


class Shortfall(Group):
    """A figure that did not converge."""

    figure: Annotated[Literal["heat_flow", "coupling", "temperature"], about("", "a figure that did not converge")]
    reason: Annotated[Text, about("", "why it did not converge")]


class RefinementCheck(Group):
    """The test of ISO 10211 for a sufficiently fine mesh."""

    change: Annotated[float, about("relative", "the change in Σ\\|Q\\| against a solve with under half the nodes")]
    limit: Annotated[float, about("relative", "the change that ISO 10211 allows, which is 1 %")]
    passed: Annotated[bool, about("", "whether the change is within that limit")]


class SteadyError(Group):
    """Error estimate

    These are the estimated discretisation errors. They are 0 for a wall that is solved in closed form. The decisive
    temperatures are those that the mesh is refined for. In 3D they are the mean surface temperatures, the probes, and
    the lowest surface temperature of each warm side.
    """

    heat_flow: Annotated[float | None, about("relative", "the error of the heat flows")]
    temperature: Annotated[float | None, about("K", "the greatest error of any reported temperature")]
    decisive_temperature: Annotated[float | None, about("K", "the greatest error of a decisive temperature")] = None
    tolerances: Tolerances | None = None
    converged: Annotated[bool | None, about("", "whether the errors are within both tolerances")]
    not_converged: tuple[Shortfall, ...]
    iso_10211: RefinementCheck | None = None
    psi: Annotated[float | None, about("W/(m·K)", "the estimated error of ψ")] = None
    chi: Annotated[float | None, about("W/K", "the estimated error of χ")] = None


class MeshSize(Group):
    """The size of the final mesh."""

    cell_type: Annotated[str, about("", "`interval`, `triangle`, `brick`, `prism` or `tetrahedron`")]
    cells: Annotated[int, about("", "the number of cells in the final mesh")]
    order: Annotated[int, about("", "the polynomial order of the elements")]
    unknowns: Annotated[int, about("", "the number of unknowns on the final mesh")]
    refinements: Annotated[int, about("", "how many times the first mesh was refined")]


class Cavity(Group):
    """Air cavities

    Each cavity is calculated as an equivalent rectangle, and solved as a solid with an equivalent conductivity.
    """

    material: Annotated[str, about("", "the name of the cavity's material")]
    at: Annotated[Numbers, about("mm", "the centre of its bounding box")]
    direction: Annotated[Numbers | None, about("", "the unit vector along which heat is taken to cross it")] = None
    depth: Annotated[float, about("mm", "the size of the rectangle along the heat flow")]
    breadth: Annotated[float | None, about("mm", "its size across the heat flow; `null` for a layer")]
    wall_temperatures: Annotated[Numbers, about("°C", "the mean temperatures of its two walls")]
    conductivity: Annotated[float, about("W/(m·K)", "the equivalent thermal conductivity")]


class ColdestSensitivity(Group):
    """The sensitivity of the temperature T at the coldest point of the first warm side."""

    environment: Annotated[str, about("", "the warm side whose lowest surface temperature is T")]
    materials: Annotated[ByName, about("K", "∂T/∂ ln λ, for the conductivity λ of each material")]
    films: Annotated[ByName, about("K", "∂T/∂ ln h, for the heat transfer coefficient h of each environment")]
    contacts: Annotated[float | None, about("K", "the same derivative, for the conductance of all contacts")] = None


class Sensitivity(Group):
    """Sensitivities

    L is the thermal coupling coefficient from which U or ψ follows. If there is none, L is the heat flow from the warm
    side. A sensitivity of 0.3 means that a 10 % higher conductivity gives a 3 % higher L.
    """

    materials: Annotated[ByName, about("", "∂ ln L/∂ ln λ, for the conductivity λ of each material; greatest first")]
    films: Annotated[ByName, about("", "∂ ln L/∂ ln h, for the heat transfer coefficient h of each environment")]
    contacts: Annotated[float | None, about("", "the same derivative, for the conductance of all contacts")] = None
    coldest_point: ColdestSensitivity | None = None


class Ranges(Group):
    """Ranges from the tolerances on conductivity

    Each range is the least and the greatest value, to first order. All materials that have a `conductivity_tolerance`
    are taken at their worse limit together, and then at their better one.
    """

    u_value: Annotated[Numbers | None, about("W/(m²·K)", "the range of U, thermal bridges included")] = None
    psi: Annotated[Numbers | None, about("W/(m·K)", "the range of ψ; the flanking elements vary too")] = None
    chi: Annotated[Numbers | None, about("W/K", "the range of χ of a detail with `[bridge]`")] = None
    min_surface_temperature: Annotated[Numbers | None, about("°C", "the range on the first warm side")] = None


class Steady(Group):
    """Steady state

    U, R and the effective conductivity are given for a flat model between two environments. The effective conductivity
    is the heat flux times the thickness, divided by the difference of the mean surface temperatures.
    """

    environments: dict[str, Surface]
    coupling: Annotated[dict[str, dict[str, float | None]], about("*coupling*", "the coupling L of two environments")]
    u_value: Annotated[float | None, about("W/(m²·K)", "the thermal transmittance U, bridges included")] = None
    resistance: Annotated[float | None, about("m²·K/W", "the thermal resistance R = 1/U")] = None
    effective_conductivity: Annotated[float | None, about("W/(m·K)", "λ of an equivalent uniform slab")] = None
    clear: Clear | None = None
    psi: Annotated[float | None, about("W/(m·K)", "ψ of all bridges of a panel, or of a 2D `[bridge]`")] = None
    joint: Joint | None = None
    chi: Annotated[float | None, about("W/K", "χ of one fastener, or of a 3D detail with `[bridge]`")] = None
    fasteners: Annotated[int | float | None, about("", "the number of fasteners; a half for one on an edge")] = None
    bridge: Bridge | None = None
    probes: Annotated[ByName, about("°C", "the temperature at each probe")]
    bow: Annotated[float | None, about("mm", "a panel's thermal bow at mid-span, positive outward")] = None
    sensitivity: Sensitivity | None = None
    ranges: Ranges | None = None
    error: SteadyError
    mesh: MeshSize | None = None
    cavities: tuple[Cavity, ...] | None = None
