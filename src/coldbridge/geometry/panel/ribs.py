"""The ribs of a panel's outer skin, and the outline that they give it."""

import math

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.case.panel import Panel
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.region import rectangle


def rib_centres(panel: Panel) -> list[float]:
    """The x of each that reaches into the panel's width, and of one more on either side."""
    if (ribs := panel.ribs) is None:
        return []
    if panel.width / ribs.pitch > limits.REGIONS:
        raise CaseError(Problem(f"{ribs.pitch:g} makes more than {limits.REGIONS:,} ribs", "panel.ribs.pitch"))
    first = (ribs.pitch / 2 if ribs.first is None else ribs.first) % ribs.pitch
    if panel.joint and panel.joint.kind == "side-lap":
        if ribs.first and first:
            raise CaseError(Problem("must be 0, since a side lap lies on a rib", "panel.ribs.first"))
        count, first = max(1, round(panel.width / ribs.pitch)), 0
        if abs(count * ribs.pitch - panel.width) > 0.5 * count:
            message = f"{ribs.pitch:g} must divide the width, {panel.width:g} mm, so that a side lap meets a rib"
            raise CaseError(Problem(message, "panel.ribs.pitch"))
        return [panel.width * number / count for number in range(-1, count + 2)]  # a catalogue rounds 333.3
    return [first + ribs.pitch * number for number in range(-1, math.ceil(panel.width / ribs.pitch) + 1)]


def rib_cores(panel: Panel) -> list[shapely.Polygon]:
    """The core in each of them."""
    if (ribs := panel.ribs) is None:
        return []
    foot = panel.skins[0].thickness + panel.core.thickness
    half = np.array([[ribs.base_width / 2, foot], [ribs.crest_width / 2, foot + ribs.height]])
    rib = np.vstack([half, half[::-1] * (-1, 1)])
    return [shapely.Polygon(np.add(rib, (centre, 0))) for centre in rib_centres(panel)]


def core_outline(panel: Panel) -> shapely.Polygon:
    """With its ribs. It goes on well beyond both edges."""
    bottom, margin = panel.skins[0].thickness, 3 * panel.width + 3 * (panel.ribs.pitch if panel.ribs else 0)
    return shapely.union_all([rectangle((-margin, margin), (bottom, bottom + panel.core.thickness)), *rib_cores(panel)])


def coat(panel: Panel, count: int = 1) -> shapely.Geometry:
    """The outer skin, or so many of them on each other, likewise."""
    (inner, outer), core = panel.skins, core_outline(panel)
    above = rectangle(
        (-2 * panel.width, 2 * panel.width), (inner.thickness + panel.core.thickness - outer.thickness / 2, 1e9)
    )
    return core.buffer(count * outer.thickness, join_style="mitre").difference(core).intersection(above)


def face_at(panel: Panel, x: float) -> float:
    """The y of the outer face."""
    return float(coat(panel).intersection(shapely.LineString([(x, 0), (x, 1e9)])).bounds[3])
