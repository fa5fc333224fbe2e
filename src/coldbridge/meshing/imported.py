"""A Gmsh file becomes a mesh whose cells have materials, and whose boundary has environments."""

from collections.abc import Iterator, Mapping

import numpy as np

from coldbridge.arrays import Booleans, Integers, bounding_box
from coldbridge.case.shapes import MeshImport
from coldbridge.case.table import find_name
from coldbridge.errors import CaseError, Problem, suggest_name
from coldbridge.geometry.cleanup.size_limits import check_size
from coldbridge.geometry.regions.region import Fill, FillNames
from coldbridge.i18n import Notice
from coldbridge.meshing.bending import bend_by_offsets
from coldbridge.meshing.diagnosis import describe_place
from coldbridge.meshing.mesh import ADIABATIC, Mesh
from coldbridge.meshing.msh.file import read_msh
from coldbridge.meshing.simplices import Simplices
from coldbridge.reading.units import MILLIMETRES

_UNKNOWNS_PER_CELL = 4.5
"""A large mesh of cubic triangles has 9/2 unknowns for each cell. One of cubic tetrahedra has about as many."""
_LEAST_LIKELY_SIZE = 20
"""mm. A mesh that is smaller, and whose unit is not given, is judged to have been drawn in metres."""


def import_mesh(source: MeshImport, names: FillNames) -> tuple[Mesh, list[Notice]]:
    """Read a mesh, and match its physical groups to materials and environments. Return it with its warnings."""
    file = read_msh(source.file)
    check_size(_UNKNOWNS_PER_CELL * len(file.cells))
    groups = [*file.cell_groups, *file.facet_groups]
    if missing := [group for group in source.groups if find_name(group, groups) is None]:
        messages = {group: f"the mesh has no such group; {suggest_name(group, groups)}" for group in missing}
        raise CaseError(*(Problem(messages[group], f"mesh.groups.{group}") for group in missing))
    fills = {group: fill for group in groups if (fill := names.fill(group))}
    materials, parts = _assign_fills(file.cell_groups, fills, len(file.cells), solid=True)
    surfaces, facet_tags = _assign_fills(file.facet_groups, fills, len(file.facets), solid=False)
    scale = MILLIMETRES.read(f"1 {source.unit}")
    points = file.points * scale
    if (unfilled := parts < 0).any():
        listed = ", ".join(f'"{group}"' for group, rows in file.cell_groups.items() if unfilled[rows].any())
        advice = f"map the groups {listed} to materials in mesh.groups" if listed else "put them in a physical group"
        where = describe_place(bounding_box(points[file.cells[unfilled].ravel()]))
        raise CaseError(Problem(f"{unfilled.sum():,} cells {where}, have no material; {advice}", "mesh"))
    simplices = Simplices.from_millimetres(points, file.cells, tuple(range(points.shape[1])))
    if len(file.curved_edges):
        simplices = bend_by_offsets(simplices, file.curved_edges, file.midside_offsets * scale / 1000)
    is_exposed = np.isin(file.facet_faces, file.cell_faces[simplices.neighbours < 0])
    warnings = [*file.warnings, *_check_boundary_groups(file.facet_groups, fills, facet_tags, is_exposed)]
    size = np.ptp(points, axis=0).max()
    if size < _LEAST_LIKELY_SIZE and not source.given("unit"):
        warning = Notice(
            "mesh-unit", 'The mesh is only {size:.3g mm} across. If it was drawn in metres, set unit = "m".', size=size
        )
        warnings.append(warning)
    face_tags = np.full(file.cell_faces.max() + 1, ADIABATIC, np.int16)
    face_tags[file.facet_faces] = facet_tags
    tags = np.where(simplices.neighbours < 0, face_tags[file.cell_faces], ADIABATIC)
    cells = np.arange(len(parts))[:, None]
    mesh = Mesh((simplices,), cells, parts, tuple(fill.name for fill in materials), tags, tuple(surfaces))
    return mesh, [warning.at("mesh") for warning in warnings]


def _assign_fills(
    groups: Mapping[str, Integers], fills: Mapping[str, Fill], count: int, solid: bool
) -> tuple[list[Fill], Integers]:
    """Return the materials, or the environments, that the groups match, and each row's index among them or −1."""
    matched = {group: fills[group] for group in groups if group in fills and fills[group].solid == solid}
    distinct = list(dict.fromkeys(matched.values()))
    indices = np.full(count, -1)
    for group, fill in matched.items():
        earlier = indices[groups[group]]
        if len(conflicts := earlier[(earlier >= 0) & (earlier != distinct.index(fill))]):
            both = f'"{distinct[conflicts[0]].name}" and "{fill.name}"'
            raise CaseError(Problem(f'the group "{group}" overlaps another, so that elements are both {both}', "mesh"))
        indices[groups[group]] = distinct.index(fill)
    return distinct, indices


def _check_boundary_groups(
    groups: Mapping[str, Integers], fills: Mapping[str, Fill], tags: Integers, is_exposed: Booleans
) -> Iterator[Notice]:
    """Warn of groups that have no environment or lie partly within the solid. Refuse an air that is wholly within."""
    for group, rows in groups.items():
        if (is_exposed[rows] & (tags[rows] < 0)).any():
            yield Notice(
                "mesh-group-adiabatic",
                'The boundary group "{group}" matches no environment, so it is adiabatic. '
                "If it faces an environment, map it in mesh.groups.",
                group=group,
            )
        elif group in fills and not fills[group].solid and not is_exposed[rows].all():
            if tags[rows[0]] not in tags[is_exposed]:
                raise CaseError(Problem(f'the group "{group}" lies within the solid, where no air can be', "mesh"))
            yield Notice(
                "mesh-group-within-solid",
                'Part of the group "{group}" lies within the solid, and has no effect. Take that part out of it.',
                group=group,
            )
