"""Read and write Gmsh mesh files."""

import re
from collections.abc import Sequence
from pathlib import Path

import meshio
import numpy as np

from coldbridge import limits
from coldbridge.arrays import Floats, Integers
from coldbridge.errors import CaseError, Problem
from coldbridge.meshing.msh.assembly import MeshFile, assemble
from coldbridge.meshing.msh.parsing import SHAPES, parse


def read_msh(path: Path) -> MeshFile:
    """Read a Gmsh file, version 2.2 or 4.1, text or binary, as a conforming mesh of simplices."""
    warnings: list[str] = []
    try:
        if path.stat().st_size > limits.MESH_FILE_BYTES:
            raise CaseError(f"the file is over {limits.MESH_FILE_BYTES / 1e6:g} MB; save a coarser mesh")
        with np.errstate(all="ignore"):
            return assemble(*parse(path.read_bytes(), warnings), warnings)
    except CaseError as error:
        message = str(error)
    except OSError as error:
        message = f"cannot read the mesh: {error.strerror}; check the file's path"
    except (ValueError, LookupError, OverflowError) as error:
        message = f"the mesh file is damaged ({error}); save it from Gmsh again"
    raise CaseError(Problem(message, file=str(path)))


def write_msh(
    path: Path,
    points: Floats,
    cell_type: str,
    cells: Integers,
    cell_names: Sequence[str],
    cell_tags: Integers,
    facets: list[tuple[str, Integers, Integers]],
    facet_names: Sequence[str],
) -> None:
    """Write a binary MSH 2.2 file with named physical groups. Each tag is an index into its names."""
    dimension = SHAPES[cell_type.rstrip("0123456789")][0]
    groups: dict[str, tuple[int, int]] = {}
    for index, name in enumerate([*cell_names, *facet_names]):
        # Gmsh has no escapes in names and reads only so many bytes of one.
        name = re.sub(r"[\r\n]", " ", name).replace('"', "'").encode()[:240].decode(errors="ignore")
        while name in groups:  # meshio keeps one group a name; reading strips the space again.
            name += " "
        groups[name] = (index + 1, dimension if index < len(cell_names) else dimension - 1)
    blocks = [(shape, nodes, tags + 1 + len(cell_names)) for shape, nodes, tags in facets if len(nodes)]
    blocks.append((cell_type, cells, cell_tags + 1))
    numbers = [tags for _, _, tags in blocks]
    mesh = meshio.Mesh(
        np.pad(points, [(0, 0), (0, 3 - points.shape[1])]),
        [(shape, nodes) for shape, nodes, _ in blocks],
        cell_data={"gmsh:physical": numbers, "gmsh:geometrical": numbers},
        field_data=groups,
    )
    meshio.gmsh.write(path, mesh, fmt_version="2.2", binary=True)
