"""The peer's mesh in mm: a geometrically graded grid.

Every model is made of boxes, and there a grid is NGSolve's best. Netgen's triangles and tetrahedra take
about ten times as long or more to reach the same accuracy, and it fails on thin skins at coarse sizes.
"""

from functools import reduce
from math import prod
from typing import Any

import netgen.meshing
import ngsolve
import numpy as np
from numpy.typing import NDArray

from benchmarks.grids import Floats, Grid, breaks
from benchmarks.models import Model

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CORNERS = {1: [(0,), (1,)], 2: SQUARE, 3: [(*corner, level) for level in (0, 1) for corner in SQUARE]}


def build(grid: Grid, model: Model) -> ngsolve.Mesh:
    axes = grid.axes(model)
    dimension = len(axes)
    labels = _paint(model, axes)
    solid = (labels >= 0) & (labels < len(model.materials))
    shape = [len(axis) for axis in axes]

    def nodes(chosen: NDArray[np.bool_], corners: Any) -> NDArray[np.int32]:
        positions = np.argwhere(chosen)[:, None] + np.array(corners)
        return np.ravel_multi_index(tuple(positions.T), shape).T.astype(np.int32, order="C")

    used = np.unique(nodes(solid, CORNERS[dimension]))
    numbers = np.zeros(prod(shape), np.int32)
    numbers[used] = np.arange(len(used))
    points = np.zeros((len(used), 3))
    points[:, :dimension] = np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, dimension)[used]
    mesh = netgen.meshing.Mesh(dim=dimension)
    mesh.AddPoints(points)
    for label, name in enumerate(model.materials):
        cells = nodes(labels == label, CORNERS[dimension])
        mesh.AddElements(dimension, mesh.AddRegion(name, dimension), numbers[cells])
    for label, name in enumerate(model.environments, len(model.materials)):
        facets = []
        for axis in range(dimension):
            for side, shift in enumerate((1, -1)):
                beside = np.roll(labels == label, shift, axis)
                beside[(slice(None),) * axis + (-side,)] = False
                corners = [(*each[:axis], side, *each[axis:]) for each in CORNERS[dimension - 1]]
                facets.append(nodes(solid & beside, corners))
        mesh.AddElements(dimension - 1, mesh.AddRegion(name, dimension - 1), numbers[np.vstack(facets)])
    return _checked(ngsolve.Mesh(mesh), model)


def _paint(model: Model, axes: list[Floats]) -> NDArray[np.int_]:
    """Label a grid's cells: materials from 0, then environments, and -1 for a void."""
    names = [*model.materials, *model.environments]
    labels = np.full([len(axis) - 1 for axis in axes], -1)
    for name, box in model.regions:
        cells = tuple(slice(*np.searchsorted(axis, span)) for axis, span in zip(axes, box, strict=True))
        labels[cells] = names.index(name)
    return labels


def _checked(mesh: ngsolve.Mesh, model: Model) -> ngsolve.Mesh:
    """Compare each material's meshed size with its geometry's, since a wrong mesh raises nothing."""
    axes = breaks(model)
    labels = _paint(model, axes)
    sizes = reduce(np.multiply.outer, map(np.diff, axes))
    meshed = list(zip(mesh.GetMaterials(), ngsolve.Integrate(1, mesh, order=2, region_wise=True), strict=True))
    for label, name in enumerate(model.materials):
        expected = sizes[labels == label].sum()
        found = sum(size for region, size in meshed if region == name)
        if abs(found - expected) > 1e-6 * expected:
            raise RuntimeError(f"The mesh holds {found:g} of {name}, but the geometry {expected:g}.")
    return mesh
