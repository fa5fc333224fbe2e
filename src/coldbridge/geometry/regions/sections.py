"""The outline of a rolled or folded section. Lengths are in mm."""

import shapely
from shapely import affinity

from coldbridge.case.profiles import PROFILES
from coldbridge.case.shapes import Section
from coldbridge.geometry.regions.region import Range, rectangle
from coldbridge.geometry.tolerances import DIGITS, GRID


def section_outline(section: Section) -> shapely.Polygon:
    """Draw a section upright, mirror it, put its anchor on its point, and turn it about that."""
    outline = shapely.union_all([rectangle(x, y) for x, y in _plates(section)], grid_size=GRID).simplify(GRID)
    if section.mirrored:
        outline = affinity.scale(outline, -1, 1)
    left, bottom, right, top = outline.bounds
    x = left if "left" in section.anchor else right if "right" in section.anchor else (left + right) / 2
    y = bottom if "bottom" in section.anchor else top if "top" in section.anchor else (bottom + top) / 2
    turned = affinity.rotate(affinity.translate(outline, -x, -y), section.angle, origin=(0, 0))
    return shapely.transform(turned, lambda points: (points + section.at).round(DIGITS))


def _plates(section: Section) -> list[tuple[Range, Range]]:
    """Return the ranges of x and y of each web, flange and lip, with the webs upright from y = 0."""
    web, width, depth = section.thickness, section.width, section.depth
    flange = section.flange_thickness or web
    whole, bottom, top = (0.0, depth), (0.0, flange), (depth - flange, depth)
    if section.shape == "angle":
        return [((0, web), whole), ((0, width), bottom)]
    if section.shape == "top-hat":
        brim = section.brim or 0
        webs = [((0, web), whole), ((width - web, width), whole)]
        return [*webs, ((0, width), top), ((web - brim, web), bottom), ((width - web, width - web + brim), bottom)]
    profile = PROFILES[section.shape]
    plates = [(x, whole) for x in profile.webs(web, width)]
    plates += zip(profile.flanges(web, width), (bottom, top), strict=True)
    if lip := section.lip:
        plates += zip(profile.lips(web, width), ((0, lip), (depth - lip, depth)), strict=True)
    return plates
