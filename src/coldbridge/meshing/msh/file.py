"""The reader and the writer of Gmsh mesh files."""

import re
from collections.abc import Sequence
from pathlib import Path

import meshio
import numpy as np

from coldbridge import limits
from coldbridge.arrays import Floats, Integers
from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import Notice
from coldbridge.meshing.msh.conforming import GmshMesh, assemble
from coldbridge.meshing.msh.parsing import DIMENSIONS, parse

_NAME_BYTES = 240
"""Gmsh reads only a limited length of a group's name, so a longer name is cut to this many bytes."""


Tagged = tuple[str, Integers, Integers]
"""Elements of one shape: meshio's name for it, their nodes, and for each the index of its group's name."""


def read_msh(path: Path) -> GmshMesh:
    """Read a Gmsh file, version 2.2 or 4.1, text or binary, as a conforming mesh of simplices."""
    warnings: list[Notice] = []
    try:
        if path.stat().st_size > limits.MESH_FILE_BYTES:
            raise CaseError(f"the file is over {limits.MESH_FILE_BYTES / 1e6:g} MB; save a coarser mesh")
        with np.errstate(all="ignore"):  # a damaged file may hold any number
            return assemble(*parse(path.read_bytes(), warnings), warnings)
    except CaseError as error:
        message = str(error)
    except OSError as error:
        message = f"cannot read the mesh: {error.strerror}; check the file's path"
    except (ValueError, LookupError, OverflowError) as error:
        message = f"the mesh file is damaged ({error}); save it from Gmsh again"
    raise CaseError(Problem(message, file=str(path)))


def write_msh(path: Path, points: Floats, cells: Tagged, facets: list[Tagged], names: Sequence[list[str]]) -> None:
    """Write a binary MSH 2.2 file with named physical groups.

    `names` holds the names of the cells' groups, and then those of the facets' groups.
    """
    (cell_type, cell_nodes, cell_tags), (cell_names, facet_names) = cells, names
    dimension = DIMENSIONS[cell_type.rstrip("0123456789")]
    groups: dict[str, tuple[int, int]] = {}
    for index, name in enumerate([*cell_names, *facet_names]):
        # Gmsh has no way to escape a line break or a quote in a name.
        name = re.sub(r"[\r\n]", " ", name).replace('"', "'").encode()[:_NAME_BYTES].decode(errors="ignore")
        while name in groups:  # meshio needs distinct names; the reader strips the space again
            name += " "
        groups[name] = (index + 1, dimension if index < len(cell_names) else dimension - 1)
    blocks = [(shape, nodes, tags + 1 + len(cell_names)) for shape, nodes, tags in facets if len(nodes)]
    blocks.append((cell_type, cell_nodes, cell_tags + 1))
    cell_data = {key: [tags for _, _, tags in blocks] for key in ("gmsh:physical", "gmsh:geometrical")}
    points = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    mesh = meshio.Mesh(points, [(shape, nodes) for shape, nodes, _ in blocks], cell_data=cell_data, field_data=groups)
    meshio.gmsh.write(path, mesh, fmt_version="2.2", binary=True)
