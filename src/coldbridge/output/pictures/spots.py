"""The places in a model that deserve a close-up. Lengths are in mm."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag
from coldbridge.case.panel import Panel
from coldbridge.case.schema import Case
from coldbridge.geometry.members import positions
from coldbridge.geometry.regions import Region
from coldbridge.output.pictures.cut import Cut
from coldbridge.output.pictures.lettering import number
from coldbridge.solving.model import Model

_THIN = 0.012
"""The share of a model's size below which a part is too thin to be read in the whole."""


@dataclass(frozen=True, eq=False)
class Spot:
    """`window` is the least and the greatest corner of what to show."""

    words: str
    window: Floats
    foot: Floats
    """Where it meets the warm face, or else a point of its thinnest part."""
    at_edge: bool = False
    """Whether it goes on in the neighbouring panel."""
    liner: float = 0.0
    """The thickness of a liner at its foot."""

    def of(self, cut: Cut) -> Cut:
        """The cut to show it on."""
        return cut.across_the_edge(1.5 * self.window[1, 0]) if self.at_edge else cut

    def holds(self, point: Floats) -> bool:
        return bool(((point >= self.window[0]) & (point <= self.window[1])).all())


def window_round(point: Floats, size: Floats | float, bounds: Floats) -> Floats:
    """Shifted and cut so that it stays within `bounds`."""
    size = np.minimum(size, np.ptp(bounds, axis=0))
    low = np.clip(point - size / 2, bounds[0], bounds[1] - size)
    return np.array([low, low + size])


def is_slender(bounds: Floats) -> bool:
    """Whether a rectangle is shaped like a piece of wall."""
    size = np.ptp(bounds, axis=0)
    return bool(size.max() > 2.5 * size.min())


def close_up_size(bounds: Floats) -> float:
    """A wall's whole depth, or a third of a squarer model."""
    short, long = np.sort(np.ptp(bounds, axis=0))
    return float(max(1.15 * short, long / 25) if is_slender(bounds) else long / 3)


def spots_of(case: Case, model: Model, cut: Cut, flags: Sequence[Flag], coldest: Floats | None) -> list[Spot]:
    """Of a 2D model: its members and joint, its flagged patches and its thin parts, each kind once."""
    found = list(_panel_spots(case.panel, cut.bounds, coldest)) if case.panel else []
    size, width = close_up_size(cut.bounds), np.ptp(cut.bounds[:, 0])
    others = [] if case.block else [*_cold_points(flags, case.panel), *_thin_parts(model, cut)]
    for words, point in others:
        shifts = [point - np.array([width, 0])] * any(spot.at_edge for spot in found)
        if not any(spot.holds(each) for spot in found for each in (point, *shifts)):
            found.append(Spot(words, window_round(point, size, cut.bounds), point))
    return found


def thinnest(model: Model, window: Floats, axes: Sequence[int]) -> Region | None:
    """The thinnest solid region in a window, if it is too thin to be read there."""
    limit = _THIN * np.ptp(window, axis=0).max()
    thin = (each for each in model.regions if each.fill.solid and each.thinness < limit)
    seen = (each for each in thin if ((each.bounds[0, axes] <= window[1]) & (each.bounds[1, axes] >= window[0])).all())
    return min(seen, key=lambda each: round(each.thinness, 6), default=None)


def _panel_spots(panel: Panel, bounds: Floats, coldest: Floats | None) -> Iterator[Spot]:
    depth, seen = float(np.ptp(bounds[:, 1])), set()
    target = np.array([panel.width / 2, 0]) if coldest is None else coldest
    face = 0.0 if target[1] < panel.depth / 2 else panel.depth
    for member in panel.reinforcement:
        if (kind := member.model_dump_json(exclude={"at"})) in seen:
            continue
        seen.add(kind)
        x = min(positions(panel, member), key=lambda x: abs(x - target[0]))
        flange, liner = member.flange_width or 0.0, member.liner
        middle = x + flange / 2 * (member.shape == "channel")
        reach = max(flange * (1 + (member.shape == "z")), liner.width + 2 * (middle - x) if liner else 0)
        window = window_round(np.array([middle, 0]), np.array([max(1.15 * depth, 1.3 * reach), depth]), bounds)
        shape = {"i-beam": "I-beam", "z": "Z"}.get(member.shape, member.shape)
        words = f"{number(member.thickness)} mm {'expanded ' * bool(member.expanded_metal)}{shape}"
        web = x - flange / 2 * (member.shape == "box")
        inset = liner.thickness if liner and liner.side != ("inner" if face else "outer") else 0.0
        foot = np.array([web, abs(face - inset / 2)])
        yield Spot(f"{words}{' with liner' * bool(liner)}", window, foot, liner=inset)
    if panel.joint:
        reach = min(0.575 * panel.depth, panel.width / 2)
        yield Spot("joint", np.array([[-reach, 0], [reach, panel.depth]]), np.array([0, face]), True)


def _cold_points(flags: Sequence[Flag], panel: Panel | None) -> Iterator[tuple[str, Floats]]:
    """Patches of one temperature are taken for copies. Those at a panel's members have their close-up already."""
    members = (
        [(x, each.flange_width or 0.0) for each in panel.reinforcement for x in positions(panel, each)] if panel else []
    )
    last = -np.inf
    for flag in sorted(flags, key=lambda flag: flag.patch.temperature):
        at = flag.patch.at
        if panel and any(abs(at[0] - x) <= flange + panel.depth / 4 for x, flange in members):
            continue
        is_even = flag.kind != "cold-bridge" and not any(each.kind == "cold-bridge" for each in flags)
        if flag.patch.temperature > last + 0.05 and not is_even:
            last = flag.patch.temperature
            yield "cold spot", at


def _thin_parts(model: Model, cut: Cut) -> Iterator[tuple[str, Floats]]:
    size, seen = np.ptp(cut.bounds, axis=0), set()
    for region in model.regions:
        extent = np.ptp(region.bounds, axis=0)
        kind = (region.fill.name, *np.sort(extent).round(1))
        is_layer = extent[size.argmax()] > 0.6 * size.max()
        is_own = region.fill.solid and not region.key.startswith(("panel", "block"))
        if is_own and region.thinness < _THIN * size.max() and not is_layer and kind not in seen:
            seen.add(kind)
            yield "thin parts", np.array(region.outline.representative_point().coords[0])
