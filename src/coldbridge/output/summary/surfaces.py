"""The tables of the steady state: surfaces, flagged patches, coupling coefficients and probes."""

from collections.abc import Iterator

from coldbridge.i18n import environment_name, format_quantity, translate
from coldbridge.output.palette import FLAG_NAMES
from coldbridge.output.summary.parts import Column, Section, add_unit, tabulate
from coldbridge.output.summary.phrases import format_duration, format_point
from coldbridge.output.summary.view import ResultView
from coldbridge.results.verdicts import ComparedWith

MOST_SINGLE_FLAGS = 3
"""The verdict names this many patches one by one. More share a line there, and get a table in the report."""
_MOST_PATCHES = 40
"""The rows of that table, about one page."""


def surface_sections(view: ResultView) -> Iterator[Section]:
    """Yield the tables. With only two sides the headline has the main figures, so a terminal gets fewer tables."""
    steady, celsius, surfaces = view.steady, view.temperature_format, view.steady.environments.values()
    table = tabulate(
        Column(translate("Surface"), map(environment_name, steady.environments)),
        Column(translate("Lowest"), [surface.min_surface_temperature for surface in surfaces], celsius),
        Column(translate("Mean"), [surface.mean_surface_temperature for surface in surfaces], celsius),
        Column(translate("Highest"), [surface.max_surface_temperature for surface in surfaces], celsius),
        Column("f_Rsi", [surface.temperature_factor for surface in surfaces], ".3f"),
        Column(translate("Heat inflow"), [surface.heat_flow for surface in surfaces], view.heat_flow_format),
    )
    title = translate("Surface temperatures")
    yield Section("surfaces", title, tables=[table], only_in="report" if len(surfaces) < 3 else None)
    if view.dimension > 1 and steady.u_value and len(steady.coupling) == 2:
        (coupling,) = next(iter(steady.coupling.values())).values()
        row = translate("Coupling coefficient L"), format_quantity(coupling, view.coupling_format)
        yield Section("surfaces", translate("Coupling"), [row], only_in="report")
    if view.dimension > 1 and len(view.figures.flags) > MOST_SINGLE_FLAGS:
        yield _patch_section(view)
    if len(steady.coupling) > 2:
        yield from _coupling_sections(view)
    if steady.probes:
        yield _probe_section(view)


def describe_extent(view: ResultView, extent: float | None) -> str:
    """Describe the size of a patch: a width, mm, in 2D, or an area, mm², in 3D. Layers have none."""
    if extent is None:
        return translate("the whole face")
    if view.dimension == 2:
        return translate("{width:.2r mm} wide", width=extent)
    if extent >= 1e5:
        return format_quantity(extent / 1e6, ".2r m²")
    return format_quantity(extent / 100, ".2r cm²") if extent >= 1000 else format_quantity(extent, ".2r mm²")


def add_comparison(finding: str, compared_with: ComparedWith | None) -> str:
    """Add to a cold bridge's finding that the warmest point had to stand for the plain construction, if it did."""
    if compared_with != "warmest-point":
        return finding
    return translate("{finding}; compared with the warmest point, as the model shows no plain element", finding=finding)


def _patch_section(view: ResultView) -> Section:
    flags, count = view.figures.flags[:_MOST_PATCHES], len(view.figures.flags)
    table = tabulate(
        Column(translate("Flag"), [translate(FLAG_NAMES[flag.kind]) for flag in flags]),
        Column(translate("Surface"), [environment_name(flag.environment) for flag in flags]),
        Column(translate("Coldest at"), [format_point(flag.at) for flag in flags]),
        Column(translate("Extent"), [describe_extent(view, flag.extent) for flag in flags], ">"),
        Column(translate("Lowest"), [flag.temperature for flag in flags], view.temperature_format),
        Column(translate("Threshold"), [flag.threshold for flag in flags], view.temperature_format),
    )
    notes = [translate("results.json lists all {count}.", count=count)] if count > len(flags) else []
    return Section("surfaces", translate("Flagged patches"), tables=[table], notes=notes, only_in="report")


def _coupling_sections(view: ResultView) -> Iterator[Section]:
    """Yield the two matrices that ISO 10211 uses for three or more environments."""
    coupling, (digits, unit) = view.steady.coupling, view.coupling_format.split()
    columns = [Column(environment_name(to), [row.get(to) for row in coupling.values()], digits) for to in coupling]
    table = tabulate(Column(translate("Between"), map(environment_name, coupling)), *columns)
    yield Section("surfaces", add_unit(translate("Coupling coefficients"), unit), tables=[table])
    surfaces = view.steady.environments.items()
    if factors := {side: surface.weighting_factors for side, surface in surfaces if surface.weighting_factors}:
        columns = [Column(environment_name(air), [row.get(air) for row in factors.values()], ".3f") for air in coupling]
        table = tabulate(Column(translate("Coldest point on"), map(environment_name, factors)), *columns)
        note = translate("A point's temperature is the sum of each factor times its air temperature.")
        yield Section("surfaces", translate("Temperature weighting factors"), tables=[table], notes=[note])


def _probe_section(view: ResultView) -> Section:
    probes, celsius = view.steady.probes, view.temperature_format
    columns = [Column(translate("Probe"), probes), Column(translate("Steady"), probes.values(), celsius)]
    if transient := view.figures.transient:
        end = transient.times[-1]
        heading = translate("After {time}", time=format_duration(end)) if end else translate("At the start")
        columns.append(Column(heading, [transient.probes[name][-1] for name in probes], celsius))
    return Section("surfaces", translate("Probes"), tables=[tabulate(*columns)])
