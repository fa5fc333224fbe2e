"""A wall of plane layers, which needs no mesh of regions."""

from coldbridge.case.schema import Case
from coldbridge.geometry.form import Geometry
from coldbridge.physics.layers import build_stack
from coldbridge.physics.media import Materials


def geometry_of(case: Case, materials: Materials) -> Geometry:
    """Return the case's layers as a stack."""
    stack = build_stack(case.layers or (), materials)
    return Geometry(stack, layers=stack)
