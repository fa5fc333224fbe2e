"""The geometry of a case as a table for its report, with every dimension as it was given."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from coldbridge.case.connections import Fastener, Joint
from coldbridge.case.panel import Panel, Reinforcement
from coldbridge.case.profiles import PROFILES
from coldbridge.case.shapes import Block, Crop, DrawingImport, Layer, MeshImport, Region
from coldbridge.i18n import join_numbers, translatable, translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.summary.numbers import given
from coldbridge.output.summary.parts import Row, Section

_MOST_REGIONS = 60
_MOST_POINTS = 16
_LINED = {
    "both": translatable("{0}, {1:.7g} mm wide, at both skins"),
    "inner": translatable("{0}, {1:.7g} mm wide, at the inner skin"),
    "outer": translatable("{0}, {1:.7g} mm wide, at the outer skin"),
}
_JOINTS = {
    "butt": translatable("Joint, half at each edge"),
    "tongue-and-groove": translatable("Joint: tongue and groove"),
    "hidden-fix": translatable("Joint: hidden fix"),
    "side-lap": translatable("Joint: side lap"),
}
_VENTILATED = {
    "unventilated": translatable("{0}, unventilated"),
    "slightly": translatable("{0}, slightly ventilated"),
    "well": translatable("{0}, well ventilated"),
}


def geometry_section(outcome: Outcome) -> Section:
    case, geometry = outcome.case, outcome.solution.model.geometry
    rows = [(translate("Model"), _extent(outcome))]
    if describe := _KINDS.get(case._kind()):
        rows += describe(getattr(case, case._kind()))
    rows += [_region(number, region) for number, region in enumerate(case.regions[:_MOST_REGIONS], 1)]
    rows += [
        (translate("Contact"), translate("{0} and {1}, {2:.7g} m²·K/W", *contact.between, contact.resistance))
        for contact in case.contacts
    ]
    if case.probes:
        rows.append((translate("Probes"), "; ".join(f"{name} {_points([at])}" for name, at in case.probes.items())))
    notes = []
    if geometry.module or geometry.hollow:
        notes.append(translate("x runs across the width, and y from the inner face outward."))
    if geometry.module and geometry.module.start:
        notes.append(translate("The model is one width with the joint at x = 0. To its left lies the panel before."))
    if case.regions:
        notes.append(translate("Coordinates are in mm. Each region is painted over the earlier ones."))
    if len(case.regions) > _MOST_REGIONS:
        notes.append(translate("The case file lists all {0} regions.", len(case.regions)))
    return Section("details", translate("Geometry"), rows, notes=notes)


def _extent(outcome: Outcome) -> str:
    if outcome.figures.dimension == 1:
        return translate("layers from inside to outside; results are per m²")
    sizes = " × ".join(map(given, np.ptp(1000 * outcome.on_mesh.meshed.mesh.bounds(), axis=0).round(2)))
    if outcome.figures.dimension == 2:
        return translate("2D section, {0} mm overall; results are per m of length", sizes)
    return translate("3D, {0} mm overall", sizes)


def _sheet(thickness: float, material: str) -> str:
    return translate("{0:.7g} mm {1}", thickness, material)


def _layers(layers: Sequence[Layer]) -> Iterator[Row]:
    for number, layer in enumerate(layers, 1):
        words = _sheet(layer.thickness, layer.material)
        if flow := layer.air_flow:
            words = translate("{0}, {1:.7g} kg/s per m over a height of {2:.7g} mm", words, flow.mass_flow, flow.height)
        elif isinstance(layer.ventilation, float):
            words = translate("{0}, openings of {1:.7g} mm²/m", words, layer.ventilation)
        elif layer.ventilation:
            words = translate(_VENTILATED[layer.ventilation], words)
        yield translate("Layer {0}", number), words


def _panel(panel: Panel) -> Iterator[Row]:
    (inner, outer), lamellae = panel.skins, panel.core.lamella_width
    core = _sheet(panel.core.thickness, " / ".join(panel.core.materials))
    yield translate("Inner skin"), _sheet(inner.thickness, inner.material)
    yield translate("Core"), translate("{0}, in lamellae {1:.7g} mm wide", core, lamellae) if lamellae else core
    yield translate("Outer skin"), _sheet(outer.thickness, outer.material)
    if ribs := panel.ribs:
        profile = map(given, (ribs.height, ribs.pitch, ribs.base_width, ribs.crest_width))
        yield (
            translate("Ribs"),
            translate("{0} mm high every {1} mm, {2} mm at the foot and {3} mm at the crest", *profile),
        )
    for member in panel.reinforcement:
        yield from _member(member)
    if joint := panel.joint:
        yield translate(_JOINTS[joint.kind]), ", ".join(_joint(joint))
    for screw in panel.fastener:
        yield translate("Hidden fasteners") if screw.hidden else translate("Fasteners"), "; ".join(_screw(screw))
    for own in panel.support:
        title = translate("solid") if own.shape == "solid" else translate(PROFILES[own.shape].title)
        parts = [_sheet(own.thickness, own.material) if own.thickness else own.material]
        parts.append(translate("{0:.7g} mm deep and {1:.7g} mm wide", own.depth, own.flange_width))
        parts += [translate("lips of {0:.7g} mm", own.lip)] if own.lip else []
        yield translate("Support: {0}", title), ", ".join([*parts, translate("at z = {0} mm", _numbers(own.at))])
    if panel.span:
        yield translate("Span"), f"{given(panel.span)} mm"


def _numbers(values: Any) -> str:
    return join_numbers(map(given, np.atleast_1d(values)))


def _joint(joint: Joint) -> Iterator[str]:
    yield translate("{0:.7g} mm gap of {1}", joint.gap, joint.material) if joint.gap else translate("no gap")
    if joint.fold:
        yield translate("skins folded in by {0:.7g} mm", joint.fold)
    if own := joint.tongue:
        yield translate("tongue {0:.7g} × {1:.7g} mm, {2:.7g} mm from the face", own.length, own.thickness, own.inset)
    if nose := joint.nose:
        yield translate("nose {0:.7g} × {1:.7g} mm over {2:.7g} mm of air", nose.length, nose.thickness, nose.clearance)
    if joint.seal:
        yield translate("sealed with {0:.7g} mm of {1}", joint.seal.depth, joint.seal.material)


def _screw(screw: Fastener) -> Iterator[str]:
    yield translate(
        "{0}, diameter {1} mm, at (x, z) = {2} mm", screw.material, given(screw.diameter), _points(screw.at)
    )
    for name, disc in ((translate("head"), screw.head), (translate("washer"), screw.washer)):
        if disc:
            yield f"{name} Ø {given(disc.diameter)} × {_sheet(disc.thickness, disc.material or screw.material)}"
    if plate := screw.plate:
        sheet = _sheet(plate.thickness, plate.material or screw.material)
        yield translate("plate {0:.7g} × {1:.7g} × {2}", plate.width, plate.length, sheet)
    if screw.tip:
        yield translate("{0:.7g} mm beyond the inner face", screw.tip)


def _member(member: Reinforcement) -> Iterator[Row]:
    parts = [_sheet(member.thickness, member.material)]
    parts += [translate("flanges {0:.7g} mm wide", member.flange_width)] if member.profile.has_flanges else []
    parts += [translate("lips of {0:.7g} mm", member.lip)] if member.lip else []
    if member.at == "every-joint":
        parts.append(translate("at every joint"))
    else:
        parts.append(translate("at x = {0} mm", _numbers(member.at)))
    yield translate("Member: {0}", translate(member.profile.title)), ", ".join(parts)
    if lattice := member.expanded_metal:
        cell = translate(
            "{0:.7g} × {1:.7g} mm, strands {2:.7g} mm", lattice.long_way, lattice.short_way, lattice.strand_width
        )
        way = (
            translate("long way along the panel")
            if lattice.long_way_runs == "along"
            else translate("long way across the panel")
        )
        model = translate("homogenised") if lattice.model == "homogenised" else translate("every strand meshed")
        yield translate("Its expanded metal"), f"{cell}, {way}; {model}"
    if slots := member.slots:
        sizes = slots.rows, slots.row_pitch, slots.length, slots.width, slots.pitch
        yield (
            translate("Its slots"),
            translate("{0} rows {1:.7g} mm apart, each slot {2:.7g} × {3:.7g} mm, every {4:.7g} mm", *sizes),
        )
    if (liner := member.liner) and liner.thickness:
        yield (
            translate("Its liner"),
            translate(_LINED[liner.side], _sheet(liner.thickness, liner.material), liner.width),
        )


def _block(block: Block) -> Iterator[Row]:
    voids = block.voids
    size = (
        " × ".join(map(given, voids.size)) + " mm" if voids.size else translate("diameter {0:.7g} mm", voids.diameter)
    )
    rows = translate("{0} rows of {1}", voids.rows, voids.per_row)
    staggered = translate("{0} staggered rows of {1}", voids.rows, voids.per_row)
    yield (
        translate("Block"),
        translate("{0}, {1:.7g} mm wide and {2:.7g} mm deep", block.material, block.width, block.depth),
    )
    yield translate("Voids"), f"{voids.material}, {size}, {staggered if voids.staggered else rows}"


def _mesh(mesh: MeshImport) -> list[Row]:
    return [(translate("Mesh file"), translate("{0}, in {1}", mesh.file.name, mesh.unit)), *_names(mesh.groups)]


def _drawing(drawing: DrawingImport) -> list[Row]:
    rows = [(translate("Drawing"), drawing.file.name), *_names(drawing.layers)]
    if crop := drawing.crop:
        rows.append((translate("Cropped to"), "; ".join(_ranges(crop))))
    return [*rows, (translate("Its enclosed voids"), drawing.voids)] if drawing.voids else rows


def _ranges(table: Region | Crop) -> list[str]:
    return [translate("{0} {1:.7g} to {2:.7g}", axis, *getattr(table, axis)) for axis in table.given("x", "y", "z")]


def _names(names: Mapping[str, str]) -> list[Row]:
    return (
        [(translate("Names in the file"), ", ".join(translate("{0} is {1}", *pair) for pair in names.items()))]
        if names
        else []
    )


_KINDS: dict[str, Callable[[Any], Iterable[Row]]] = {
    "layers": _layers, "panel": _panel, "block": _block, "mesh": _mesh, "drawing": _drawing
}  # fmt: skip


def _region(number: int, region: Region) -> Row:
    parts = _ranges(region)
    if region.line:
        parts.append(translate("line along {0}", _points(region.line)))
    if region.polygon:
        parts.append(translate("polygon {0}", _points(region.polygon)))
    if circle := region.circle:
        parts.append(translate("circle of diameter {0:.7g} about {1}", circle.diameter, _points([circle.centre])))
    if sheet := region.sheet:
        parts.append(translate("sheet {0:.7g} thick along {1}", sheet.thickness, _points(sheet.path)))
    if sheet and sheet.bend_radius:
        parts.append(translate("bend radius {0:.7g}", sheet.bend_radius))
    parts += [translate("{0} times in steps of {1}", repeat.count, _points([repeat.step])) for repeat in region.repeats]
    if region.surface_resistance is not None:
        parts.append(translate("surface resistance {0:.7g} m²·K/W", region.surface_resistance))
    parts += [translate("under the solids")] * region.under + [translate("cut out")] * region.cut_out
    name = (
        translate("{0} (environment)", region.environment)
        if region.environment
        else region.material or translate("adiabatic")
    )
    return f"{number}. {name}", "; ".join(parts)


def _points(points: Sequence[Sequence[float]]) -> str:
    shown = ", ".join(f"({join_numbers(map(given, point))})" for point in points[:_MOST_POINTS])
    return translate("{0} and {1} more", shown, len(points) - _MOST_POINTS) if len(points) > _MOST_POINTS else shown
