"""NGSolve, with its own mesher, on a real 3D detail: `python -m benchmarks.peer_details CASE ORDER SIZE`.

It reads the case's regions through coldbridge, and that time is left out of the one that it prints.
"""

import json
import sys
import time
from itertools import pairwise

import ngsolve
import numpy as np
import shapely
from netgen import occ

import coldbridge
from coldbridge.geometry.regions.region import Region, owners
from coldbridge.modelling import model_of

ngsolve.SetNumThreads(2)


def _body(region: Region):
    def point(corner):
        return occ.Pnt(*np.insert(corner, region.axis, region.span[0]))

    length, way = region.span[1] - region.span[0], (occ.X, occ.Y, occ.Z)[region.axis]
    if len(region.arcs):
        centre = point(region.outline.envelope.centroid.coords[0])
        return occ.Cylinder(centre, way, r=1 / abs(region.arcs[0, 4]), h=length)
    corners = [point(corner) for corner in shapely.get_coordinates(region.outline.simplify(1e-6).exterior)]
    edges = [occ.Segment(one, other) for one, other in pairwise(corners)]
    return occ.Face(occ.Wire(edges)).Extrude(length * way)


def _mesh(regions: list[Region], size: float) -> ngsolve.Mesh:
    solids = []
    for region in (region for region in regions if region.fill.solid):
        body = _body(region)
        solids = [(name, rest) for name, old in solids if len((rest := old - body).solids)]
        solids.append((region.fill.name, body))
    for name, body in solids:
        body.solids.name = name
    shape = occ.Glue([body for _, body in solids])
    # Without `closeedgefac` the mesher does not shrink its cells to the thickness of each sheet.
    return ngsolve.Mesh(occ.OCCGeometry(shape).GenerateMesh(maxh=size, closeedgefac=0, grading=0.7, curvaturesafety=1))


def _name_the_faces(mesh: ngsolve.Mesh, regions: list[Region]) -> None:
    """Each open face takes the air that lies beyond one of its triangles."""
    points, triangles = mesh.ngmesh.Coordinates(), mesh.ngmesh.Elements2D().NumPy()
    for index, first in zip(*np.unique(triangles["index"], return_index=True), strict=True):
        descriptor, corners = mesh.ngmesh.FaceDescriptor(int(index)), points[triangles["nodes"][first, :3] - 1]
        normal = np.cross(*(corners[1:] - corners[0]))
        sides = corners.mean(axis=0) + np.outer([0.35, -0.35], normal / np.linalg.norm(normal))
        airs = [regions[own].fill.name for own in owners(regions, sides) if own >= 0 and not regions[own].fill.solid]
        is_open = not (descriptor.domin and descriptor.domout)
        descriptor.bcname = airs[0] if airs and is_open else "none"
        mesh.ngmesh.SetBCName(descriptor.bc - 1, descriptor.bcname)


def solve(path: str, order: int, size: float) -> dict[str, float]:
    model = model_of(coldbridge.load_case(path))
    regions, start = list(model.geometry.body.regions), time.perf_counter()
    with ngsolve.TaskManager():
        mesh = _mesh(regions, size)
        _name_the_faces(mesh, regions)
        mesh.Curve(2)
        space = ngsolve.H1(mesh, order=order)
        u, v = space.TnT()
        # The mesh is in mm.
        conductivity = mesh.MaterialCF(
            {name: model.materials.typical_conductivity(name) / 1e3 for name in mesh.GetMaterials()}
        )
        matrix, load = ngsolve.BilinearForm(space, symmetric=True), ngsolve.LinearForm(space)
        matrix += conductivity * ngsolve.grad(u) * ngsolve.grad(v) * ngsolve.dx
        for name, air in model.conditions.items():
            matrix += air.coefficient / 1e6 * u * v * ngsolve.ds(name)
            load += air.coefficient / 1e6 * air.air * v * ngsolve.ds(name)
        field, inside = ngsolve.GridFunction(space), model.conditions["inside"]
        field.vec.data = matrix.Assemble().mat.Inverse(inverse="sparsecholesky") * load.Assemble().vec
        flow = ngsolve.Integrate(inside.coefficient / 1e6 * (inside.air - field) * ngsolve.ds("inside"), mesh)
    return {"seconds": time.perf_counter() - start, "heat_flow": flow, "unknowns": space.ndof}


if __name__ == "__main__":
    print(json.dumps(solve(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]))))
