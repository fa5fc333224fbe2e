"""The geometry of a case as a table for its report, with every dimension as it was given."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import BaseModel

from coldbridge.case.elements import Element
from coldbridge.case.panel import Panel, Reinforcement
from coldbridge.case.profiles import PROFILES
from coldbridge.case.shapes import Block, Crop, DrawingImport, Layer, MeshImport, Region
from coldbridge.i18n import environment_name, format_number, format_quantity, translatable, translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.summary.parts import Row, Section, format_cell
from coldbridge.output.summary.phrases import format_list, join_with_and

_MOST_REGIONS = 60
"""More regions than this would take pages, so the report refers to the case file for the rest."""
_MOST_POINTS = 16
"""The same limit for the points of one polygon, line or group of fasteners."""
_LINERS = {
    "both": translatable("{thickness:.7g mm} {material}, {width:.7g mm} wide, at both skins"),
    "inner": translatable("{thickness:.7g mm} {material}, {width:.7g mm} wide, at the inner skin"),
    "outer": translatable("{thickness:.7g mm} {material}, {width:.7g mm} wide, at the outer skin"),
}
_JOINTS = {
    "butt": translatable("Joint, half at each edge"),
    "tongue-and-groove": translatable("Joint: tongue and groove"),
    "hidden-fix": translatable("Joint: hidden fix"),
    "side-lap": translatable("Joint: side lap"),
}
_ELEMENT_JOINTS = {
    "mitre": translatable("mitred"),
    "butt": translatable("butted"),
    "square": translatable("cut square"),
}
_SECTIONS = {"angle": translatable("angle"), "top-hat": translatable("top hat")}
"""The titles of the sections that no member of a panel has."""
_VENTILATION = {
    "unventilated": translatable("unventilated"),
    "slightly": translatable("slightly ventilated"),
    "well": translatable("well ventilated"),
}
_PHRASES = {
    "air_flow": translatable("{mass_flow:.7g kg/(s·m)} of air over a height of {height:.7g mm}"),
    "lamella_width": translatable("in lamellae {lamella_width:.7g mm} wide"),
    "ribs": translatable(
        "{height:.7g mm} high every {pitch:.7g mm}, foot {base_width:.7g mm} wide, crest {crest_width:.7g mm} wide"
    ),
    "flange_width": translatable("flanges {flange_width:.7g mm} wide"),
    "depth": translatable("{depth:.7g mm} deep and {flange_width:.7g mm} wide"),
    "lip": translatable("lips of {lip:.7g mm}"),
    "slots": translatable(
        "{rows} rows {row_pitch:.7g mm} apart, each slot {length:.7g mm} × {width:.7g mm}, every {pitch:.7g mm}"
    ),
    "gap": translatable("{gap:.7g mm} gap of {material}"),
    "fold": translatable("skins folded in by {fold:.7g mm}"),
    "tongue": translatable("tongue {length:.7g mm} × {thickness:.7g mm}, {inset:.7g mm} from the face"),
    "nose": translatable("nose {length:.7g mm} × {thickness:.7g mm} over {clearance:.7g mm} of air"),
    "seal": translatable("sealed with {depth:.7g mm} of {material}"),
    "head": translatable("head Ø {diameter:.7g mm} × {thickness:.7g mm} {material}"),
    "washer": translatable("washer Ø {diameter:.7g mm} × {thickness:.7g mm} {material}"),
    "plate": translatable("plate {width:.7g mm} × {length:.7g mm} × {thickness:.7g mm} {material}"),
    "tip": translatable("{tip:.7g mm} beyond the inner face"),
    "diameter": translatable("diameter {diameter:.7g mm}"),
    "rows": translatable("{rows} rows of {per_row}"),
    "staggered": translatable("{rows} staggered rows of {per_row}"),
    "circle": translatable("circle of diameter {diameter:.7g mm} about {centre:.7g mm}"),
    "bend_radius": translatable("bend radius {bend_radius:.7g mm}"),
    "overhang": translatable("overhang {overhang:.7g mm}"),
    "fill": translatable("filled with {fill}"),
    "flange_thickness": translatable("flanges {flange_thickness:.7g mm} thick"),
    "brim": translatable("brims {brim:.7g mm}"),
    "mirrored": translatable("mirrored"),
    "angle": translatable("turned by {angle:.7g}°"),
    "under": translatable("under the solids"),
    "cut_out": translatable("cut out"),
}
"""The phrase that describes each key of a case. Its places are keys too: see `_places`."""


def geometry_section(outcome: Outcome) -> Section:
    """Describe the model, its parts, its contacts and its probes."""
    case, geometry = outcome.case, outcome.solution.model.geometry
    rows = [(translate("Model"), _describe_model(outcome))]
    rows += _layer_rows(case.layers or ())
    rows += _panel_rows(case.panel) if case.panel else ()
    rows += [row for number, element in enumerate(case.elements or (), 1) for row in _element_rows(number, element)]
    rows += _block_rows(case.block) if case.block else ()
    rows += _mesh_rows(case.mesh) if case.mesh else ()
    rows += _drawing_rows(case.drawing) if case.drawing else ()
    rows += [_region_row(number, region) for number, region in enumerate(case.regions[:_MOST_REGIONS], 1)]
    for contact in case.contacts:
        resistance = format_quantity(contact.resistance, ".7g m²·K/W")
        rows.append((translate("Contact"), f"{join_with_and(contact.between)}, {resistance}"))
    if case.probes:
        rows.append((translate("Probes"), "; ".join(f"{name} {_points([at])}" for name, at in case.probes.items())))
    notes = []
    if geometry.module or geometry.hollow:
        notes.append(translate("x runs across the width, and y from the inner face outward."))
    if geometry.module and geometry.module.start:
        notes.append(translate("The model is one panel wide. Its joint with the previous panel is at x = 0."))
    if case.regions:
        notes.append(translate("Coordinates are in {unit:mm}. Where regions overlap, the later one applies."))
    if len(case.regions) > _MOST_REGIONS:
        notes.append(translate("The case file lists all {count} regions.", count=len(case.regions)))
    return Section("details", translate("Geometry"), rows, notes=notes)


def _describe_model(outcome: Outcome) -> str:
    if outcome.figures.dimension == 1:
        return translate("layers from inside to outside; results are per {unit:m²}")
    size = _size(np.ptp(1000 * outcome.on_mesh.meshed.mesh.bounds(), axis=0).round(2))
    if outcome.figures.dimension == 2:
        return translate("2D section, {size} overall; results are per {unit:m} of length", size=size)
    return translate("3D, {size} overall", size=size)


def _phrases(table: BaseModel, *keys: str) -> list[str]:
    """Describe these keys of a table of the case. Keys that are unset, zero or false are left out."""
    return [translate(_PHRASES[key], **_places(table, getattr(table, key))) for key in keys if getattr(table, key)]


def _places(table: BaseModel, value: object) -> dict[str, Any]:
    """Return the keys of a table. If `value` is a table within it, such as a washer, the keys set there come first."""
    inner = dict(value) if isinstance(value, BaseModel) else {}
    return dict(table) | {key: setting for key, setting in inner.items() if setting is not None}


def _sheet(thickness: float, material: str) -> str:
    return translate("{thickness:.7g mm} {material}", thickness=thickness, material=material)


def _size(lengths: Iterable[float]) -> str:
    """Write lengths, mm, as "48 × 20 mm"."""
    *others, last = lengths
    return " × ".join([*(format_number(length, ".7g mm") for length in others), format_quantity(last, ".7g mm")])


def _points(points: Sequence[Sequence[float]]) -> str:
    """Write points, mm, without their unit."""
    shown = ", ".join(format_number(point, ".7g mm") for point in points[:_MOST_POINTS])
    rest = len(points) - _MOST_POINTS
    return translate("{points} and {count} more", points=shown, count=rest) if rest > 0 else shown


def _positions(axis: str, positions: Any) -> str:
    """Write one or more positions, mm, along an axis."""
    return translate("at {axis} = {positions}", axis=axis, positions=format_list(np.atleast_1d(positions), ".7g mm"))


def _layer_rows(layers: Sequence[Layer]) -> Iterator[Row]:
    for number, layer in enumerate(layers, 1):
        parts = [_sheet(layer.thickness, layer.material)]
        if layer.air_flow:
            parts += _phrases(layer, "air_flow")
        elif isinstance(layer.ventilation, float):
            parts.append(translate("openings of {area:.7g mm²/m}", area=layer.ventilation))
        elif layer.ventilation:
            parts.append(translate(_VENTILATION[layer.ventilation]))
        yield translate("Layer {number}", number=number), ", ".join(parts)


def _panel_rows(panel: Panel) -> Iterator[Row]:
    inner, outer = panel.skins
    core = _sheet(panel.core.thickness, " / ".join(panel.core.materials))
    yield translate("Inner skin"), _sheet(inner.thickness, inner.material)
    yield translate("Core"), ", ".join([core, *_phrases(panel.core, "lamella_width")])
    yield translate("Outer skin"), _sheet(outer.thickness, outer.material)
    yield from ((translate("Ribs"), ribs) for ribs in _phrases(panel, "ribs"))
    for member in panel.reinforcement:
        yield from _member_rows(member)
    if joint := panel.joint:
        parts = _phrases(joint, "gap") or [translate("no gap")]
        yield translate(_JOINTS[joint.kind]), ", ".join(parts + _phrases(joint, "fold", "tongue", "nose", "seal"))
    for screw in panel.fastener:
        label = translate("Hidden fasteners") if screw.hidden else translate("Fasteners")
        positions = translate("at (x, z) = {points} {unit:mm}", points=_points(screw.at))
        shank = ", ".join([screw.material, *_phrases(screw, "diameter"), positions])
        yield label, "; ".join([shank, *_phrases(screw, "head", "washer", "plate", "tip")])
    for support in panel.support:
        shape = translate("solid") if support.shape == "solid" else translate(PROFILES[support.shape].title)
        material = _sheet(support.thickness, support.material) if support.thickness else support.material
        parts = [material, *_phrases(support, "depth", "lip"), _positions("z", support.at)]
        yield translate("Support: {shape}", shape=shape), ", ".join(parts)
    if panel.span:
        yield translate("Span"), format_quantity(panel.span, ".7g mm")


def _member_rows(member: Reinforcement) -> Iterator[Row]:
    flanges = _phrases(member, "flange_width") if member.profile.has_flanges else []
    positions = translate("at every joint") if member.at == "every-joint" else _positions("x", member.at)
    parts = [_sheet(member.thickness, member.material), *flanges, *_phrases(member, "lip"), positions]
    yield translate("Member: {shape}", shape=translate(member.profile.title)), ", ".join(parts)
    if lattice := member.expanded_metal:
        cell = translate("{long_way:.7g mm} × {short_way:.7g mm}, strands {strand_width:.7g mm}", **dict(lattice))
        is_along = lattice.long_way_runs == "along"
        direction = translate("long way along the panel") if is_along else translate("long way across the panel")
        model = translate("homogenised") if lattice.model == "homogenised" else translate("every strand meshed")
        yield translate("Its expanded metal"), f"{cell}, {direction}; {model}"
    yield from ((translate("Its slots"), slots) for slots in _phrases(member, "slots"))
    if member.liner and member.liner.thickness:
        yield translate("Its liner"), translate(_LINERS[member.liner.side], **dict(member.liner))


def _element_rows(number: int, element: Element) -> Iterator[Row]:
    places = {"start": element.start, "end": np.add(element.start, element.run).round(3) + 0}
    if element.face == "inner":
        parts = [translate("inner face from {start:.7g mm} to {end:.7g mm}", **places)]
    else:
        parts = [translate("outer face from {start:.7g mm} to {end:.7g mm}", **places)]
    parts += [*_ranges(element), join_with_and([environment_name(name) for name in element.environments])]
    for name, resistance in zip(
        element.environments, (element.inner_surface_resistance, element.outer_surface_resistance), strict=True
    ):
        if resistance is not None:
            parts.append(f"{environment_name(name)} {format_quantity(resistance, '.7g m²·K/W')}")
    parts += [translate(_ELEMENT_JOINTS[element.joint])] if element.joint else []
    parts += [translate("gap {gap:.7g mm}", gap=element.gap)] if element.gap else []
    parts += _phrases(element, "fill", "overhang")
    yield element.name or translate("Element {number}", number=number), "; ".join(parts)
    yield from _panel_rows(element.panel) if element.panel else _layer_rows(element.layers or ())


def _block_rows(block: Block) -> Iterator[Row]:
    yield translate("Block"), translate("{material}, {width:.7g mm} wide and {depth:.7g mm} deep", **dict(block))
    voids = block.voids
    size = [_size(voids.size)] if voids.size else _phrases(voids, "diameter")
    pattern = _phrases(voids, "staggered" if voids.staggered else "rows")
    yield translate("Voids"), ", ".join([voids.material, *size, *pattern])


def _mesh_rows(mesh: MeshImport) -> Iterator[Row]:
    yield translate("Mesh file"), translate("{file}, in {file_unit}", file=mesh.file.name, file_unit=mesh.unit)
    yield from _name_rows(mesh.groups)


def _drawing_rows(drawing: DrawingImport) -> Iterator[Row]:
    yield translate("Drawing"), drawing.file.name
    yield from _name_rows(drawing.layers)
    if drawing.crop:
        yield translate("Cropped to"), "; ".join(_ranges(drawing.crop))
    if drawing.voids:
        yield translate("Its enclosed voids"), drawing.voids


def _name_rows(meanings: Mapping[str, str]) -> Iterator[Row]:
    """Say which material or environment each name in an imported file stands for."""
    if meanings:
        pairs = (translate("{name} is {meaning}", name=name, meaning=meaning) for name, meaning in meanings.items())
        yield translate("Names in the file"), ", ".join(pairs)


def _ranges(table: Region | Crop | Element) -> list[str]:
    return [f"{axis} {format_cell(getattr(table, axis), '.7g mm')}" for axis in table.given("x", "y", "z")]


def _region_row(number: int, region: Region) -> Row:
    parts = _ranges(region)
    if region.line:
        parts.append(translate("line along {points}", points=_points(region.line)))
    if region.polygon:
        parts.append(translate("polygon {points}", points=_points(region.polygon)))
    parts += _phrases(region, "circle")
    if rod := region.rod:
        places = {"diameter": rod.diameter, "start": rod.ends[0], "end": rod.to}
        parts.append(translate("rod {diameter:.7g mm} thick from {start:.7g mm} to {end:.7g mm}", **places))
    if sheet := region.sheet:
        path = _points(sheet.path)
        parts.append(translate("sheet {thickness:.7g mm} thick along {points}", thickness=sheet.thickness, points=path))
        parts += _phrases(sheet, "bend_radius")
    if section := region.section:
        title = translate(_SECTIONS.get(section.shape) or PROFILES[section.shape].title)
        parts.append(f"{title} {_size([section.depth, section.width, section.thickness])}")
        parts += _phrases(section, "flange_thickness", "lip", "brim", "mirrored", "angle")
        parts.append(translate("anchor {anchor} at {point:.7g mm}", anchor=section.anchor, point=section.at))
    parts += [translate("{count} times in steps of {step:.7g mm}", **dict(repeat)) for repeat in region.repeats]
    if region.surface_resistance is not None:
        parts.append(translate("surface resistance {resistance:.7g m²·K/W}", resistance=region.surface_resistance))
    name = region.material or translate("adiabatic")
    if region.environment:
        name = translate("{name} (environment)", name=environment_name(region.environment))
    return f"{number}. {name}", "; ".join(parts + _phrases(region, "under", "cut_out"))
