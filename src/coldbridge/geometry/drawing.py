"""A DXF drawing as regions and lines, and a survey of what lies on each of its layers. Lengths are in mm."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from coldbridge.arrays import Floats, bounding_box
from coldbridge.case.schema import Case
from coldbridge.case.shapes import SIDES, DrawingImport
from coldbridge.case.table import find_name
from coldbridge.errors import CaseError, Problem, suggest_name
from coldbridge.geometry.dxf.areas import JOIN
from coldbridge.geometry.dxf.reading import Drawing, read_dxf
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout, build_layout
from coldbridge.geometry.regions.arcs import curved_edges, points_on, smooth_outline, with_curvatures
from coldbridge.geometry.regions.region import Fill, FillNames, Line, Region, solids_in
from coldbridge.geometry.tolerances import COINCIDENT
from coldbridge.i18n import Notice
from coldbridge.physics.media import Materials
from coldbridge.reading.units import MILLIMETRES

_JOINED = 2 * JOIN
"""How far apart two copies of an edge may lie, mm, since joining may have moved the ends of each."""
_STEPS_PER_ARC = 8
"""An environment's line follows each arc in so many steps, which stray from it by 1/64 of its sagitta."""


def geometry_of(case: Case, materials: Materials) -> Geometry:
    """Lay out the case's drawing, with the regions that the case lists."""
    assert case.drawing
    names = FillNames(case.drawing.layers, tuple(case.environments), tuple(case.materials))
    base = _drawing_layout(case.drawing, names)
    return Geometry(build_layout(base, case.regions, case.accuracy, materials, drawing=case.drawing))


def _read_drawing(table: DrawingImport, is_wanted: Callable[[str], bool]) -> Drawing:
    """Read the wanted layers of a drawing, in the unit that the case gives, or else in the file's own."""
    return read_dxf(table.file, is_wanted, table.unit and MILLIMETRES.read(f"1 {table.unit}"))


def _drawing_layout(table: DrawingImport, names: FillNames) -> Layout:
    """Turn the layers that name a material or an environment into regions, the airs first, and lines."""
    drawing = _read_drawing(table, lambda layer: names.fill(layer) is not None)
    fills = {layer: fill for layer in drawing.open_lines if (fill := names.fill(layer))}
    warnings = [*drawing.warnings, *_check_open_lines(drawing, fills, str(table.file))]
    paths = {layer: list(drawing.open_lines[layer]) for layer, fill in fills.items() if not fill.solid}
    solids = shapely.union_all([outline for layer, outline in drawing.outlines if fills[layer].solid])
    regions = []
    for layer, outline in drawing.outlines:
        if layer in paths and _traces_solids(outline, solids):
            paths[layer] += shapely.get_rings(outline).tolist()
        else:
            arcs = curved_edges(outline, drawing.arcs[layer], _JOINED)
            regions.append(Region(fills[layer], outline, "drawing", arcs=arcs))
    layers = [*fills, *drawing.skipped_layers]
    absent = [layer for layer in table.layers if find_name(layer, layers) is None]
    message = "the drawing has nothing on such a layer"
    problems = [Problem(f"{message}; {suggest_name(name, layers)}", f"drawing.layers.{name}") for name in absent]
    if problems:
        raise CaseError(*problems)
    if not solids_in(regions):
        raise CaseError(Problem(f"no layer matches a material; map some of {', '.join(layers)} in `layers`", "drawing"))
    if drawing.skipped_layers:
        warning = Notice(
            "unmatched-layers",
            "These layers match no material or environment, and are left out: {layers}. Map them in drawing.layers.",
            layers=", ".join(drawing.skipped_layers),
        )
        warnings.append(warning)
    regions.sort(key=lambda region: region.fill.solid)
    lines = tuple(line for layer in paths for line in _air_lines(paths[layer], drawing.arcs[layer], fills[layer]))
    return Layout(tuple(regions), warnings=tuple(warning.at("drawing") for warning in warnings), lines=lines)


def _check_open_lines(drawing: Drawing, fills: dict[str, Fill], file: str) -> Iterator[Notice]:
    """Refuse a layer that holds nothing usable, and warn of a material's open lines. An environment may be lines."""
    with_areas = {layer for layer, _ in drawing.outlines}
    for layer, lines in drawing.open_lines.items():
        if lines and not fills[layer].solid:
            continue
        advice = "draw closed outlines in the xy plane"
        if lines:
            x, y = np.round(lines[0].coords[0], 3)
            advice = f"a line is open at ({x:z.8g}, {y:z.8g}) mm; join ends to within {JOIN} mm"
            yield Notice(
                "open-outline",
                'Lines on layer "{layer}" close no outline, and are ignored. One is open at {point:.8g mm}. '
                "Join their ends to within {gap:g mm}.",
                layer=layer,
                point=(x, y),
                gap=JOIN,
            )
        if layer not in with_areas:
            raise CaseError(Problem(f'layer "{layer}" encloses no area: {advice}', file=file))


def _air_lines(paths: Sequence[shapely.LineString], arcs: Floats, fill: Fill) -> Iterator[Line]:
    """Join an environment's paths end to end, and put them on their true curves."""
    for path in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(paths))):
        corners = shapely.get_coordinates(path)
        if len(arcs):
            edges = with_curvatures(np.hstack([corners[:-1], corners[1:]]), arcs, _JOINED)
            corners = points_on(edges, _STEPS_PER_ARC).reshape(-1, 2)
        yield Line(fill, shapely.LineString(corners).simplify(COINCIDENT), "drawing")


def _traces_solids(outline: shapely.Polygon, solids: shapely.Geometry) -> bool:
    """Tell whether a loop runs round the outside of the solids, and so is a closed line and not an area of air."""
    if not solids.envelope.buffer(JOIN).covers(outline):
        return False
    is_on_faces = solids.boundary.buffer(_JOINED).covers(outline.exterior)
    return bool(is_on_faces and solids.covers(outline.buffer(-_JOINED - JOIN).boundary))


class LayerSurvey(NamedTuple):
    """What one layer holds."""

    name: str
    outlines: int
    """The number of closed outlines."""
    area: float
    """The area that they cover together, mm²."""
    open_length: float
    """The length of the lines that close nothing."""
    bounds: Floats
    """The least and the greatest corner."""


class Survey(NamedTuple):
    """The layers that hold anything, and the warnings from reading them."""

    layers: list[LayerSurvey]
    warnings: tuple[Notice, ...]

    @property
    def bounds(self) -> Floats:
        """Return the least and the greatest corner of the outlines that may be solids."""
        closed = [layer for layer in self.layers if layer.outlines]
        solids = [layer for layer in closed if not find_name(layer.name, SIDES)]
        return bounding_box(np.vstack([layer.bounds for layer in solids or closed]))


def survey_drawing(table: DrawingImport) -> Survey:
    """Read every layer of a drawing, and measure what it holds."""
    drawing = _read_drawing(table, lambda _: True)
    layers = []
    for name, lines in drawing.open_lines.items():
        outlines = [smooth_outline(outline, drawing.arcs[name]) for layer, outline in drawing.outlines if layer == name]
        if outlines or lines:
            area = shapely.union_all(shapely.make_valid(np.array(outlines, object))).area
            bounds = np.reshape(shapely.total_bounds([*outlines, *lines]), (2, 2))
            layers.append(LayerSurvey(name, len(outlines), area, sum(line.length for line in lines), bounds))
    return Survey(layers, drawing.warnings)
