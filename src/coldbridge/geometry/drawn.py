"""A detail that consists only of the regions that the case lists."""

from coldbridge.case.schema import Case
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout, build_layout
from coldbridge.physics.media import Materials


def geometry_of(case: Case, materials: Materials) -> Geometry:
    """Lay out the case's regions."""
    return Geometry(build_layout(Layout(()), case.regions, case.accuracy, materials))
