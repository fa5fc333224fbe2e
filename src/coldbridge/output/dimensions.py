"""The geometry of a case as a table for its report, with every dimension as it was given."""

from collections.abc import Iterator, Sequence

from coldbridge.case.panel import Panel, Reinforcement, Skin
from coldbridge.case.schema import Case
from coldbridge.case.shapes import Block, Layer, Region
from coldbridge.output.outcome import Outcome
from coldbridge.output.summary.numbers import given
from coldbridge.output.summary.parts import Row, Section

_MOST_REGIONS = 60
_MOST_POINTS = 16


def geometry_section(outcome: Outcome) -> Section:
    case = outcome.case
    rows = [*_extent(outcome), *_base(case)]
    rows += [_region(number, each) for number, each in enumerate(case.regions[:_MOST_REGIONS], 1)]
    if case.probes:
        rows.append(("Probes", "; ".join(f"{name} {_points([at])}" for name, at in case.probes.items())))
    notes = []
    if case.panel or case.block:
        notes.append("x runs across the width, and y from the inner face outward.")
    if case.regions:
        notes.append("Coordinates are in mm. Each region is painted over the earlier ones.")
    if len(case.regions) > _MOST_REGIONS:
        notes.append(f"The case file lists all {len(case.regions)} regions.")
    return Section("details", "Geometry", rows, notes=notes)


def _extent(outcome: Outcome) -> Iterator[Row]:
    if outcome.case.layers or (result := outcome.solution.on_mesh) is None:
        yield "Model", "layers from inside to outside; results are per m²"
        return
    points = 1000 * result.steady.system.space.points
    sizes = " × ".join(given(round(each, 2)) for each in points.max(axis=0) - points.min(axis=0))
    kind = "3D" if points.shape[1] == 3 else "2D section"
    yield "Model", f"{kind}, {sizes} mm overall" + ("" if kind == "3D" else "; results are per m of length")


def _base(case: Case) -> Iterator[Row]:
    if case.panel:
        yield from _panel(case.panel)
    if case.block:
        yield from _block(case.block)
    for number, layer in enumerate(case.layers or (), 1):
        yield f"Layer {number}", _layer(layer)
    if case.mesh:
        yield "Mesh file", f"{case.mesh.file.name}, in {case.mesh.unit}"
    if case.drawing:
        yield "Drawing", case.drawing.file.name
    if names := (case.mesh and case.mesh.groups) or (case.drawing and case.drawing.layers):
        yield "Names in the file", ", ".join(f"{theirs} is {ours}" for theirs, ours in names.items())


def _sheet(sheet: Skin | Layer) -> str:
    return f"{given(sheet.thickness)} mm {sheet.material}"


def _layer(layer: Layer) -> str:
    if flow := layer.air_flow:
        return f"{_sheet(layer)}, {given(flow.mass_flow)} kg/s per m over a height of {given(flow.height)} mm"
    if isinstance(layer.ventilation, float):
        return f"{_sheet(layer)}, openings of {given(layer.ventilation)} mm²/m"
    return _sheet(layer) + (f", ventilation: {layer.ventilation}" if layer.ventilation else "")


def _panel(panel: Panel) -> Iterator[Row]:
    core, (inner, outer) = panel.core, panel.skins
    lamellae = f", in lamellae {given(core.lamella_width)} mm wide" if core.lamella_width else ""
    yield "Inner skin", _sheet(inner)
    yield "Core", f"{given(core.thickness)} mm {' / '.join(core.materials)}{lamellae}"
    yield "Outer skin", _sheet(outer)
    if ribs := panel.ribs:
        widths = f"{given(ribs.base_width)} mm at the foot and {given(ribs.crest_width)} mm at the crest"
        yield "Ribs", f"{given(ribs.height)} mm high every {given(ribs.pitch)} mm, {widths}"
    for member in panel.reinforcement:
        yield from _member(member)
    if joint := panel.joint:
        gap = f"{given(joint.gap)} mm gap of {joint.material}" if joint.gap else "no gap"
        seal = f", sealed with {given(joint.seal.depth)} mm of {joint.seal.material}" if joint.seal else ""
        yield "Joint, half at each edge", f"{gap}, skins folded in by {given(joint.fold)} mm{seal}"
    for each in panel.fastener:
        yield "Fasteners", f"{each.material}, diameter {given(each.diameter)} mm, at (x, z) = {_points(each.at)} mm"


def _member(member: Reinforcement) -> Iterator[Row]:
    place = "every joint"
    if member.at != "every-joint":
        place = f"x = {', '.join(map(given, member.at if isinstance(member.at, tuple) else [member.at]))} mm"
    flanges = f", flanges {given(member.flange_width)} mm wide" if member.shape != "strip" else ""
    yield f"Member: {member.shape}", f"{given(member.thickness)} mm {member.material}{flanges}, at {place}"
    if lattice := member.expanded_metal:
        cell = f"{given(lattice.long_way)} × {given(lattice.short_way)} mm, strands {given(lattice.strand_width)} mm"
        model = "homogenised" if lattice.model == "homogenised" else "every strand meshed"
        yield "Its expanded metal", f"{cell}, long way {lattice.long_way_runs} the panel; {model}"
    if (liner := member.liner) and liner.thickness:
        skins = "both skins" if liner.side == "both" else f"the {liner.side} skin"
        yield "Its liner", f"{given(liner.thickness)} mm {liner.material}, {given(liner.width)} mm wide, at {skins}"


def _block(block: Block) -> Iterator[Row]:
    voids = block.voids
    size = " × ".join(map(given, voids.size)) if voids.size else f"diameter {given(voids.diameter)}"
    pattern = f"{voids.rows} {'staggered ' * voids.staggered}rows of {voids.per_row}"
    yield "Block", f"{block.material}, {given(block.width)} mm wide and {given(block.depth)} mm deep"
    yield "Voids", f"{voids.material}, {size} mm, {pattern}"


def _region(number: int, region: Region) -> Row:
    parts = [f"{axis} {' to '.join(map(given, getattr(region, axis)))}" for axis in region.given("x", "y", "z")]
    if region.polygon:
        parts.append(f"polygon {_points(region.polygon)}")
    if circle := region.circle:
        parts.append(f"circle of diameter {given(circle.diameter)} about {_points([circle.centre])}")
    if sheet := region.sheet:
        parts.append(f"sheet {given(sheet.thickness)} thick along {_points(sheet.path)}")
    parts += [f"{each.count} times in steps of {_points([each.step])}" for each in region.repeats]
    if region.surface_resistance is not None:
        parts.append(f"surface resistance {given(region.surface_resistance)} m²·K/W")
    return f"{number}. {region.material or f'{region.environment} (environment)'}", "; ".join(parts)


def _points(points: Sequence[Sequence[float]]) -> str:
    shown = ", ".join(f"({', '.join(map(given, each))})" for each in points[:_MOST_POINTS])
    return shown + (f" and {len(points) - _MOST_POINTS} more" if len(points) > _MOST_POINTS else "")
