"""Layers, air, blocks and expanded metal."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal

from coldbridge.i18n import join_numbers, translate
from coldbridge.output.summary.numbers import MISSING, fixed, given, point, significant
from coldbridge.output.summary.parts import Row, Section, Table
from coldbridge.output.summary.view import View
from coldbridge.results.figures import Figures
from coldbridge.results.steady import Cavity
from coldbridge.results.walls import Block, HeatLoss, Layered, MovingAir

_MOST_CAVITIES = 12


def wall_sections(view: View) -> Iterator[Section]:
    if view.is_fire:
        return
    figures = view.figures
    if layered := figures.layered:
        yield _layers(view, layered)
        if view.dimension > 1:
            yield _clear_section(view, layered)
        if layered.moving_air:
            yield _moving_air(view, layered.moving_air)
    if figures.heat_loss:
        yield _heat_loss(figures.heat_loss)
    if paths := figures.heat_paths:
        rows = [(name, f"λ = {significant(value)} W/(m·K)") for name, value in paths.conductivities.items()]
        yield Section(
            "details", translate("Conductivities from R = {0} m²·K/W by heat paths", given(paths.resistance)), rows
        )
    if figures.block:
        yield _block(figures.block)
    if view.steady.cavities:
        yield _cavities(view, view.steady.cavities)
    if sheets := list(_sheets(figures)):
        yield Section("details", translate("Expanded metal"), sheets)


def _layers(view: View, layered: Layered) -> Section:
    rows = [
        (
            layer.material,
            given(layer.thickness),
            significant(layer.conductivity) if layer.thickness else "",
            fixed(layer.resistance, 3),
            fixed(100 * layer.share, 1),
            fixed(layer.thermal_inertia, 2),
            translate("{0} to {1}", *map(view.degrees, faces)),
        )
        for layer, faces in zip(layered.layers, pairwise(layered.interface_temperatures), strict=True)
    ]
    inner, outer = (
        (name, "", "", fixed(film, 3), fixed(100 * film / layered.resistance, 1), "", "")
        for name, film in zip(
            (translate("inner film"), translate("outer film")), layered.surface_resistances, strict=True
        )
    )
    depth, total = given(sum(layer.thickness for layer in layered.layers)), fixed(layered.resistance, 3)
    whole = (translate("Total"), depth, "", total, fixed(100, 1), fixed(layered.thermal_inertia, 2), "")
    heads = (translate("Layer"), "mm", "λ, W/(m·K)", "R, m²·K/W", translate("% of R"), "D", translate("Faces, °C"))
    notes = []
    if first := next((layer for layer in layered.layers if layer.counted < 1), None):
        share = significant(100 * first.counted, 2)
        notes.append(translate("Ventilation: from {0} outward, {1} % of R counts (ISO 6946).", first.material, share))
    if layered.moving_air:
        notes.append(translate("This total is for still air; the R and U above include the heat that the air carries."))
    tables = [Table(heads, [inner, *rows, outer, whole], range(1, 7))]
    if view.dimension == 1:
        return Section("details", translate("Layers"), tables=tables, notes=notes)
    return Section("details", translate("Layers of the clear section"), tables=tables, notes=notes, only_in="report")


def _clear_section(view: View, layered: Layered) -> Section:
    shares = ", ".join(f"{layer.material} {fixed(100 * layer.share, 0)} %" for layer in layered.layers)
    inertia = "" if layered.thermal_inertia is None else f", D = {fixed(layered.thermal_inertia, 2)}"
    rows = [
        (translate("Layers"), f"R = {significant(layered.resistance)} m²·K/W{inertia}; {shares}"),
        (translate("Faces and joints"), f"{join_numbers(map(view.degrees, layered.interface_temperatures))} °C"),
    ]
    return Section("details", translate("Clear section"), rows, only_in="terminal")


def _moving_air(view: View, air: MovingAir) -> Section:
    temperatures = map(view.temperature, (air.inlet_temperature, air.outlet_temperature, air.mean_temperature))
    flows = {
        translate("Conducted from inside"): air.conducted_in,
        translate("Conducted to outside"): air.conducted_out,
        translate("Carried by the air"): air.carried,
    }
    rows: list[Row] = [(translate("Air"), translate("enters at {0}, leaves at {1}; mean {2}", *temperatures))]
    rows += [(label, f"{significant(flow, most=3)} W/m²") for label, flow in flows.items()]
    return Section("details", translate("Moving air"), rows)


def _heat_loss(loss: HeatLoss) -> Section:
    terms = (
        given(loss.area),
        significant(loss.temperature_difference),
        *map(given, (100 * loss.add_on, loss.position_factor)),
    )
    rows = [
        (
            translate("Heat loss") if loss.heat_flow >= 0 else translate("Heat gain"),
            f"{significant(abs(loss.heat_flow))} W",
        ),
        (translate("For"), translate("{0} m² at {1} K, add-ons {2} %, position factor {3}", *terms)),
    ]
    return Section(
        "details",
        translate("Heat loss of the wall") if loss.heat_flow >= 0 else translate("Heat gain of the wall"),
        rows,
    )


def _block(block: Block) -> Section:
    rows = [(translate("Solid fraction"), f"{fixed(100 * block.solid_fraction, 1)} %")]
    if block.effective_conductivity:
        rows.append((translate("Effective conductivity"), f"{significant(block.effective_conductivity)} W/(m·K)"))
    if block.compressive_strength:
        words = translate(
            "about {0} MPa: an estimate from the solid fraction, which no test backs",
            significant(block.compressive_strength),
        )
        rows.append((translate("Compressive strength"), words))
    names = {"shell": translate("along the side shell"), "webs": translate("through the webs")}
    verdicts = {True: translate("yes"), False: translate("no"), None: MISSING}
    routes = [
        (names[name], fixed(route.length, 0), significant(route.resistance), verdicts[route.passed])
        for name, route in block.routes.items()
    ]
    target = translate("Reaches R = {0}", significant(block.target_resistance))
    table = Table((translate("Shortest solid route"), translate("Length, mm"), "R, m²·K/W", target), routes, (1, 2))
    failing = any(route.passed is False for route in block.routes.values())
    note = translate("Heat crowds along a route that resists less than the block as a whole.")
    return Section("details", translate("Block"), rows, [table], [note] if failing else [])


def _cavities(view: View, cavities: Sequence[Cavity]) -> Section:
    if len(cavities) > _MOST_CAVITIES:
        by_material: dict[str, list[float]] = {}
        for cavity in cavities:
            by_material.setdefault(cavity.material, []).append(cavity.conductivity)
        rows = [
            (name, str(len(own)), significant(min(own)), significant(max(own))) for name, own in by_material.items()
        ]
        table = Table(
            (translate("Material"), translate("Cavities"), translate("Least λ, W/(m·K)"), translate("Greatest λ")),
            rows,
            (1, 2, 3),
        )
        return Section(
            "details", translate("Air cavities"), tables=[table], notes=[translate("results.json lists each of them.")]
        )
    singly = [
        (
            cavity.material,
            point(cavity.at),
            " × ".join(given(size and round(size, 1)) for size in (cavity.depth, cavity.breadth)),
            translate("{0} to {1}", *map(view.degrees, cavity.wall_temperatures)),
            significant(cavity.conductivity),
        )
        for cavity in cavities
    ]
    only_in: Literal["report"] | None = "report" if view.figures.declared else None  # those of a joint are many
    heads = (
        translate("Material"),
        translate("Centre"),
        translate("Depth × breadth"),
        translate("Walls, °C"),
        "λ, W/(m·K)",
    )
    return Section("details", translate("Air cavities"), tables=[Table(heads, singly, (2, 3, 4))], only_in=only_in)


def _sheets(figures: Figures) -> Iterator[Row]:
    for name, sheet in figures.materials.items():
        if sheet.solid_fraction and (relative := sheet.relative_conductance):
            shares = (significant(100 * share) for share in (sheet.solid_fraction, relative.across, relative.along))
            yield name, translate("{0} % metal; conducts {1} % of a solid sheet across, {2} % along", *shares)
