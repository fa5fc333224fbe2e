"""A mesh of tetrahedra, for regions that are extruded along different axes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.region import Line, Region, bounds_of, no_solid_left
from coldbridge.meshing.generating.session import generate, gmsh, grade, pygmsh, session
from coldbridge.meshing.simplices import Simplices


def tetrahedralise(regions: Sequence[Region], lines: Sequence[Line]) -> Simplices:
    """Each fragment's meshed volume is checked against the CAD kernel's."""
    low, high = bounds_of(regions)
    largest = float((high - low).max()) / 5
    with session({"Mesh.MeshSizeMax": largest, "Mesh.Algorithm": 6}):
        geometry = pygmsh.occ.Geometry()
        bodies = [_body(geometry, region, low) for region in regions]
        # pygmsh would drop the map from bodies to fragments, which tells what each is filled with.
        fragments = gmsh.model.occ.fragment(bodies, [face for line in lines for face in _faces(geometry, line, low)])[1]
        owner = {piece: region for region, pieces in zip(regions, fragments, strict=False) for piece in pieces}
        gmsh.model.occ.remove([piece for piece in owner if not owner[piece].fill.solid], recursive=True)
        geometry.synchronize()
        volumes = {tag: gmsh.model.occ.getMass(3, tag) for _, tag in gmsh.model.getEntities(3)}
        if not volumes:
            raise no_solid_left()
        by_size: dict[float, list[int]] = defaultdict(list)
        for _, curve in gmsh.model.getEntities(1):
            if (size := 3 * gmsh.model.occ.getMass(1, curve)) < largest / 2:
                ends = [abs(point) for _, point in gmsh.model.getBoundary([(1, curve)])]
                by_size[2.0 ** round(np.log2(max(size, largest / 200)))] += ends
        grade(by_size, "Points", 1.0, largest)
        points, cells = generate(3, volumes)
    return Simplices.from_millimetres(points + low, cells, (0, 1, 2))


def _faces(geometry: Any, line: Line, origin: Floats) -> Iterator[tuple[int, int]]:
    assert line.span
    for ends in pairwise(line.path.coords):
        corners = np.insert(np.array([*ends, *ends[::-1]]), line.axis, np.repeat(line.span, 2), axis=1)
        yield 2, geometry.add_polygon(corners - origin).surface._id


def _body(geometry: Any, region: Region, origin: Floats) -> tuple[int, int]:
    assert region.span
    start, end = region.span

    def loop(ring: shapely.LinearRing) -> Any:
        corners = np.insert(np.array(ring.coords[:-1]), region.axis, start, axis=1) - origin
        return geometry.add_polygon(corners, make_surface=False).curve_loop

    outline = shapely.remove_repeated_points(region.outline).simplify(0)
    face = geometry.add_plane_surface(loop(outline.exterior), [loop(hole) for hole in outline.interiors])
    _, body, _ = geometry.extrude(face, list((end - start) * np.eye(3)[region.axis]))
    return (3, body._id)
