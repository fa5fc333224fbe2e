"""The geometry of a case as a table for its report, with every dimension as it was given."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from coldbridge.case.connections import Fastener, Joint
from coldbridge.case.panel import Panel, Reinforcement
from coldbridge.case.profiles import PROFILES
from coldbridge.case.shapes import Block, Crop, DrawingImport, Layer, MeshImport, Region
from coldbridge.output.outcome import Outcome
from coldbridge.output.summary.numbers import given
from coldbridge.output.summary.parts import Row, Section
from coldbridge.words import in_a_row, say, template

_MOST_REGIONS = 60
_MOST_POINTS = 16
_LINED = {
    "both": template("{0}, {1:.7g} mm wide, at both skins"),
    "inner": template("{0}, {1:.7g} mm wide, at the inner skin"),
    "outer": template("{0}, {1:.7g} mm wide, at the outer skin"),
}
_JOINTS = {
    "butt": template("Joint, half at each edge"),
    "tongue-and-groove": template("Joint: tongue and groove"),
    "hidden-fix": template("Joint: hidden fix"),
    "side-lap": template("Joint: side lap"),
}
_VENTILATED = {
    "unventilated": template("{0}, unventilated"),
    "slightly": template("{0}, slightly ventilated"),
    "well": template("{0}, well ventilated"),
}


def geometry_section(outcome: Outcome) -> Section:
    case, geometry = outcome.case, outcome.solution.model.geometry
    rows = [(say("Model"), _extent(outcome))]
    if describe := _KINDS.get(case._kind()):
        rows += describe(getattr(case, case._kind()))
    rows += [_region(number, region) for number, region in enumerate(case.regions[:_MOST_REGIONS], 1)]
    rows += [
        (say("Contact"), say("{0} and {1}, {2:.7g} m²·K/W", *contact.between, contact.resistance))
        for contact in case.contacts
    ]
    if case.probes:
        rows.append((say("Probes"), "; ".join(f"{name} {_points([at])}" for name, at in case.probes.items())))
    notes = []
    if geometry.module or geometry.hollow:
        notes.append(say("x runs across the width, and y from the inner face outward."))
    if geometry.module and geometry.module.start:
        notes.append(say("The model is one width with the joint at x = 0. To its left lies the panel before."))
    if case.regions:
        notes.append(say("Coordinates are in mm. Each region is painted over the earlier ones."))
    if len(case.regions) > _MOST_REGIONS:
        notes.append(say("The case file lists all {0} regions.", len(case.regions)))
    return Section("details", say("Geometry"), rows, notes=notes)


def _extent(outcome: Outcome) -> str:
    if outcome.figures.dimension == 1:
        return say("layers from inside to outside; results are per m²")
    sizes = " × ".join(map(given, np.ptp(1000 * outcome.on_mesh.meshed.mesh.bounds(), axis=0).round(2)))
    if outcome.figures.dimension == 2:
        return say("2D section, {0} mm overall; results are per m of length", sizes)
    return say("3D, {0} mm overall", sizes)


def _sheet(thickness: float, material: str) -> str:
    return say("{0:.7g} mm {1}", thickness, material)


def _layers(layers: Sequence[Layer]) -> Iterator[Row]:
    for number, layer in enumerate(layers, 1):
        words = _sheet(layer.thickness, layer.material)
        if flow := layer.air_flow:
            words = say("{0}, {1:.7g} kg/s per m over a height of {2:.7g} mm", words, flow.mass_flow, flow.height)
        elif isinstance(layer.ventilation, float):
            words = say("{0}, openings of {1:.7g} mm²/m", words, layer.ventilation)
        elif layer.ventilation:
            words = say(_VENTILATED[layer.ventilation], words)
        yield say("Layer {0}", number), words


def _panel(panel: Panel) -> Iterator[Row]:
    (inner, outer), lamellae = panel.skins, panel.core.lamella_width
    core = _sheet(panel.core.thickness, " / ".join(panel.core.materials))
    yield say("Inner skin"), _sheet(inner.thickness, inner.material)
    yield say("Core"), say("{0}, in lamellae {1:.7g} mm wide", core, lamellae) if lamellae else core
    yield say("Outer skin"), _sheet(outer.thickness, outer.material)
    if ribs := panel.ribs:
        profile = map(given, (ribs.height, ribs.pitch, ribs.base_width, ribs.crest_width))
        yield say("Ribs"), say("{0} mm high every {1} mm, {2} mm at the foot and {3} mm at the crest", *profile)
    for member in panel.reinforcement:
        yield from _member(member)
    if joint := panel.joint:
        yield say(_JOINTS[joint.kind]), ", ".join(_joint(joint))
    for screw in panel.fastener:
        yield say("Hidden fasteners") if screw.hidden else say("Fasteners"), "; ".join(_screw(screw))
    for own in panel.support:
        title = say("solid") if own.shape == "solid" else say(PROFILES[own.shape].title)
        parts = [_sheet(own.thickness, own.material) if own.thickness else own.material]
        parts.append(say("{0:.7g} mm deep and {1:.7g} mm wide", own.depth, own.flange_width))
        parts += [say("lips of {0:.7g} mm", own.lip)] if own.lip else []
        yield say("Support: {0}", title), ", ".join([*parts, say("at z = {0} mm", _numbers(own.at))])
    if panel.span:
        yield say("Span"), f"{given(panel.span)} mm"


def _numbers(values: Any) -> str:
    return in_a_row(map(given, np.atleast_1d(values)))


def _joint(joint: Joint) -> Iterator[str]:
    yield say("{0:.7g} mm gap of {1}", joint.gap, joint.material) if joint.gap else say("no gap")
    if joint.fold:
        yield say("skins folded in by {0:.7g} mm", joint.fold)
    if own := joint.tongue:
        yield say("tongue {0:.7g} × {1:.7g} mm, {2:.7g} mm from the face", own.length, own.thickness, own.inset)
    if nose := joint.nose:
        yield say("nose {0:.7g} × {1:.7g} mm over {2:.7g} mm of air", nose.length, nose.thickness, nose.clearance)
    if joint.seal:
        yield say("sealed with {0:.7g} mm of {1}", joint.seal.depth, joint.seal.material)


def _screw(screw: Fastener) -> Iterator[str]:
    yield say("{0}, diameter {1} mm, at (x, z) = {2} mm", screw.material, given(screw.diameter), _points(screw.at))
    for name, disc in ((say("head"), screw.head), (say("washer"), screw.washer)):
        if disc:
            yield f"{name} Ø {given(disc.diameter)} × {_sheet(disc.thickness, disc.material or screw.material)}"
    if plate := screw.plate:
        sheet = _sheet(plate.thickness, plate.material or screw.material)
        yield say("plate {0:.7g} × {1:.7g} × {2}", plate.width, plate.length, sheet)
    if screw.tip:
        yield say("{0:.7g} mm beyond the inner face", screw.tip)


def _member(member: Reinforcement) -> Iterator[Row]:
    parts = [_sheet(member.thickness, member.material)]
    parts += [say("flanges {0:.7g} mm wide", member.flange_width)] if member.profile.has_flanges else []
    parts += [say("lips of {0:.7g} mm", member.lip)] if member.lip else []
    if member.at == "every-joint":
        parts.append(say("at every joint"))
    else:
        parts.append(say("at x = {0} mm", _numbers(member.at)))
    yield say("Member: {0}", say(member.profile.title)), ", ".join(parts)
    if lattice := member.expanded_metal:
        cell = say(
            "{0:.7g} × {1:.7g} mm, strands {2:.7g} mm", lattice.long_way, lattice.short_way, lattice.strand_width
        )
        way = say("long way along the panel") if lattice.long_way_runs == "along" else say("long way across the panel")
        model = say("homogenised") if lattice.model == "homogenised" else say("every strand meshed")
        yield say("Its expanded metal"), f"{cell}, {way}; {model}"
    if slots := member.slots:
        sizes = slots.rows, slots.row_pitch, slots.length, slots.width, slots.pitch
        yield (
            say("Its slots"),
            say("{0} rows {1:.7g} mm apart, each slot {2:.7g} × {3:.7g} mm, every {4:.7g} mm", *sizes),
        )
    if (liner := member.liner) and liner.thickness:
        yield say("Its liner"), say(_LINED[liner.side], _sheet(liner.thickness, liner.material), liner.width)


def _block(block: Block) -> Iterator[Row]:
    voids = block.voids
    size = " × ".join(map(given, voids.size)) + " mm" if voids.size else say("diameter {0:.7g} mm", voids.diameter)
    rows = say("{0} rows of {1}", voids.rows, voids.per_row)
    staggered = say("{0} staggered rows of {1}", voids.rows, voids.per_row)
    yield say("Block"), say("{0}, {1:.7g} mm wide and {2:.7g} mm deep", block.material, block.width, block.depth)
    yield say("Voids"), f"{voids.material}, {size}, {staggered if voids.staggered else rows}"


def _mesh(mesh: MeshImport) -> list[Row]:
    return [(say("Mesh file"), say("{0}, in {1}", mesh.file.name, mesh.unit)), *_names(mesh.groups)]


def _drawing(drawing: DrawingImport) -> list[Row]:
    rows = [(say("Drawing"), drawing.file.name), *_names(drawing.layers)]
    if crop := drawing.crop:
        rows.append((say("Cropped to"), "; ".join(_ranges(crop))))
    return [*rows, (say("Its enclosed voids"), drawing.voids)] if drawing.voids else rows


def _ranges(table: Region | Crop) -> list[str]:
    return [say("{0} {1:.7g} to {2:.7g}", axis, *getattr(table, axis)) for axis in table.given("x", "y", "z")]


def _names(names: Mapping[str, str]) -> list[Row]:
    return [(say("Names in the file"), ", ".join(say("{0} is {1}", *pair) for pair in names.items()))] if names else []


_KINDS: dict[str, Callable[[Any], Iterable[Row]]] = {
    "layers": _layers, "panel": _panel, "block": _block, "mesh": _mesh, "drawing": _drawing
}  # fmt: skip


def _region(number: int, region: Region) -> Row:
    parts = _ranges(region)
    if region.line:
        parts.append(say("line along {0}", _points(region.line)))
    if region.polygon:
        parts.append(say("polygon {0}", _points(region.polygon)))
    if circle := region.circle:
        parts.append(say("circle of diameter {0:.7g} about {1}", circle.diameter, _points([circle.centre])))
    if sheet := region.sheet:
        parts.append(say("sheet {0:.7g} thick along {1}", sheet.thickness, _points(sheet.path)))
    if sheet and sheet.bend_radius:
        parts.append(say("bend radius {0:.7g}", sheet.bend_radius))
    parts += [say("{0} times in steps of {1}", repeat.count, _points([repeat.step])) for repeat in region.repeats]
    if region.surface_resistance is not None:
        parts.append(say("surface resistance {0:.7g} m²·K/W", region.surface_resistance))
    parts += [say("under the solids")] * region.under + [say("cut out")] * region.cut_out
    name = say("{0} (environment)", region.environment) if region.environment else region.material or say("adiabatic")
    return f"{number}. {name}", "; ".join(parts)


def _points(points: Sequence[Sequence[float]]) -> str:
    shown = ", ".join(f"({in_a_row(map(given, point))})" for point in points[:_MOST_POINTS])
    return say("{0} and {1} more", shown, len(points) - _MOST_POINTS) if len(points) > _MOST_POINTS else shown
