"""Graded meshes by pygmsh: triangles on the faces of a section, and tetrahedra on extruded regions."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.region import Line, Region, no_solid_error, solid_bounds
from coldbridge.geometry.tolerances import COINCIDENT, MARGIN
from coldbridge.meshing.generating.session import generate, gmsh, grade, pygmsh, session
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.sizes import Plan

_FEWEST_ACROSS, _MOST_GRADING = 5, 200
"""The model's extent over the largest size of a cell, and that size over the least. Both are judgements."""
_SIZE_PER_EDGE = 3
"""The size at the ends of an edge over its length. Short edges mark small features; refinement does the rest."""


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


def tetrahedralise(regions: Sequence[Region], lines: Sequence[Line]) -> Simplices:
    """Mesh the solid regions, with sides on the faces that the lines sweep out."""
    origin, far_corner = solid_bounds(regions)
    largest = float((far_corner - origin).max()) / _FEWEST_ACROSS
    with session({"Mesh.MeshSizeMax": largest}):
        geometry = pygmsh.occ.Geometry()
        added = [(region, body) for region in regions for body in _add_bodies(geometry, region, origin)]
        regions, bodies = [region for region, _ in added], [body for _, body in added]
        faces = [face for line in lines for face in _add_faces(geometry, line, origin)]
        # pygmsh would drop the map from bodies to fragments, which tells what each is filled with.
        fragments = gmsh.model.occ.fragment(bodies, faces)[1]
        fills = {piece: region.fill for region, pieces in zip(regions, fragments, strict=False) for piece in pieces}
        gmsh.model.occ.remove([piece for piece, fill in fills.items() if not fill.solid], recursive=True)
        geometry.synchronize()
        volumes = {tag: gmsh.model.occ.getMass(3, tag) for _, tag in gmsh.model.getEntities(3)}
        if not volumes:
            raise no_solid_error()
        sizes = []
        for edge in gmsh.model.getEntities(1):
            size = max(_SIZE_PER_EDGE * gmsh.model.occ.getMass(*edge), largest / _MOST_GRADING)
            sizes += [(abs(point), size) for _, point in gmsh.model.getBoundary([edge])]
        grade(sizes, largest)
        points, cells = generate(3, volumes)
    return Simplices.from_millimetres(points + origin, cells, (0, 1, 2))


def _add_faces(geometry: Any, line: Line, origin: Floats) -> Iterator[tuple[int, int]]:
    """Add the rectangle that each edge of a line sweeps out, and yield its dimension and tag."""
    assert line.span
    for ends in pairwise(line.path.coords):
        corners = np.insert(np.array([*ends, *ends[::-1]]), line.axis, np.repeat(line.span, 2), axis=1)
        yield 2, geometry.add_polygon(corners - origin).surface._id


def _add_bodies(geometry: Any, region: Region, origin: Floats) -> list[tuple[int, int]]:
    """Add a region, and return the dimension and tag of its body. A rod that lies outside its box has none."""
    if not (rod := region.cylinder):
        return [_add_extrusion(geometry, region, origin)]
    face = geometry.add_polygon(rod.corners[0] - origin).surface
    body = 3, geometry.extrude(face, list(np.subtract(rod.end, rod.start)))[1]._id
    is_cut = np.abs(region.bounds - rod.bounds) > COINCIDENT
    if not is_cut.any():
        return [body]
    low, high = np.where(is_cut, region.bounds, region.bounds + np.array([[-MARGIN], [MARGIN]])) - origin
    return list(gmsh.model.occ.intersect([body], [(3, gmsh.model.occ.addBox(*low, *(high - low)))])[0])


def _add_extrusion(geometry: Any, region: Region, origin: Floats) -> tuple[int, int]:
    """Add the extrusion of a region, and return its dimension and tag."""
    start, end = region.bounds[:, region.axis]
    loops = []
    for ring in shapely.get_rings(shapely.remove_repeated_points(region.outline).simplify(0)):
        corners = np.insert(np.array(ring.coords[:-1]), region.axis, start, axis=1) - origin
        loops.append(geometry.add_polygon(corners, make_surface=False).curve_loop)
    face = geometry.add_plane_surface(loops[0], loops[1:])
    return 3, geometry.extrude(face, list((end - start) * np.eye(3)[region.axis]))[1]._id
