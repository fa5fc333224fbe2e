"""Warnings for lengths that look like metres, and for times that look like hours."""

import re
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.changes import walk
from coldbridge.case.connections import Disc, Fastener, Joint, Nose, Plate, Seal, Support, Tongue
from coldbridge.case.environments import Sine
from coldbridge.case.materials import METAL_FROM, ByTemperature
from coldbridge.case.panel import Core, ExpandedMetal, Liner, Panel, Reinforcement, Ribs, Skin, Slots
from coldbridge.case.schema import Case
from coldbridge.case.settings import Flanking, Ground, Periodic, Transient
from coldbridge.case.shapes import AirFlow, Block, Layer, Region, Voids
from coldbridge.case.table import key_of
from coldbridge.errors import Problem
from coldbridge.i18n import translatable, translate

_METRES = translatable("{0:g} mm is very small: lengths are in mm, so were metres meant?")
_SMALL: list[tuple[type | tuple[type, ...], tuple[str, ...], float]] = [
    (Core, ("thickness",), 2),
    (Core, ("lamella_width",), 3),
    ((Skin, Reinforcement, Liner), ("thickness",), 0.05),
    (Reinforcement, ("flange_width",), 0.3),
    (Liner, ("width",), 0.3),
    (Joint, ("gap", "fold"), 0.05),
    (Seal, ("depth",), 0.05),
    (Ribs, ("height", "base_width", "crest_width"), 0.3),
    (Ribs, ("pitch",), 2),
    ((Fastener, Disc), ("diameter",), 0.05),
    ((Tongue, Nose, Plate, Slots), ("length",), 0.3),
    (Support, ("depth", "flange_width"), 0.5),
    (Panel, ("span",), 30),
    (ExpandedMetal, ("long_way", "short_way"), 0.3),
    (ExpandedMetal, ("strand_width",), 0.02),
    ((Panel, Block), ("width",), 5),
    (Block, ("depth",), 5),
    (Voids, ("size", "diameter"), 0.5),
    (AirFlow, ("height",), 50),
    (Flanking, ("length",), 10),
    (Ground, ("breadth",), 200),
    (Ground, ("wall_thickness",), 2),
]
"""Tables, their keys, and the greatest length that is doubtful there, mm."""
_THIN_BY_NAME = re.compile(
    r"film|foil|folie|membran|barrier|sperre|bremse|bahn|paint|coat|tape|paper|felt|fleece|glue|adhesive|wrap|"
    r"poly|plasti|bitum|epdm|pvc|\b(pe|pp|pet|vcl|dpm)\b|плівк|мембран|фарб|клей|ізоляц",
    re.IGNORECASE,
)
_HOURS = (720, 744, 4380, 8760, 8784)
"""In a month, half a year and a year."""


def lengths_in_metres(case: Case) -> Iterator[Problem]:
    for key, table in walk(case):
        for kind, names, greatest in _SMALL:
            for name in names if isinstance(table, kind) else ():
                if 0 < (length := float(np.max(getattr(table, name) or 0))) <= greatest:
                    yield Problem(translate(_METRES, length), f"{key}.{name}")
        if isinstance(table, Layer) and _is_too_thin(case, table):
            yield Problem(translate(_METRES, table.thickness), f"{key}.thickness")
    yield from _of_regions(case)
    yield from _of_panel(case.panel) if case.panel else ()
    yield from _of_probes(case)


def _conductivity(case: Case, name: str) -> float:
    """W/(m·K); 0 for a cavity, and 1 for what the heat paths will derive."""
    if case.heat_paths and name not in case.materials and any(name in path for path in case.heat_paths.paths):
        return 1
    value = case.material(name).conductivity
    return float(np.max(value.values if isinstance(value, ByTemperature) else value or 0))


def _is_too_thin(case: Case, layer: Layer) -> bool:
    """Metal sheets and films are thin by nature; insulation, boards and masonry are not."""
    conductivity = _conductivity(case, layer.material)
    if conductivity >= METAL_FROM:
        return layer.thickness < 0.005
    if case.layers and sum(other.thickness for other in case.layers) < 1:
        return True
    is_film = conductivity >= 0.1 and _THIN_BY_NAME.search(layer.material.replace("_", " "))
    return layer.thickness < (0.005 if is_film else 1 if conductivity > 0.6 else 0.5)


def _corners(region: Region) -> Floats:
    """[point, axis]: of its outline, or of a box."""
    if circle := region.circle:
        return np.add(circle.centre, [[-circle.diameter / 2], [circle.diameter / 2]])
    points = region.polygon or region.line or (region.sheet and region.sheet.path)
    return np.array(points) if points else np.transpose([region.x, region.y])


def _of_regions(case: Case) -> Iterator[Problem]:
    solids = [(region.material, _corners(region)) for region in case.regions if region.material]
    if solids and case._kind() == "drawn":
        size = np.ptp(np.vstack([corners for _, corners in solids]), axis=0)
        thick = [np.ptp(corners, axis=0).min() for name, corners in solids if _conductivity(case, name) < METAL_FROM]
        if size.max() <= 5 or (size.max() <= 100 and median(thick or [np.inf]) <= 0.6):
            yield Problem(
                translate("the model is only {0:g} × {1:g} mm: lengths are in mm, so were metres meant?", *size),
                "regions",
            )
            return
    for index, region in enumerate(case.regions):
        corners = _corners(region)
        if np.abs(corners).max() <= 3 and np.ptp(corners, axis=0).max() < 1.5:
            yield Problem(translate(_METRES, np.ptp(corners, axis=0).max()), f"regions.{index}")


def _of_panel(panel: Panel) -> Iterator[Problem]:
    """A position is doubtful if a thousand times as much would still lie in the panel."""
    for index, member in enumerate(panel.reinforcement):
        positions = () if member.at == "every-joint" else np.atleast_1d(member.at)
        if small := [x for x in positions if 0 < 1000 * x <= panel.width and x != member.thickness / 2]:
            yield Problem(translate(_METRES, small[0]), f"panel.reinforcement.{index}.at")
    for index, fastener in enumerate(panel.fastener):
        if small := [x for x, _ in fastener.at if 0 < 1000 * x <= panel.width]:
            yield Problem(translate(_METRES, small[0]), f"panel.fastener.{index}.at")
    has_strands = any(own.expanded_metal and own.expanded_metal.model == "strands" for own in panel.reinforcement)
    if panel.length and panel.length <= (1 if has_strands else 15 if panel.fastener else 3):
        yield Problem(translate(_METRES, panel.length), "panel.length")


def _of_probes(case: Case) -> Iterator[Problem]:
    """As for positions, unless the probe lies on a face of something."""
    if case.layers:
        faces = np.cumsum([layer.thickness for layer in case.layers])
    elif case.panel:
        faces = np.array([case.panel.width, case.panel.skins[0].thickness, case.panel.skins[0].thickness / 2])
    else:
        faces = np.concatenate([[0], *(_corners(region).ravel() for region in case.regions)])
    for name, point in case.probes.items():
        if 0 < 1000 * np.abs(point).max() <= np.abs(faces).max() and not np.isin(point, [0, *faces]).all():
            yield Problem(translate(_METRES, np.abs(point).max()), f"probes.{name}")


def times_in_hours(case: Case) -> Iterator[Problem]:
    """A time that the file gives with its unit is meant."""
    for key, table in walk(case):
        if isinstance(table, Periodic | Sine | Transient):
            key += ".duration" if isinstance(table, Transient) else ".period"
            time = table.duration if isinstance(table, Transient) else table.period
            if isinstance(time, float) and (time <= 240 or time in _HOURS) and not isinstance(_written(case, key), str):
                message = translate(
                    '{0:g} s is very short: were hours meant? Write the unit, as "{0:g} h" or "{0:g} s".', time
                )
                yield Problem(message, key)


def _written(case: Case, key: str) -> Any:
    node: Any = case._document and case._document.data
    for part in key.split("."):
        node = (
            {key_of(name): value for name, value in node.items()}.get(key_of(part)) if isinstance(node, dict) else None
        )
    return node
