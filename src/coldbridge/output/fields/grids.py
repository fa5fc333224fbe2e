"""Temperature fields for ParaView: `steady.vtu`, and `transient.pvd` with its frames."""

import base64
import re
import sys
import zlib
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.grid import Field, Grid
from coldbridge.solving.on_mesh.transient import TransientResult

_FRAME_FOLDER = "frames"
_VTK_TYPES = {"line": 3, "triangle": 5, "tetra": 10, "hexahedron": 12}


def in_space(vectors: Floats) -> Floats:
    """Pad vectors to three components, with zeros for the axes that the model lacks."""
    return np.pad(vectors, [(0, 0), (0, 3 - vectors.shape[1])])


def write_steady(path: Path, field: Field) -> None:
    """Write a field with the point data `temperature`, °C, and `heat_flux`, W/m²."""
    flux = in_space(field.heat_flux).astype(np.float32)
    _VtuWriter(field.grid).write(path, temperature=field.temperature, heat_flux=flux)


def write_transient(path: Path, transient: TransientResult) -> None:
    """Write a ParaView collection at `path`, and beside it a folder with one file for each time, s."""
    grid, frames = transient.grid, transient.history.frames
    names = [f"{_FRAME_FOLDER}/frame-{index:05}.vtu" for index in range(len(frames))]
    (path.parent / _FRAME_FOLDER).mkdir()
    writer = _VtuWriter(grid)
    entries = []
    for name, time in zip(names, sorted(frames), strict=True):
        writer.write(path.parent / name, temperature=frames[time][grid.nodes].astype(np.float32))
        entries.append(f'    <DataSet timestep="{float(time)!r}" part="0" file="{name}"/>\n')
    opening = '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n  <Collection>\n'
    path.write_bytes(f"{opening}{''.join(entries)}  </Collection>\n</VTKFile>\n".encode())


class _VtuWriter:
    """A writer of VTU files on one grid. Compressing the cells is the slow part, so it is done only once.

    meshio's writer takes five times as long, since it compresses wide integers as tightly as it can.
    """

    def __init__(self, grid: Grid) -> None:
        kind, cells, materials = vtk_cells(grid)
        offsets = cells.shape[1] * np.arange(1, len(cells) + 1, dtype=np.int32)
        order = sys.byteorder.title()
        self._head = [
            f'<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" byte_order="{order}Endian" '.encode(),
            b'version="0.1" compressor="vtkZLibDataCompressor">\n<UnstructuredGrid>\n',
            _material_legend(grid.material_names),
            f'<Piece NumberOfPoints="{len(grid.points)}" NumberOfCells="{len(cells)}">\n<Points>\n'.encode(),
            _data_array("Points", in_space(grid.points)) + b"</Points>\n<Cells>\n",
            _data_array("connectivity", cells.astype(np.int32, copy=False).ravel()) + _data_array("offsets", offsets),
            _data_array("types", np.full(len(cells), _VTK_TYPES[kind], np.uint8)) + b"</Cells>\n<CellData>\n",
            _data_array("material", materials) + b'</CellData>\n<PointData Scalars="temperature">\n',
        ]

    def write(self, path: Path, **arrays: Floats) -> None:
        """Write the grid with these arrays as its point data."""
        # The digits of a field hardly repeat, so looking only for runs packs them almost as well, and twice as fast.
        point_data = [_data_array(name, values, zlib.Z_RLE) for name, values in arrays.items()]
        with path.open("wb") as file:
            file.writelines([*self._head, *point_data, b"</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"])


def vtk_cells(grid: Grid) -> tuple[str, Integers, Integers]:
    """Return the kind of the cells, their corners and their materials. Prisms are split into tetrahedra."""
    kind, cells = grid.cells
    materials = grid.materials.astype(np.int32)
    if kind == "wedge":
        return "tetra", _split_wedges(cells), materials.repeat(3)
    return kind, cells, materials


def _split_wedges(wedges: Integers) -> Integers:
    """Split each wedge, of positive volume in Gmsh's order, into three tetrahedra.

    Versions of VTK disagree on which order of corners gives a wedge a positive volume. On tetrahedra they agree.
    With each wedge's corners sorted by number, neighbours cut the face that they share along the same diagonal.
    """
    ends = np.ascontiguousarray(wedges.T).reshape(2, 3, -1)
    first, second, third = ends.min(axis=0)
    # Each swap of two corners, and the swap of the two ends, mirrors the wedge.
    is_mirrored = (first > second) ^ (second > third) ^ (first > third) ^ (ends[0, 0] > ends[1, 0])
    lowest, highest = ends.min(axis=1), ends.max(axis=1)
    by_number = np.stack([lowest, ends.sum(axis=1, dtype=ends.dtype) - lowest - highest, highest], axis=1)
    corners = np.vstack([by_number.min(axis=0), by_number.max(axis=0)])
    straight, mirrored = [0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5], [0, 2, 1, 3, 1, 3, 2, 4, 2, 4, 3, 5]
    return np.where(is_mirrored, corners[mirrored], corners[straight]).T.reshape(-1, 4)


def _material_legend(names: list[str]) -> bytes:
    """Encode the names of the materials as field data, one array each, since meshio cannot read an array of strings."""
    arrays = ""
    for number, name in enumerate(names):
        label = quoteattr(re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", f"material {number}: {name}"))
        arrays += f'<DataArray type="Int32" Name={label} NumberOfTuples="1" format="ascii">{number}</DataArray>\n'
    return f"<FieldData>\n{arrays}</FieldData>\n".encode()


def _data_array(name: str, values: np.ndarray, strategy: int = zlib.Z_DEFAULT_STRATEGY) -> bytes:
    """Encode an array as a VTK DataArray of one zlib block."""
    compressor = zlib.compressobj(1, memLevel=9, strategy=strategy)
    compressed = compressor.compress(np.ascontiguousarray(values).data) + compressor.flush()
    header = np.array([1, values.nbytes, values.nbytes, len(compressed)], np.uint32).tobytes()
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    kind = {"f": "Float", "i": "Int", "u": "UInt"}[values.dtype.kind]
    opening = f'<DataArray type="{kind}{8 * values.itemsize}" Name="{name}"{components} format="binary">'
    return opening.encode() + base64.b64encode(header) + base64.b64encode(compressed) + b"</DataArray>\n"
