"""What lies on each layer of a drawing. Lengths are in mm."""

from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.case.shapes import SIDES, DrawingImport
from coldbridge.case.table import find_name
from coldbridge.geometry.drawing import read_drawing
from coldbridge.geometry.regions.arcs import smoothed


@dataclass(frozen=True)
class LayerSurvey:
    name: str
    outlines: int
    area: float
    open_length: float
    """Of the lines that close nothing."""
    bounds: Floats
    """The least and the greatest corner."""


@dataclass(frozen=True)
class Survey:
    layers: list[LayerSurvey]
    warnings: tuple[str, ...]

    @property
    def bounds(self) -> Floats:
        """Of the outlines that may be solids."""
        closed = [layer for layer in self.layers if layer.outlines]
        corners = np.vstack(
            [layer.bounds for layer in [own for own in closed if not find_name(own.name, SIDES)] or closed]
        )
        return np.array([corners.min(axis=0), corners.max(axis=0)])


def survey(drawing: DrawingImport) -> Survey:
    read, layers = read_drawing(drawing, lambda _: True), []
    for name, lines in read.open_lines.items():
        outlines = [smoothed(outline, read.arcs[name]) for layer, outline in read.outlines if layer == name]
        if outlines or lines:
            area = shapely.union_all(shapely.make_valid(np.array(outlines, object))).area
            bounds = np.reshape(shapely.total_bounds([*outlines, *lines]), (2, 2))
            layers.append(LayerSurvey(name, len(outlines), area, sum(line.length for line in lines), bounds))
    return Survey(layers, read.warnings)
