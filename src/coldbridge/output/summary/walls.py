"""The sections on whole walls: layers, air, hollow blocks and expanded metal."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from coldbridge.i18n import format_number, format_quantity, translatable, translate
from coldbridge.output.summary.parts import Column, Row, Section, tabulate
from coldbridge.output.summary.phrases import format_list, format_point
from coldbridge.output.summary.view import ResultView
from coldbridge.results.steady import Cavity
from coldbridge.results.walls import Block, HeatLoss, Layered, MovingAir

_MOST_CAVITIES = 12
"""More cavities than this would fill the screen, so they are grouped by material."""
_ROUTES = {"shell": translatable("along the side shell"), "webs": translatable("through the webs")}


def wall_sections(view: ResultView) -> Iterator[Section]:
    """Yield a section for each of these that the results hold."""
    figures = view.figures
    if figures.layered:
        yield from _layer_sections(view, figures.layered)
        if figures.layered.moving_air:
            yield Section("details", translate("Moving air"), list(_moving_air_rows(view, figures.layered.moving_air)))
    if figures.heat_loss:
        yield _heat_loss_section(figures.heat_loss)
    if paths := figures.heat_paths:
        title = translate("Conductivities from R = {resistance:.7g m²·K/W} by heat paths", resistance=paths.resistance)
        rows = [(name, f"λ = {format_quantity(value, '.3r W/(m·K)')}") for name, value in paths.conductivities.items()]
        yield Section("details", title, rows)
    if figures.block:
        yield _block_section(figures.block)
    if view.steady.cavities:
        yield _cavity_section(view, view.steady.cavities)
    if rows := list(_expanded_metal_rows(view)):
        yield Section("details", translate("Expanded metal"), rows)


def _layer_sections(view: ResultView, wall: Layered) -> Iterator[Section]:
    """Yield the table of layers. A terminal gets only two lines about the clear section of a panel."""
    layers, (inner, outer) = wall.layers, wall.surface_resistances
    names = [translate("inner surface"), *(layer.material for layer in layers), translate("outer surface")]
    thicknesses = [layer.thickness for layer in layers]
    shares = [inner / wall.resistance, *(layer.share for layer in layers), outer / wall.resistance, 1]
    table = tabulate(
        Column(translate("Layer"), [*names, translate("Total")]),
        Column("d", ["", *thicknesses, "", sum(thicknesses)], ".7g mm"),
        Column("λ", ["", *(layer.conductivity if layer.thickness else "" for layer in layers), "", ""], ".3r W/(m·K)"),
        Column("R", [inner, *(layer.resistance for layer in layers), outer, wall.resistance], ".3f m²·K/W"),
        Column(translate("Share"), [100 * share for share in shares], ".1f %"),
        Column("D", ["", *(layer.thermal_inertia for layer in layers), "", wall.thermal_inertia], ".2f"),
        Column(translate("Faces"), ["", *pairwise(wall.interface_temperatures), "", ""], view.temperature_format),
    )
    notes = []
    if ventilated := next((layer for layer in layers if layer.counted < 1), None):
        text = translatable("Ventilation: from {material} outward, {share:.2r %} of R counts (ISO 6946).")
        notes.append(translate(text, material=ventilated.material, share=100 * ventilated.counted))
    if wall.moving_air:
        notes.append(translate("This total is for still air; the R and U above include the heat that the air carries."))
    if view.dimension == 1:
        yield Section("details", translate("Layers"), tables=[table], notes=notes)
        return
    yield Section("details", translate("Layers of the clear section"), tables=[table], notes=notes, only_in="report")
    totals = f"R = {format_quantity(wall.resistance, '.3r m²·K/W')}"
    if wall.thermal_inertia is not None:
        totals += f", D = {format_number(wall.thermal_inertia, '.2f')}"
    parts = ", ".join(f"{layer.material} {format_quantity(100 * layer.share, '.0f %')}" for layer in layers)
    temperatures = format_list(wall.interface_temperatures, view.temperature_format)
    rows = [(translate("Layers"), f"{totals}; {parts}"), (translate("Faces and interfaces"), temperatures)]
    yield Section("details", translate("Clear section"), rows, only_in="terminal")


def _moving_air_rows(view: ResultView, air: MovingAir) -> Iterator[Row]:
    inlet, outlet, mean = map(view.temperature, (air.inlet_temperature, air.outlet_temperature, air.mean_temperature))
    text = translatable("enters at {inlet}, leaves at {outlet}; mean {mean}")
    yield translate("Air"), translate(text, inlet=inlet, outlet=outlet, mean=mean)
    yield translate("Conducted from inside"), format_quantity(air.conducted_in, ".3r3 W/m²")
    yield translate("Conducted to outside"), format_quantity(air.conducted_out, ".3r3 W/m²")
    yield translate("Carried by the air"), format_quantity(air.carried, ".3r3 W/m²")


def _heat_loss_section(loss: HeatLoss) -> Section:
    title, label = translate("Heat loss of the wall"), translate("Heat loss")
    if loss.heat_flow < 0:
        title, label = translate("Heat gain of the wall"), translate("Heat gain")
    text = translatable("{area:.7g m²} at {difference:.3r K}, add-ons {add_ons:.7g %}, position factor {factor:.7g}")
    difference, add_ons = loss.temperature_difference, 100 * loss.add_on
    basis = translate(text, area=loss.area, difference=difference, add_ons=add_ons, factor=loss.position_factor)
    rows = [(label, format_quantity(abs(loss.heat_flow), ".3r W")), (translate("Calculated for"), basis)]
    return Section("details", title, rows)


def _block_section(block: Block) -> Section:
    rows = [(translate("Solid fraction"), format_quantity(100 * block.solid_fraction, ".1f %"))]
    if block.effective_conductivity:
        rows.append((translate("Effective conductivity"), format_quantity(block.effective_conductivity, ".3r W/(m·K)")))
    if block.compressive_strength:
        text = translatable("about {strength:.3r MPa}; estimated from the solid fraction, and not confirmed by tests")
        rows.append((translate("Compressive strength"), translate(text, strength=block.compressive_strength)))
    routes, answers = block.routes.values(), {True: translate("yes"), False: translate("no"), None: None}
    target = translate("Reaches R = {target:.3r m²·K/W}", target=block.target_resistance)
    table = tabulate(
        Column(translate("Shortest solid route"), [translate(_ROUTES[name]) for name in block.routes]),
        Column(translate("Length"), [route.length for route in routes], ".0f mm"),
        Column("R", [route.resistance for route in routes], ".3r m²·K/W"),
        Column(target, [answers[route.passed] for route in routes]),
    )
    note = translate("The heat flow concentrates along a route with a lower R than the block as a whole.")
    has_weak_route = any(route.passed is False for route in routes)
    return Section("details", translate("Block"), rows, [table], [note] if has_weak_route else [])


def _cavity_section(view: ResultView, cavities: Sequence[Cavity]) -> Section:
    title = translate("Air cavities")
    if len(cavities) > _MOST_CAVITIES:
        conductivities: dict[str, list[float]] = {}
        for cavity in cavities:
            conductivities.setdefault(cavity.material, []).append(cavity.conductivity)
        table = tabulate(
            Column(translate("Material"), conductivities),
            Column(translate("Cavities"), map(len, conductivities.values()), "d"),
            Column(translate("Lowest λ"), map(min, conductivities.values()), ".3r W/(m·K)"),
            Column(translate("Highest λ"), map(max, conductivities.values()), ".3r W/(m·K)"),
        )
        return Section("details", title, tables=[table], notes=[translate("results.json lists each of them.")])
    table = tabulate(
        Column(translate("Material"), [cavity.material for cavity in cavities]),
        Column(translate("Centre"), [format_point(cavity.at) for cavity in cavities]),
        Column(translate("Depth × breadth"), map(_cavity_size, cavities), "> mm"),
        Column(translate("Walls"), [cavity.wall_temperatures for cavity in cavities], view.temperature_format),
        Column("λ", [cavity.conductivity for cavity in cavities], ".3r W/(m·K)"),
    )
    # The joint of a panel has many small cavities, which would crowd a terminal.
    return Section("details", title, tables=[table], only_in="report" if view.figures.declared else None)


def _cavity_size(cavity: Cavity) -> str:
    sizes = (round(size, 1) if size else size for size in (cavity.depth, cavity.breadth))
    return " × ".join(format_number(size, ".7g mm") for size in sizes)


def _expanded_metal_rows(view: ResultView) -> Iterator[Row]:
    text = translatable("{metal:.3r %} metal; conducts {across:.3r %} of a solid sheet across, {along:.3r %} along")
    for name, material in view.figures.materials.items():
        solid, relative = material.solid_fraction, material.relative_conductance
        if solid and relative:
            yield name, translate(text, metal=100 * solid, across=100 * relative.across, along=100 * relative.along)
