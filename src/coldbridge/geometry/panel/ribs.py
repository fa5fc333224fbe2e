"""The ribs of a panel's outer skin, and the outlines that they give the core and that skin. Lengths are in mm."""

import math

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.case.panel import Panel
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.region import rectangle
from coldbridge.geometry.tolerances import FAR

_PITCH_ROUNDING = 0.5
"""How far a pitch may miss a whole fraction of the width, mm, since a catalogue gives 333.3 as 333."""


def rib_centres(panel: Panel) -> list[float]:
    """Return the x of each rib that reaches into the panel's width, and of one more on either side."""
    if (ribs := panel.ribs) is None:
        return []
    if panel.width / ribs.pitch > limits.REGIONS:
        raise CaseError(Problem(f"{ribs.pitch:g} makes more than {limits.REGIONS:,} ribs", "panel.ribs.pitch"))
    first = (ribs.pitch / 2 if ribs.first is None else ribs.first) % ribs.pitch
    if not (panel.joint and panel.joint.kind == "side-lap"):
        return [first + ribs.pitch * number for number in range(-1, math.ceil(panel.width / ribs.pitch) + 1)]
    if ribs.first and first:
        raise CaseError(Problem("must be 0, since a side lap lies on a rib", "panel.ribs.first"))
    count = max(1, round(panel.width / ribs.pitch))
    if abs(count * ribs.pitch - panel.width) > _PITCH_ROUNDING * count:
        message = f"{ribs.pitch:g} must divide the width, {panel.width:g} mm, so that a side lap meets a rib"
        raise CaseError(Problem(message, "panel.ribs.pitch"))
    return [panel.width * number / count for number in range(-1, count + 2)]


def rib_cores(panel: Panel) -> list[shapely.Polygon]:
    """Return the trapezium of core within each rib."""
    if (ribs := panel.ribs) is None:
        return []
    foot = panel.skins[0].thickness + panel.core.thickness
    right_side = np.array([[ribs.base_width / 2, foot], [ribs.crest_width / 2, foot + ribs.height]])
    corners = np.vstack([right_side, right_side[::-1] * (-1, 1)])
    return [shapely.Polygon(np.add(corners, (centre, 0))) for centre in rib_centres(panel)]


def core_outline(panel: Panel) -> shapely.Polygon:
    """Return the core with its ribs. It goes on well beyond both edges, so that its ends shape no skin."""
    bottom = panel.skins[0].thickness
    reach = 3 * panel.width + 3 * (panel.ribs.pitch if panel.ribs else 0)
    return shapely.union_all([rectangle((-reach, reach), (bottom, bottom + panel.core.thickness)), *rib_cores(panel)])


def outer_skin(panel: Panel, count: int = 1) -> shapely.Geometry:
    """Return the outer skin, or so many outer skins on top of each other. It goes on beyond both edges."""
    (inner, outer), core = panel.skins, core_outline(panel)
    just_under_skin = inner.thickness + panel.core.thickness - outer.thickness / 2
    window = rectangle((-2 * panel.width, 2 * panel.width), (just_under_skin, FAR))
    return (core.buffer(count * outer.thickness, join_style="mitre") - core) & window


def outer_face_at(panel: Panel, x: float) -> float:
    """Return the y of the outer face."""
    return float((outer_skin(panel) & shapely.LineString([(x, 0), (x, FAR)])).bounds[3])
