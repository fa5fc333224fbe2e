"""The joint between two panels as regions about x = 0: the gap, the skins that line it, and its seals."""

from collections.abc import Iterator
from typing import NamedTuple

import shapely
from shapely import affinity

from coldbridge.case.connections import Joint
from coldbridge.case.panel import Panel
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.panel.ribs import coat, face_at, rib_cores
from coldbridge.geometry.regions.region import Fill, Region, polygons_in, rectangle

_ALL = (-1e6, 1e6)


class _Edge(NamedTuple):
    """The joint's shape near one face."""

    path: list[tuple[float, float]]
    """Of the gap's middle, from the face inward."""
    lined: shapely.Geometry
    """Within which the skin lines the gap."""
    sealed: shapely.Geometry
    reach: float
    """How deep the skin goes."""


def joint_regions(panel: Panel) -> Iterator[Region]:
    if (joint := panel.joint) is None:
        return
    _check_sizes(panel, joint)
    (inner, outer), half = panel.skins, joint.gap / 2
    x = -panel.ribs.base_width / 2 - outer.thickness - half if joint.kind == "side-lap" and panel.ribs else 0.0
    edges = _edge(joint, x, 0, 1, inner.thickness), _outer_edge(panel, joint, x)
    if edges[0].reach + edges[1].reach > edges[1].path[0][1] + 1e-9:
        raise CaseError(
            Problem(f"its two sides meet in a panel of {panel.depth:g} mm; make them smaller", "panel.joint")
        )
    middle = shapely.LineString([*edges[0].path, *reversed(edges[1].path)])
    own = shapely.union_all([rectangle(_ALL, (0, panel.depth)), coat(panel), *rib_cores(panel)])
    own &= rectangle((0, panel.width), _ALL)
    both = own.union(affinity.translate(own, -panel.width))
    if joint.kind == "side-lap":
        both = rectangle(_ALL, (0, panel.depth - outer.thickness))

    def band(width: float) -> shapely.Geometry:
        return middle.buffer(width, cap_style="square", join_style="mitre") & both

    pieces = [
        (skin.material, band(half + skin.thickness) & edge.lined) for skin, edge in zip(panel.skins, edges, strict=True)
    ]
    chamber = chamber_of(panel)
    if chamber:
        pieces.append((outer.material, chamber.buffer(outer.thickness, join_style="mitre")))
    if joint.kind == "side-lap" and (ribs := panel.ribs):
        lapped = rectangle((x, (ribs.base_width + ribs.crest_width) / 4), _ALL)
        pieces.append((outer.material, (coat(panel, 2) - coat(panel)) & lapped))
    if half:
        pieces.append((joint.material, band(half)))
    if chamber:
        pieces.append(("air", chamber))
    if joint.seal:
        pieces += [(joint.seal.material, band(half) & edge.sealed) for edge in edges]
    for material, shape in pieces:
        yield from (Region(Fill(material), piece, "panel.joint") for piece in polygons_in(shape))


def chamber_of(panel: Panel) -> shapely.Polygon | None:
    """The air under the nose of a hidden fix."""
    if not (joint := panel.joint) or not (nose := joint.nose):
        return None
    top = panel.depth - nose.thickness
    return rectangle((-joint.gap / 2, nose.length + joint.gap / 2), (top - nose.clearance, top))


def _edge(joint: Joint, x: float, face: float, inward: int, skin: float) -> _Edge:
    """Plain, or with a tongue."""
    sealed, fold, half = joint.seal.depth if joint.seal else 0, joint.fold or 0, joint.gap / 2
    path, seal = [(x, face)], rectangle(_ALL, (face - inward * 1e6, face + inward * sealed))
    if tongue := joint.tongue:
        near, far, tip = (
            face + inward * tongue.inset,
            face + inward * (tongue.inset + tongue.thickness),
            x + tongue.length,
        )
        path += [(x, near), (tip, near), (tip, far), (x, far)]
        fold = max(fold, tongue.inset + tongue.thickness + half + skin)
        seal = rectangle((tip + half - sealed, tip + half), (near - inward * half, far + inward * half))
    return _Edge(path, rectangle(_ALL, (face - inward * 1e6, face + inward * fold)), seal, fold)


def _outer_edge(panel: Panel, joint: Joint, x: float) -> _Edge:
    skin, face, sealed = panel.skins[1].thickness, panel.depth, joint.seal.depth if joint.seal else 0
    if nose := joint.nose:
        floor = face - nose.thickness - nose.clearance
        middle, fold = floor + nose.clearance / 2, max(joint.fold or 0, face - floor + skin)
        path = [(nose.length, face), (nose.length, middle), (0, middle)]
        return _Edge(path, rectangle(_ALL, (face - fold, face)), rectangle(_ALL, (floor - sealed, floor)), fold)
    if joint.kind == "side-lap":  # the lapping skin runs on, and only the one beneath it turns in
        lined = rectangle((x, 1e6), (face - (joint.fold or 0), face))
        return _Edge([(x, face)], lined, rectangle(_ALL, (face - skin - sealed, face)), joint.fold or 0)
    return _edge(joint, x, max(face_at(panel, 0), face_at(panel, panel.width)), -1, skin)


def _check_sizes(panel: Panel, joint: Joint) -> None:
    depth, thickest, half = panel.depth, max(skin.thickness for skin in panel.skins), joint.gap / 2

    def refuse(key: str, message: str) -> CaseError:
        return CaseError(Problem(message, f"panel.joint.{key}"))

    if joint.fold and not thickest <= joint.fold <= depth / 2:
        raise refuse(
            "fold", f"{joint.fold:g} must lie between the skin's thickness and half the panel's, {depth / 2:g} mm"
        )
    if joint.seal and joint.seal.depth > depth / 2:
        raise refuse("seal.depth", f"{joint.seal.depth:g} must be at most half the panel's thickness, {depth / 2:g} mm")
    if 2 * (half + thickest) >= panel.width:
        raise refuse("gap", f"{joint.gap:g} leaves no panel; it must be below the width")
    if tongue := joint.tongue:
        for key, least in (("thickness", joint.gap + 2 * thickest), ("inset", half + thickest), ("length", joint.gap)):
            if (size := getattr(tongue, key)) < least:
                raise refuse(f"tongue.{key}", f"{size:g} must be at least {least:g} mm, for the gap and the skins")
        if joint.seal and joint.seal.depth > tongue.length:
            raise refuse(
                "seal.depth", f"{joint.seal.depth:g} must be at most the tongue's length, {tongue.length:g} mm"
            )
    if joint.nose and joint.nose.thickness < 2 * thickest:
        raise refuse("nose.thickness", f"{joint.nose.thickness:g} must be at least its two skins, {2 * thickest:g} mm")
    for key, part in (("tongue", joint.tongue), ("nose", joint.nose)):
        if part and part.length > panel.width / 4:
            raise refuse(f"{key}.length", f"{part.length:g} must be at most a quarter of the width")
    reach = max(part.length if part else 0 for part in (joint.tongue, joint.nose)) + half + thickest
    if reach > half + thickest and joint.kind != "side-lap":
        near = rectangle((0, reach), _ALL) | rectangle((panel.width - half - thickest, panel.width), _ALL)
        if (coat(panel) & near).bounds[3] > depth + 1e-6:
            raise CaseError(
                Problem(f"a rib lies over the {joint.kind} joint; shift the ribs, or use a side-lap", "panel.ribs")
            )
