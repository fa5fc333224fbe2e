"""Warnings about lengths that look like metres, and about times that look like hours.

Every threshold here is a judgement. It lies below the usual sizes in mm, and above the same sizes in metres.
"""

import re
from collections.abc import Iterator
from statistics import median

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.connections import Disc, Fastener, Joint, Nose, Plate, Seal, Support, Tongue
from coldbridge.case.dotted_keys import walk_tables
from coldbridge.case.elements import Element, ElementPanel
from coldbridge.case.environments import ByTime, Sine
from coldbridge.case.materials import METAL_CONDUCTIVITY, ByTemperature
from coldbridge.case.panel import Core, ExpandedMetal, Liner, Panel, Reinforcement, Ribs, Skin, Slots
from coldbridge.case.schema import Case
from coldbridge.case.settings import Flanking, Ground, Periodic, Transient
from coldbridge.case.shapes import AirFlow, Block, Layer, Region, Section, Voids
from coldbridge.case.table import normalise_key
from coldbridge.i18n import Notice
from coldbridge.reading.expressions import is_expression

_DOUBTFUL_LENGTHS: dict[type, dict[str, float]] = {
    Panel: {"span": 30, "width": 5},
    ElementPanel: {"width": 5},
    Element: {"overhang": 2, "gap": 0.05},
    Section: {"thickness": 0.05},
    Skin: {"thickness": 0.05},
    Core: {"thickness": 2, "lamella_width": 3},
    Reinforcement: {"thickness": 0.05, "flange_width": 0.3},
    ExpandedMetal: {"long_way": 0.3, "short_way": 0.3, "strand_width": 0.02},
    Liner: {"thickness": 0.05, "width": 0.3},
    Ribs: {"height": 0.3, "base_width": 0.3, "crest_width": 0.3, "pitch": 2},
    Joint: {"gap": 0.05, "fold": 0.05},
    Seal: {"depth": 0.05},
    **{table: {"diameter": 0.05} for table in (Fastener, Disc)},
    **{table: {"length": 0.3} for table in (Tongue, Nose, Plate, Slots)},
    Support: {"depth": 0.5, "flange_width": 0.5},
    Block: {"width": 5, "depth": 5},
    Voids: {"size": 0.5, "diameter": 0.5},
    AirFlow: {"height": 50},
    Flanking: {"length": 10},
    Ground: {"breadth": 200, "wall_thickness": 2},
}
"""The greatest length that draws a warning at each key, mm."""
_SHORTEST_PANEL = {"with strands": 1, "with screws": 15, "other": 3}
"""The same for the length of a panel, mm. A slice through strands is short, and one with screws spans metres."""
_SHORTEST_ELEMENT = 10
"""The same for the line of an element, mm."""
_THINNEST = {"wall": 1, "film": 0.005, "masonry": 1, "other": 0.5}
"""The least plausible thickness of a whole wall, and of each kind of layer, mm. A metal counts as a film."""
_FILM_CONDUCTIVITY, _MASONRY_CONDUCTIVITY = 0.1, 0.6
"""The conductivities, W/(m·K), from which a layer can be a film and not insulation, and above which it is masonry."""
_FILM_NAMES = re.compile(
    r"film|foil|folie|membran|barrier|sperre|bremse|bahn|paint|coat|tape|paper|felt|fleece|glue|adhesive|wrap|"
    r"poly|plasti|bitum|epdm|pvc|\b(pe|pp|pet|vcl|dpm)\b|плівк|мембран|фарб|клей|ізоляц",
    re.IGNORECASE,
)
_TINY_MODEL, _SMALL_MODEL, _THIN_PARTS = 5, 100, 0.6
"""Sizes in mm. A tiny model always draws a warning. A small one does if half of its non-metal parts are that thin."""
_TINY_REGION, _NEAR_ORIGIN = 1.5, 3
"""Sizes in mm. A single region draws a warning if it is that small, and also lies that near the origin."""
_TIME_KEYS = ((Transient, "duration"), (Periodic, "period"), (Sine, "period"), (ByTime, "repeat"))
"""The key of each table that says how long it lasts."""
_SHORT_TIME = 240
"""The greatest time that draws a warning, s. Read as hours, it is ten days."""
_CALENDAR_HOURS = (720, 744, 4380, 8760, 8784)
"""The numbers of hours in a month, in half a year and in a year. They draw a warning too."""


def lengths_in_metres(case: Case) -> Iterator[Notice]:
    """Warn of lengths and positions that are so small that they were probably given in metres."""
    for key, table in walk_tables(case):
        for name, greatest in _DOUBTFUL_LENGTHS.get(type(table), {}).items():
            length = float(np.max(getattr(table, name) or 0))
            if 0 < length <= greatest:
                yield _metres_warning(length, f"{key}.{name}")
        if isinstance(table, Layer) and _is_too_thin(case, table):
            yield _metres_warning(table.thickness, f"{key}.thickness")
        if isinstance(table, Element) and (length := float(np.hypot(*table.run))) <= _SHORTEST_ELEMENT:
            yield _metres_warning(length, f"{key}.{'end' if table.end else 'length'}")
    yield from _check_regions(case)
    if case.panel:
        yield from _check_panel(case.panel)
    yield from _check_probes(case)


def _metres_warning(length: float, key: str) -> Notice:
    return Notice(
        "length-in-metres",
        "{length:g mm} is very small. Lengths are in {unit:mm}, so if you meant metres, multiply by 1000.",
        length=length,
    ).at(key)


def _conductivity(case: Case, name: str) -> float:
    """Return a material's greatest conductivity, W/(m·K): 0 for a cavity, and 1 if the heat paths will derive it."""
    if case.heat_paths and name not in case.materials and any(name in path for path in case.heat_paths.paths):
        return 1
    value = case.material(name).conductivity
    return float(np.max(value.values if isinstance(value, ByTemperature) else value or 0))


def _is_too_thin(case: Case, layer: Layer) -> bool:
    """Tell whether a layer is implausibly thin. Metal sheets and films are thin by nature; other layers are not."""
    conductivity = _conductivity(case, layer.material)
    if conductivity >= METAL_CONDUCTIVITY:
        return layer.thickness < _THINNEST["film"]
    if case.layers and sum(wall_layer.thickness for wall_layer in case.layers) < _THINNEST["wall"]:
        return True
    if conductivity >= _FILM_CONDUCTIVITY and _FILM_NAMES.search(layer.material.replace("_", " ")):
        return layer.thickness < _THINNEST["film"]
    return layer.thickness < _THINNEST["masonry" if conductivity > _MASONRY_CONDUCTIVITY else "other"]


def _corners(region: Region) -> Floats:
    """Return the points of a region's outline, or two corners of its box, as an array [point, axis] in mm."""
    if rod := region.rod:
        return np.asarray(np.sort(rod.ends, axis=0)[:, :2] + [[-rod.diameter / 2], [rod.diameter / 2]])
    if section := region.section:
        return np.asarray(section.at + np.outer([-0.5, 0.5], [section.width, section.depth]))
    if circle := region.circle:
        return np.add(circle.centre, [[-circle.diameter / 2], [circle.diameter / 2]])
    points = region.sheet.path if region.sheet else region.polygon or region.line
    return np.array(points) if points else np.transpose([region.x, region.y])


def _check_regions(case: Case) -> Iterator[Notice]:
    """Warn once if the whole model is too small, and otherwise of each region that is."""
    solids = [(region.material, _corners(region)) for region in case.regions if region.material]
    if solids and case._kind() == "drawn":
        size = np.ptp(np.vstack([corners for _, corners in solids]), axis=0)
        non_metals = [corners for name, corners in solids if _conductivity(case, name) < METAL_CONDUCTIVITY]
        widths = [np.ptp(corners, axis=0).min() for corners in non_metals]
        if size.max() <= _TINY_MODEL or (size.max() <= _SMALL_MODEL and median(widths or [np.inf]) <= _THIN_PARTS):
            yield Notice(
                "model-in-metres",
                "The model is only {size:g mm} across. If you meant metres, multiply all lengths by 1000.",
                size=size.max(),
            ).at("regions")
            return
    for index, corners in enumerate(map(_corners, case.regions)):
        if np.abs(corners).max() <= _NEAR_ORIGIN and np.ptp(corners, axis=0).max() < _TINY_REGION:
            yield _metres_warning(np.ptp(corners, axis=0).max(), f"regions.{index}")


def _check_panel(panel: Panel) -> Iterator[Notice]:
    """Warn of a very short panel, and of a position that would still lie in the panel if it were in metres."""
    for index, member in enumerate(panel.reinforcement):
        positions = () if member.at == "every-joint" else np.atleast_1d(member.at)
        if doubtful := [x for x in positions if 0 < 1000 * x <= panel.width and x != member.thickness / 2]:
            yield _metres_warning(doubtful[0], f"panel.reinforcement.{index}.at")
    for index, fastener in enumerate(panel.fastener):
        if doubtful := [x for x, _ in fastener.at if 0 < 1000 * x <= panel.width]:
            yield _metres_warning(doubtful[0], f"panel.fastener.{index}.at")
    kind = "with screws" if panel.fastener else "other"
    if any(member.expanded_metal and member.expanded_metal.model == "strands" for member in panel.reinforcement):
        kind = "with strands"
    if panel.length and panel.length <= _SHORTEST_PANEL[kind]:
        yield _metres_warning(panel.length, "panel.length")


def _check_probes(case: Case) -> Iterator[Notice]:
    """Warn of a probe that would still lie in the model if it were in metres, unless it lies on the face of a part."""
    if case.layers:
        faces = np.cumsum([layer.thickness for layer in case.layers])
    elif case.panel:
        faces = np.array([case.panel.width, case.panel.skins[0].thickness, case.panel.skins[0].thickness / 2])
    else:
        ends = [np.add(element.start, [(0, 0), element.run]).ravel() for element in case.elements or ()]
        faces = np.concatenate([[0], *ends, *(_corners(region).ravel() for region in case.regions)])
    for name, point in case.probes.items():
        if 0 < 1000 * np.abs(point).max() <= np.abs(faces).max() and not np.isin(point, [0, *faces]).all():
            yield _metres_warning(np.abs(point).max(), f"probes.{name}")


def times_in_hours(case: Case) -> Iterator[Notice]:
    """Warn of a duration or a period that was probably given in hours, unless the file writes it with a unit."""
    for table_key, table in walk_tables(case):
        name = next((name for kind, name in _TIME_KEYS if isinstance(table, kind)), None)
        time = getattr(table, name) if name else None
        if isinstance(time, float) and (time <= _SHORT_TIME or time in _CALENDAR_HOURS):
            yield from _hours_warning(case, time, f"{table_key}.{name}")
        elif time and isinstance(table, Sine) and isinstance(table.peak_at, float):
            is_early = 0 < table.peak_at <= table.period / 3600
            yield from _hours_warning(case, table.peak_at, f"{table_key}.peak_at") if is_early else ()
        elif time and isinstance(table, ByTime) and 0 < table.times[-1] <= time / 3600:
            yield from _hours_warning(case, table.times[-1], f"{table_key}.times.{len(table.times) - 1}")


def _hours_warning(case: Case, time: float, key: str) -> Iterator[Notice]:
    if not _is_written_with_unit(case, key):
        yield Notice(
            "time-in-hours",
            '{time:g s} is very short. If you meant hours, write "{hours}". Otherwise write "{seconds}".',
            time=time,
            hours=f"{time:g} h",  # the syntax of a case file, which is the same in every language
            seconds=f"{time:g} s",
        ).at(key)


def _is_written_with_unit(case: Case, key: str) -> bool:
    node: object = case._document.data if case._document else None
    for part in key.split("."):
        entries = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
        node = {normalise_key(name): value for name, value in entries}.get(normalise_key(part))
    return isinstance(node, str) and not is_expression(node)
