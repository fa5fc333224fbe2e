"""A mesh file as a tagged mesh."""

from collections.abc import Mapping

import numpy as np

from coldbridge.arrays import Integers
from coldbridge.case.shapes import MeshImport
from coldbridge.case.table import find_name
from coldbridge.errors import CaseError, Problem, suggestion
from coldbridge.geometry.cleanup.size import check_size
from coldbridge.geometry.regions.region import Fill, Names
from coldbridge.i18n import translate
from coldbridge.meshing.bending import with_bulges
from coldbridge.meshing.diagnosis import place
from coldbridge.meshing.mesh import ADIABATIC, Mesh
from coldbridge.meshing.msh.file import read_msh
from coldbridge.meshing.simplices import Simplices, row_numbers
from coldbridge.reading.units import MILLIMETRES


def imported_mesh(source: MeshImport, known: Names) -> tuple[Mesh, list[Problem]]:
    """The mesh and its warnings."""
    file = read_msh(source.file)
    dimension = file.points.shape[1]
    check_size(4.5 * len(file.cells))
    present = [*file.cell_groups, *file.facet_groups]
    if missing := [group for group in source.groups if find_name(group, present) is None]:
        raise CaseError(
            *(
                Problem(f"the mesh has no such group; {suggestion(group, present)}", f"mesh.groups.{group}")
                for group in missing
            )
        )
    fills = {group: known.fill(group) for group in present}
    materials, parts = _assigned(file.cell_groups, fills, len(file.cells), solid=True)
    surfaces, facet_tags = _assigned(file.facet_groups, fills, len(file.facets), solid=False)
    scale = MILLIMETRES.read(f"1 {source.unit}")
    points = file.points * scale
    if (bare := parts < 0).any():
        corners = points[file.cells[bare].ravel()]
        names = ", ".join(f'"{group}"' for group, rows in file.cell_groups.items() if bare[rows].any())
        advice = f"map the groups {names} to materials in mesh.groups" if names else "put them in a physical group"
        where = place(np.array([corners.min(axis=0), corners.max(axis=0)]))
        raise CaseError(Problem(f"{bare.sum():,} cells {where}, have no material; {advice}", "mesh"))
    simplices = Simplices.from_millimetres(points, file.cells, tuple(range(dimension)))
    if len(file.bulges):
        simplices = with_bulges(simplices, file.curved_edges, file.bulges * scale / 1000)
    sides = np.stack([np.delete(np.sort(file.cells), side, axis=1) for side in range(dimension + 1)], axis=1)
    numbers = row_numbers(np.vstack([np.sort(file.facets), sides.reshape(-1, dimension)]))
    own, of_sides = numbers[: len(file.facets)], numbers[len(file.facets) :].reshape(len(sides), -1)
    tag_of = np.full(numbers.max() + 1, ADIABATIC, np.int16)
    tag_of[own] = facet_tags
    is_open = np.isin(own, of_sides[simplices.neighbours < 0])
    warnings = list(file.warnings)
    for group, rows in file.facet_groups.items():
        if (is_open[rows] & (facet_tags[rows] < 0)).any():
            warnings.append(translate('the boundary group "{0}" matches no environment, so it is adiabatic', group))
        elif (fill := fills[group]) and not fill.solid and not is_open[rows].all():
            if surfaces.index(fill) not in facet_tags[is_open]:
                raise CaseError(Problem(f'the group "{group}" lies within the solid, where no air can be', "mesh"))
            warnings.append(translate('the part of the group "{0}" that lies within the solid has no effect', group))
    if np.ptp(points, axis=0).max() < 20 and not source.given("unit"):
        warnings.append(translate('the mesh is only {0:.3g} mm across; is its unit "m"?', np.ptp(points, axis=0).max()))
    tags = np.where(simplices.neighbours < 0, tag_of[of_sides], ADIABATIC)
    cells = np.arange(len(parts))[:, None]
    mesh = Mesh((simplices,), cells, parts, tuple(fill.name for fill in materials), tags, tuple(surfaces))
    return mesh, [Problem(warning, "mesh") for warning in warnings]


def _assigned(
    groups: Mapping[str, Integers], fills: Mapping[str, Fill | None], count: int, solid: bool
) -> tuple[list[Fill], Integers]:
    """The fills of one kind that the groups match, and each row's index among them, or −1."""
    matched = {
        group: fill for group, rows in groups.items() if len(rows) and (fill := fills[group]) and fill.solid == solid
    }
    distinct = list(dict.fromkeys(matched.values()))
    index = np.full(count, -1)
    for group, fill in matched.items():
        earlier = index[groups[group]]
        if len(clash := earlier[(earlier >= 0) & (earlier != distinct.index(fill))]):
            both = f'"{distinct[clash[0]].name}" and "{fill.name}"'
            raise CaseError(Problem(f'the group "{group}" overlaps another, so that elements are both {both}', "mesh"))
        index[groups[group]] = distinct.index(fill)
    return distinct, index
