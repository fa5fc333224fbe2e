"""A mesh that is made elsewhere."""

from coldbridge.case.schema import Case
from coldbridge.geometry.form import Geometry, MeshFile
from coldbridge.geometry.regions.region import Names
from coldbridge.physics.media import Materials


def geometry_of(case: Case, materials: Materials) -> Geometry:
    assert case.mesh
    return Geometry(MeshFile(case.mesh, Names(case.mesh.groups, tuple(case.environments), tuple(case.materials))))
