"""A graded mesh of triangles on an overlay, by pygmsh."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from coldbridge.meshing.generating.session import generate, grade, pygmsh, session
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.sizes import Plan

_GROWTH = 1.0
"""Cubic elements stay accurate while each is as large as its distance from a corner."""


def triangulate(plan: Plan, axes: tuple[int, ...]) -> Simplices:
    """Each face's meshed area is checked against its polygon's."""
    # Far from the origin gmsh's tolerances, which are relative, would swallow thin skins.
    origin = plan.corners.min(axis=0)
    with session({"Mesh.MeshSizeMax": plan.largest, "Mesh.Algorithm": 6, "Mesh.Smoothing": 1}):
        geometry = pygmsh.geo.Geometry()
        points = {tuple(corner): geometry.add_point(corner - origin) for corner in plan.corners}
        lines: dict[tuple[Any, Any], Any] = {}

        def loop(ring: shapely.LinearRing) -> Any:
            ends = list(pairwise(ring.coords))
            for start, end in ends:
                if (start, end) not in lines:
                    lines[start, end] = line = geometry.add_line(points[start], points[end])
                    lines[end, start] = _Reversed(-line._id, line.points[::-1])
            return geometry.add_curve_loop([lines[pair] for pair in ends])

        areas = {
            geometry.add_plane_surface(loop(face.exterior), [loop(hole) for hole in face.interiors])._id: face.area
            for face in plan.overlay.faces
        }
        geometry.synchronize()
        by_size = defaultdict(list)
        for point, size in zip(points.values(), plan.sizes, strict=True):
            if size < plan.largest / 2:
                by_size[2.0 ** round(np.log2(size))].append(point._id)
        grade(by_size, "Points", _GROWTH, plan.largest)
        nodes, cells = generate(2, areas)
    return Simplices.from_millimetres(nodes + origin, cells, axes).without_caps()


@dataclass(frozen=True)
class _Reversed:
    """A line run backwards. pygmsh's own negation copies the whole geometry kernel."""

    _id: int
    points: list[Any]
