"""A DXF drawing as regions."""

from coldbridge.case.schema import Case
from coldbridge.case.shapes import DrawingImport
from coldbridge.case.table import find_name
from coldbridge.errors import CaseError, Problem, suggestion
from coldbridge.geometry.dxf.file import read_dxf
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout, layout_of
from coldbridge.geometry.regions import Names, Region
from coldbridge.physics.media import Materials
from coldbridge.reading.units import MILLIMETRES
from coldbridge.words import say


def geometry_of(case: Case, materials: Materials) -> Geometry:
    assert case.drawing
    names = Names(case.drawing.layers, tuple(case.environments), tuple(case.materials))
    return Geometry(layout_of(_outlines(case.drawing, names), case.regions, case.accuracy))


def _outlines(drawing: DrawingImport, names: Names) -> Layout:
    """Environments first."""
    scale = drawing.unit and MILLIMETRES.read(f"1 {drawing.unit}")
    read = read_dxf(drawing.file, lambda layer: names.fill(layer) is not None, scale)
    present = [*dict.fromkeys(layer for layer, _ in read.outlines), *read.skipped_layers]
    problems = [
        Problem(f"the drawing has nothing on such a layer; {suggestion(layer, present)}", f"drawing.layers.{layer}")
        for layer in drawing.layers
        if find_name(layer, present) is None
    ]
    regions = [Region(fill, outline, "drawing") for layer, outline in read.outlines if (fill := names.fill(layer))]
    if not problems and not any(region.fill.solid for region in regions):
        message = f"no layer matches a material; map some of {', '.join(present)} in `layers`"
        problems.append(Problem(message, "drawing"))
    if problems:
        raise CaseError(*problems)
    warnings = list(read.warnings)
    if skipped := ", ".join(read.skipped_layers):
        warnings.append(say("these layers match no material or environment and are left out: {0}", skipped))
    regions.sort(key=lambda region: region.fill.solid)
    return Layout(tuple(regions), warnings=tuple(Problem(warning, "drawing") for warning in warnings))
