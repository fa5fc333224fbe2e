"""A DXF drawing as regions and lines."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.case.schema import Case
from coldbridge.case.shapes import DrawingImport
from coldbridge.case.table import find_name
from coldbridge.errors import CaseError, Problem, suggestion
from coldbridge.geometry.dxf.areas import JOIN, place
from coldbridge.geometry.dxf.file import Drawing, read_dxf
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout, layout_of
from coldbridge.geometry.regions.arcs import NO_ARCS, edges_of, points_on, with_curvatures
from coldbridge.geometry.regions.region import Fill, Line, Names, Region
from coldbridge.i18n import translate
from coldbridge.physics.media import Materials
from coldbridge.reading.units import MILLIMETRES

_SMALLEST, _LARGEST = 5, 100_000
"""mm: the size of a detail, from a foil's edge to a floor on the ground."""
_THICKEST = 1500
"""mm: no part of a detail is this thick, unless the ground is among them."""


def geometry_of(case: Case, materials: Materials) -> Geometry:
    assert case.drawing
    names = Names(case.drawing.layers, tuple(case.environments), tuple(case.materials))
    return Geometry(
        layout_of(_drawn(case.drawing, names), case.regions, case.accuracy, materials, drawing=case.drawing)
    )


def read_drawing(drawing: DrawingImport, wanted: Callable[[str], bool]) -> Drawing:
    """With a warning if the unit that the file states makes it an unlikely size."""
    read = read_dxf(drawing.file, wanted, drawing.unit and MILLIMETRES.read(f"1 {drawing.unit}"))
    outlines = [outline for _, outline in read.outlines]
    if not (read.unit and outlines):
        return read
    size = np.ptp(np.reshape(shapely.total_bounds(outlines), (2, 2)), axis=0)
    thinnest = min(2 * outline.area / outline.length for outline in outlines)
    is_large = read.unit[0] > 1 and (size.max() > _LARGEST or size.min() > _THICKEST) and thinnest > 10
    if not (is_large or size.max() < _SMALLEST):
        return read
    message = translate(
        "The drawing says that it is in {0}, so it is {1:.5g} × {2:.5g} mm; set drawing.unit to be sure.",
        read.unit[1],
        *size,
    )
    return replace(read, warnings=(*read.warnings, message))


def _drawn(drawing: DrawingImport, names: Names) -> Layout:
    """Environments first."""
    read = read_drawing(drawing, lambda layer: names.fill(layer) is not None)
    fills = {layer: fill for layer in read.open_lines if (fill := names.fill(layer))}
    warnings = [*read.warnings, *_loose_ends(drawing, read, fills)]
    regions, paths = [], {layer: list(read.open_lines[layer]) for layer, fill in fills.items() if not fill.solid}
    solids = shapely.union_all([outline for layer, outline in read.outlines if fills[layer].solid])
    for layer, outline in read.outlines:
        if layer in paths and solids.envelope.buffer(JOIN).covers(outline) and _traces(outline, solids):
            paths[layer] += shapely.get_rings(outline).tolist()
            continue
        arcs = with_curvatures(edges_of([outline]), read.arcs[layer], 2 * JOIN) if len(read.arcs[layer]) else NO_ARCS
        regions.append(Region(fills[layer], outline, "drawing", arcs=arcs[arcs[:, 4] != 0]))
    present = [*fills, *read.skipped_layers]
    problems = [
        Problem(f"the drawing has nothing on such a layer; {suggestion(layer, present)}", f"drawing.layers.{layer}")
        for layer in drawing.layers
        if find_name(layer, present) is None
    ]
    if not problems and not any(region.fill.solid for region in regions):
        message = f"no layer matches a material; map some of {', '.join(present)} in `layers`"
        problems.append(Problem(message, "drawing"))
    if problems:
        raise CaseError(*problems)
    if skipped := ", ".join(read.skipped_layers):
        warnings.append(translate("these layers match no material or environment and are left out: {0}", skipped))
    regions.sort(key=lambda region: region.fill.solid)
    lines = [line for layer, own in paths.items() for line in _lines(own, read.arcs[layer], fills[layer])]
    return Layout(tuple(regions), warnings=tuple(Problem(text, "drawing") for text in warnings), lines=tuple(lines))


def _loose_ends(drawing: DrawingImport, read: Drawing, fills: dict[str, Fill]) -> Iterator[str]:
    """A material needs closed outlines. An environment may do with lines."""
    with_areas = {layer for layer, _ in read.outlines}
    for layer, lines in read.open_lines.items():
        gap = (
            translate("a line is open at {0}; join ends to within {1} mm", place(lines[0].coords[:1]), JOIN)
            if lines
            else ""
        )
        if layer not in with_areas and (fills[layer].solid or not lines):
            message = f'layer "{layer}" encloses no area: {gap or "draw closed outlines in the xy plane"}'
            raise CaseError(Problem(message, file=str(drawing.file)))
        if gap and fills[layer].solid:
            yield translate('Lines on layer "{0}" that close nothing are ignored: {1}.', layer, gap)


def _lines(paths: Sequence[shapely.LineString], arcs: Floats, fill: Fill) -> Iterator[Line]:
    """Joined end to end, and on their true curves."""
    for path in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(paths))):
        corners = shapely.get_coordinates(path)
        if len(arcs):
            edges = with_curvatures(np.hstack([corners[:-1], corners[1:]]), arcs, 2 * JOIN)
            corners = points_on(edges, 8).reshape(-1, 2)
        yield Line(fill, shapely.LineString(corners).simplify(1e-5), "drawing")


def _traces(outline: shapely.Polygon, solids: shapely.Geometry) -> bool:
    """Whether a loop runs round the outside of the solids, and so is a closed line rather than an area of air."""
    near_a_face = solids.boundary.buffer(2 * JOIN)
    return bool(near_a_face.covers(outline.exterior) and solids.covers(outline.buffer(-3 * JOIN).boundary))
