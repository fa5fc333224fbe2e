"""A layered wall."""

from coldbridge.case.schema import Case
from coldbridge.geometry.form import Geometry
from coldbridge.physics.layers import stack_of
from coldbridge.physics.media import Materials


def geometry_of(case: Case, materials: Materials) -> Geometry:
    stack = stack_of(case.layers or (), materials)
    return Geometry(stack, layers=stack)
