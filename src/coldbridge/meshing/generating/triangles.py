"""A graded mesh of triangles on the faces of a section, by pygmsh."""

from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import shapely

from coldbridge.meshing.generating.session import generate, grade, pygmsh, session
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.sizes import Plan


def triangulate(plan: Plan, axes: tuple[int, ...]) -> Simplices:
    """Mesh the faces of a plan, which lies along two axes of the model."""
    # Far from the origin gmsh's tolerances, which are relative, would swallow thin skins.
    origin = plan.corners.min(axis=0)
    with session({"Mesh.MeshSizeMax": plan.largest, "Mesh.Smoothing": 1}):
        geometry = pygmsh.geo.Geometry()
        points = {tuple(corner): geometry.add_point(corner - origin) for corner in plan.corners}
        lines: dict[tuple[Any, Any], Any] = {}

        def add_loop(ring: shapely.LinearRing) -> Any:
            for start, end in pairwise(ring.coords):
                if (start, end) not in lines:
                    lines[start, end] = line = geometry.add_line(points[start], points[end])
                    # pygmsh's own negation of a line would copy the whole geometry kernel.
                    lines[end, start] = SimpleNamespace(_id=-line._id, points=line.points[::-1])
            return geometry.add_curve_loop([lines[ends] for ends in pairwise(ring.coords)])

        areas = {}
        for face in plan.faces:
            outer, *holes = map(add_loop, shapely.get_rings(face))
            areas[geometry.add_plane_surface(outer, holes)._id] = face.area
        geometry.synchronize()
        grade(zip((point._id for point in points.values()), plan.sizes, strict=True), plan.largest)
        nodes, cells = generate(2, areas)
    return Simplices.from_millimetres(nodes + origin, cells, axes).split_caps()
