"""A survey of what lies on each layer of a drawing. Lengths are in mm."""

from typing import NamedTuple

import numpy as np
import shapely

from coldbridge.arrays import Floats, bounding_box
from coldbridge.case.shapes import SIDES, DrawingImport
from coldbridge.case.table import find_name
from coldbridge.geometry.drawing import read_drawing
from coldbridge.geometry.regions.arcs import smooth_outline
from coldbridge.i18n import Notice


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
        """The least and the greatest corner of the outlines that may be solids."""
        closed = [layer for layer in self.layers if layer.outlines]
        solids = [layer for layer in closed if not find_name(layer.name, SIDES)]
        return bounding_box(np.vstack([layer.bounds for layer in solids or closed]))


def survey_drawing(table: DrawingImport) -> Survey:
    """Read every layer of a drawing, and measure what it holds."""
    drawing = read_drawing(table, lambda _: True)
    layers = []
    for name, lines in drawing.open_lines.items():
        outlines = [smooth_outline(outline, drawing.arcs[name]) for layer, outline in drawing.outlines if layer == name]
        if outlines or lines:
            area = shapely.union_all(shapely.make_valid(np.array(outlines, object))).area
            bounds = np.reshape(shapely.total_bounds([*outlines, *lines]), (2, 2))
            layers.append(LayerSurvey(name, len(outlines), area, sum(line.length for line in lines), bounds))
    return Survey(layers, drawing.warnings)
