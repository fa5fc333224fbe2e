"""Regions become a tagged mesh, of whichever kind of cell suits them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.deferred import Deferred
from coldbridge.geometry.cleanup.overlay import overlay
from coldbridge.geometry.cleanup.size import UNKNOWNS_PER_CORNER, check_size
from coldbridge.geometry.regions.region import CUT_OUT, Line, Region, bounds_of, no_solid_left, owners
from coldbridge.geometry.regions.symmetry import lower_half
from coldbridge.meshing.mapping import Shear
from coldbridge.meshing.mesh import ADIABATIC, Mesh
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.sizes import Plan, halved, plan
from coldbridge.meshing.strategies.intervals import graded_line
from coldbridge.meshing.symmetry import Mirror, with_image

if TYPE_CHECKING:
    from coldbridge.meshing import generating
else:
    generating = Deferred("coldbridge.meshing.generating")

_JUST_OUTSIDE = 2e-5
"""mm: above the rounding of coordinates, and below any snapping tolerance."""
_FEW_TRIANGLES, _FEW_BRICKS = 150, 4000
_COARSENESS = 4, 16, 64
_FIRST, _WORTH_IT = 100_000, 0.7
"""A first mesh of more unknowns is made coarser, if that leaves no more than this share of them.

The coarsest is a poor start for refinement, so it takes four times as many.
"""
_QUICK = 200_000
"""Unknowns that solve in a few seconds."""

Builder = Callable[[], tuple[Simplices, ...]]


def mesh_regions(regions: Sequence[Region], lines: Sequence[Line] = (), shear: Shear | None = None) -> Mesh:
    """Triangles in 2D. In 3D bricks for boxes, prisms for extrusions along one axis, and else tetrahedra."""
    if regions[0].span is None:
        section = _plan(regions, lines, coarseness=1)
        check_size(4.5 * section.triangles)
        return tagged((_triangles(section, (0, 1)),), regions)
    return replace(tagged(_factors_in_space(regions, lines, shear.axis if shear else None), regions), shear=shear)


def _factors_in_space(regions: Sequence[Region], lines: Sequence[Line], axis: int | None) -> tuple[Simplices, ...]:
    axes = {region.axis for region in regions if not region.is_box} if axis is None else {axis}
    mitres = [line for line in lines if line.fill.solid and line.path.envelope.area]
    axes = axes or {line.axis for line in mitres[-1:]}
    if len(axes) > 1:
        return _tetrahedra(regions, lines)
    # A plane of a product mesh runs through the whole model, so many parts get less grading to start with.
    unknowns, build = _product(regions, lines, axes, _COARSENESS[0])
    if axes and unknowns < _FIRST / 4:  # a round of refinement would cost more than a finer start
        unknowns, build = _product(regions, lines, axes, 1)
    for coarseness in _COARSENESS[1:]:
        if (
            unknowns > _FIRST * coarseness / _COARSENESS[1]
            and (coarser := _product(regions, lines, axes, coarseness))[0] < _WORTH_IT * unknowns
        ):
            unknowns, build = coarser
    extent = np.ptp(bounds_of(regions), axis=0).max()
    is_bulky = all(region.thinness > extent / 100 for region in regions if region.fill.solid)
    if unknowns > _QUICK and is_bulky and not axes:
        return _tetrahedra(regions, lines)
    check_size(unknowns)
    return build()


def _product(
    regions: Sequence[Region], lines: Sequence[Line], axes: set[int], coarseness: float
) -> tuple[float, Builder]:
    """The unknowns of bricks or of prisms, whichever are cheaper, and what builds them."""
    along = [Simplices.line(graded_line(regions, axis, coarseness, lines), axis) for axis in range(3)]
    intervals = [len(line.cells) for line in along]
    bricks = np.inf if axes else np.prod(intervals, dtype=float)
    if bricks > _FEW_BRICKS:
        axis = min(axes) if axes else int(np.argmin(intervals))
        turned = [region.along(axis) for region in regions]
        # Even to plan so many outlines in so many slabs would exhaust the memory.
        if (least := 27 * len({region.outline.bounds for region in turned}) * intervals[axis]) > limits.UNKNOWNS:
            return least, lambda: ()
        section = _plan(turned, lines, 2 * coarseness)
        # A prism has half a brick's unknowns, but six times as many couplings to each.
        if (prisms := section.triangles * intervals[axis]) < bricks / 2:
            plane = tuple(other for other in range(3) if other != axis)
            return 13.5 * prisms, lambda: (_triangles(section, plane), along[axis])
    return 27 * bricks, lambda: tuple(along)


def _triangles(section: Plan, axes: tuple[int, ...]) -> Simplices:
    """A section whose borders are symmetric is meshed as a half and its image, so that it can be folded."""
    for column in (0, 1) if section.triangles > _FEW_TRIANGLES else ():
        if half := halved(section, column):
            return with_image(
                generating.triangulate(half, axes), Mirror(axes[column], half.corners[:, column].max() / 1000)
            )
    return generating.triangulate(section, axes)


def _tetrahedra(regions: Sequence[Region], lines: Sequence[Line]) -> tuple[Simplices, ...]:
    check_size(
        UNKNOWNS_PER_CORNER * shapely.count_coordinates([region.outline for region in regions]), " as tetrahedra"
    )
    mirrors = []
    for axis in range(3) if all(line.fill.solid for line in lines) else ():
        if half := lower_half(regions, axis):
            regions = half[0]
            mirrors.append(Mirror(axis, half[1] / 1000))
    return (reduce(with_image, mirrors, generating.tetrahedralise(regions, lines)),)


def _plan(regions: Sequence[Region], lines: Sequence[Line], coarseness: float) -> Plan:
    flat = overlay(regions, [_seen_along(line, regions[0].axis) for line in lines])
    if not flat.faces:
        raise no_solid_left()
    return plan(flat, coarseness)


def _seen_along(line: Line, axis: int) -> shapely.Geometry:
    """What a section must follow of a line: all of it through a solid, and on a face just its ends."""
    if line.axis == axis and line.fill.solid:
        return line.path
    ends = shapely.multipoints(np.delete(line.ends, axis, axis=1) if line.span else line.ends)
    return ends if line.axis == axis or not ends.envelope.area else ends.envelope.boundary


def tagged(factors: tuple[Simplices, ...], regions: Sequence[Region]) -> Mesh:
    """Keep the product's solid cells, and give each open side the environment that lies beyond it."""
    materials = list(dict.fromkeys(region.fill.name for region in regions if region.fill.solid))
    surfaces = list(
        dict.fromkeys(region.fill for region in regions if not region.fill.solid and region.fill != CUT_OUT)
    )
    part_of = np.array([*(materials.index(region.fill.name) if region.fill.solid else -1 for region in regions), -1])
    tag_of = np.array(
        [*(surfaces.index(region.fill) if region.fill in surfaces else ADIABATIC for region in regions), ADIABATIC]
    )
    cells = np.indices([len(factor.cells) for factor in factors]).reshape(len(factors), -1).T
    full = Mesh(factors, cells, cells[:, 0], (), cells[:, :0], ())
    parts = part_of[owners(regions, 1000 * full.centres)]
    if not (solid := parts >= 0).any():
        raise no_solid_left()
    used, parts = np.unique(parts[solid], return_inverse=True)
    tags = np.full((solid.sum(), len(full.sides)), ADIABATIC, np.int16)
    mesh = replace(full, cells=cells[solid], parts=parts, materials=tuple(materials[part] for part in used))
    mesh = replace(mesh, tags=tags, surfaces=tuple(surfaces))
    centres, normals, _ = mesh.facets(*np.nonzero(mesh.neighbours < 0))
    tags[mesh.neighbours < 0] = tag_of[owners(regions, 1000 * centres + _JUST_OUTSIDE * normals)]
    return mesh
