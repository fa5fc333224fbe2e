"""The 2D sections of a 3D detail: for each cut plane, the one that runs on through the model. Lengths are in mm."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers, evenly_spaced_indices
from coldbridge.bridges.section import Section
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.region import CUT_OUT, Line, owners
from coldbridge.geometry.regions.visibility import slice_regions
from coldbridge.meshing.hull import Hull
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed, mesh_body
from coldbridge.solving.references import ReferenceModel, simpler_model

_MOST_SAMPLES, _MOST_SLABS = 3000, 80
"""The points at which two sections are compared, and the slabs that are looked at. They bound the work.

The points are the centres of cells, which crowd in every small part.
"""
_BESIDE = 0.01
"""How far from a face the solid within it, or the air beyond, is looked up."""
_RUNS_ON = 1 / 3
"""A section runs on if it fills this share of the model's half at its cut. Half a bracket or a beam fills less."""


@dataclass(frozen=True, eq=False)
class Slice:
    """A section at right angles to an axis."""

    axis: int
    position: float
    cuts: tuple[float, ...]
    """The positions of the cut planes that it stands for: both of them if it runs right through."""
    filled: float
    """How much of the model's length along the axis has this section."""
    section: Section
    reference: ReferenceModel

    @property
    def plane(self) -> list[int]:
        """Return the axes of the 3D model that are the section's x and y."""
        return [axis for axis in range(3) if axis != self.axis]


class Slicer:
    """Compares the sections of a model that is drawn in regions."""

    def __init__(self, name: str, model: Model, meshed: Meshed, layout: Layout, with_pieces: bool) -> None:
        # An inclined rod has another section at every place, so it runs on along no axis, and belongs to χ.
        layout = replace(layout, regions=tuple(region for region in layout.regions if not region.cylinder))
        self._name, self._model, self._layout, self._with_pieces = name, model, layout, with_pieces
        self._hull, self.bounds = Hull(meshed.mesh), 1000 * meshed.mesh.bounds()
        fills = list(dict.fromkeys(region.fill for region in layout.regions))
        self._fills = np.array([*(fills.index(region.fill) for region in layout.regions), -1])
        outside = 1000 * self._hull.centres + _BESIDE * self._hull.normals
        self._samples = np.vstack([1000 * meshed.mesh.centres, outside[~self._hull.is_bare]])

    def _fills_at(self, points: Floats, axis: int, position: float) -> Integers:
        moved = points.copy()
        moved[:, axis] = position
        return np.asarray(self._fills[owners(self._layout.regions, moved)])

    def _is_on(self, axis: int, position: float) -> np.ndarray:
        return np.asarray(np.abs(1000 * self._hull.centres[:, axis] - position) < _BESIDE)

    def _airs_at(self, axis: int, position: float) -> set[str]:
        """Return the environments whose faces reach the cut on a plane."""
        tags = self._hull.tags[self._hull.beside(np.flatnonzero(self._is_on(axis, position) & self._hull.is_bare))]
        return {self._hull.mesh.surfaces[tag].name for tag in np.unique(tags[tags >= 0])}

    def _joins_airs(self, axis: int, position: float) -> bool:
        return len(self._airs_at(axis, position) & self._model.sides.airs.keys()) > 1

    def slices(self) -> Iterator[Slice]:
        """Yield a section for each end of the model that is adiabatic, and that two airs reach."""
        for axis, (low, high) in enumerate(self.bounds.T.tolist()):
            cuts = [end for end in (low, high) if self._joins_airs(axis, end)]
            kinds = self._kinds_of_section(axis) if cuts else []
            chosen: dict[int, list[float]] = defaultdict(list)
            for cut in cuts:
                chosen[_running_on(kinds, cut, (low + high) / 2)].append(cut)
            for kind, ends in chosen.items():
                slabs = kinds[kind]
                position = float(slabs[np.diff(slabs).argmax()].mean())
                airs = set().union(*(self._airs_at(axis, end) for end in ends))
                section, reference = self.section_at(axis, position, airs)
                yield Slice(axis, position, tuple(ends), float(np.diff(slabs).sum()), section, reference)

    def _kinds_of_section(self, axis: int) -> list[Floats]:
        """Group the slabs between the ends of all regions by their section. Each group is [slab, start or end]."""
        ends = [*self.bounds[:, axis], *(end for region in self._layout.regions for end in region.bounds[:, axis])]
        levels = np.unique(np.clip(ends, *self.bounds[:, axis]).round(3))
        slabs = np.column_stack([levels[:-1], levels[1:]])
        slabs = slabs[np.union1d(np.argsort(-np.diff(levels))[:_MOST_SLABS], [0, len(slabs) - 1])]
        points = np.unique(np.round(self._samples * (np.arange(3) != axis), 6), axis=0)
        points = points[evenly_spaced_indices(len(points), _MOST_SAMPLES)]
        kinds: dict[bytes, list[Floats]] = defaultdict(list)
        for slab in slabs:
            # Two places in each slab, so that a part that slopes through it makes it a kind of its own.
            fills = [self._fills_at(points, axis, float(slab @ (1 - share, share))) for share in (0.3, 0.7)]
            kinds[np.array(fills).tobytes()].append(slab)
        return [np.array(alike) for alike in kinds.values()]

    def section_at(self, axis: int, position: float, airs: set[str]) -> tuple[Section, ReferenceModel]:
        """Mesh and survey the section on a plane, with these of the model's airs."""
        regions = [
            region if region.fill.solid or region.fill.name in airs else replace(region, fill=CUT_OUT)
            for region in slice_regions(self._layout.regions, axis, position)
        ]
        lines = [
            line
            for whole in self._layout.lines
            if whole.fill.name in airs
            for line in _slice_line(whole, axis, position)
        ]
        elements = tuple(strip for strip in self._layout.elements if strip.axis == axis)
        layout = Layout(tuple(regions), lines=tuple(lines), snap=self._layout.snap, elements=elements)
        model = simpler_model(self._model, Geometry(layout))
        meshed = mesh_body(model, layout)
        order = [*(other for other in range(3) if other != axis), axis]
        media = [
            replace(medium, conductivity=tuple(np.take(medium.conductivity, order))) for medium in meshed.physics.media
        ]
        meshed = replace(meshed, physics=replace(meshed.physics, media=tuple(media)))
        name = f"{self._name}, section at {'xyz'[axis]} = {position}"
        section = Section(name, replace(model, accuracy=self._model.accuracy), meshed, self._with_pieces)
        return section, ReferenceModel(name, model, meshed=meshed)

    def unseen_part(self, slices: Sequence[Slice], through: Slice) -> Floats | None:
        """Return a point where a part crosses a cut with no section of its own, as a rafter does a sloping cut."""
        is_other = self._hull.is_bare.copy()
        for (_, axis), end in np.ndenumerate(self.bounds):
            if not self._joins_airs(axis, float(end)):  # A column or a beam ends there, within one air.
                is_other &= ~self._is_on(axis, float(end))
        for seen in slices:
            for cut in seen.cuts:
                is_other &= ~self._is_on(seen.axis, cut)
        points = (1000 * self._hull.centres - _BESIDE * self._hull.normals)[is_other]
        differs = self._fills[owners(self._layout.regions, points)] != self._fills_at(
            points, through.axis, through.position
        )
        return points[differs][0] if differs.any() else None


def _running_on(kinds: Sequence[Floats], cut: float, middle: float) -> int:
    """Return the kind of section at a cut if that runs on, and otherwise the one that fills most of that half."""
    shares = [np.diff(slabs.clip(min(cut, middle), max(cut, middle))).sum() / abs(middle - cut) for slabs in kinds]
    at_cut = int(np.argmin([np.abs(slabs - cut).min() for slabs in kinds]))
    return at_cut if shares[at_cut] >= _RUNS_ON else int(np.argmax(shares))


def _slice_line(line: Line, axis: int, position: float) -> Iterator[Line]:
    """Yield the 2D lines in which a plane cuts an extruded line."""
    if not (line.span and line.bounds[0, axis] < position < line.bounds[1, axis]):
        return
    if line.axis == axis:
        yield replace(line, span=None, axis=2)
        return
    column = line.plane.index(axis)
    plane = shapely.LineString(
        np.insert(line.bounds[:, [line.plane[1 - column]]] + [[-1], [1]], column, position, axis=1)
    )
    for place in shapely.get_coordinates(line.path & plane)[:, 1 - column]:
        ends = np.insert(np.array(line.span)[:, None], int(line.axis < line.plane[1 - column]), place, axis=1)
        yield Line(line.fill, shapely.LineString(ends), line.key)
