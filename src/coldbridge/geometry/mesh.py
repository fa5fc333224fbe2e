"""A mesh that another program has made."""

from coldbridge.case.schema import Case
from coldbridge.geometry.form import Geometry, MeshFile
from coldbridge.geometry.regions.region import FillNames
from coldbridge.physics.media import Materials


def geometry_of(case: Case, materials: Materials) -> Geometry:
    """Return the case's mesh file, which is read later, and the names that its groups may have."""
    assert case.mesh
    return Geometry(MeshFile(case.mesh, FillNames(case.mesh.groups, tuple(case.environments), tuple(case.materials))))
