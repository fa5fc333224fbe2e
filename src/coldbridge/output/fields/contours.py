"""The steady field as a grid, and its isotherms and flags, through pyvista. Nothing here renders."""

import errno
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyvista

from coldbridge.arrays import Floats, Integers
from coldbridge.assessment.flags import Flag
from coldbridge.fem.grid import Field
from coldbridge.output.fields.grids import in_space, vtk_cells
from coldbridge.output.levels import departure, isotherm_levels
from coldbridge.output.outcome import Outcome
from coldbridge.results.verdicts import FLAG_KINDS


def write_contours(folder: Path, outcome: Outcome) -> None:
    field, output = outcome.on_mesh.field, outcome.case.output
    low, high = field.temperature.min(), field.temperature.max()
    if output.given("isotherms") and (why := departure(output.isotherms, low, high)):
        logging.getLogger("coldbridge").warning("output.isotherms: %s", why)
    _write_isotherms(folder / "isotherms.vtp", field, isotherm_levels(output.isotherms, low, high))
    _write_flags(folder / "flags.vtp", outcome.flags)


def steady_grid(outcome: Outcome) -> Any:
    """With the arrays of `steady.vtu`. Layers lie along x, as in their frames."""
    if outcome.solution.dimension == 1:
        _, depths, temperatures = outcome.profile
        grid = unstructured("line", np.add.outer(np.arange(len(depths) - 1), [0, 1]), depths[:, None])
        grid.point_data["temperature"] = temperatures
        return grid
    field = outcome.on_mesh.field
    kind, cells, materials = vtk_cells(field.grid)
    grid = unstructured(kind, cells, field.grid.points)
    grid.point_data.update({"temperature": field.temperature.copy(), "heat_flux": in_space(field.heat_flux)})
    grid.cell_data["material"] = materials.copy()
    grid.field_data.update(
        {f"material {index}: {name}": [index] for index, name in enumerate(field.grid.material_names)}
    )
    grid.set_active_scalars("temperature")
    return grid


def unstructured(kind: str, cells: Integers, points: Floats) -> Any:
    """Cells of one kind, by meshio's name, as a pyvista grid for cutting and contouring."""
    return pyvista.UnstructuredGrid({pyvista.CellType[kind.upper()]: cells}, in_space(points))


def _write_isotherms(path: Path, field: Field, levels: Floats) -> None:
    """Lines in 2D and surfaces in 3D, at `levels`, °C."""
    kind, cells = field.grid.cells
    corners = field.temperature[cells]
    crossed = np.searchsorted(levels, corners.min(axis=1)) < np.searchsorted(levels, corners.max(axis=1), "right")
    found = pyvista.PolyData()
    if crossed.any():
        grid = unstructured(kind, cells[crossed], field.grid.points)
        grid.point_data["temperature"] = field.temperature
        found = grid.contour(levels.tolist(), scalars="temperature")
    if not found.n_points:
        found.point_data["temperature"] = np.empty(0)
    _save(found, path)


def _write_flags(path: Path, flags: Sequence[Flag]) -> None:
    """Segments in 2D and triangles in 3D, each with the figures of its patch."""
    found = pyvista.PolyData()
    if flags:
        shapes = np.concatenate([flag.patch.shapes for flag in flags])
        count, corners, dimension = shapes.shape
        cells = np.column_stack([np.full(count, corners), np.arange(count * corners).reshape(count, -1)])
        kind = "lines" if dimension == 2 else "faces"
        found = pyvista.PolyData(in_space(shapes.reshape(-1, dimension)), **{kind: cells.ravel()})
        owners = np.repeat(np.arange(len(flags), dtype=np.int32), [len(flag.patch.shapes) for flag in flags])
        arrays: dict[str, Sequence[object]] = {
            "kind_number": [FLAG_KINDS.index(flag.kind) for flag in flags],
            "kind": [flag.kind for flag in flags],
            "flag": range(len(flags)),
            "temperature": [flag.patch.temperature for flag in flags],
            "threshold": [flag.threshold for flag in flags],
        }
        for name, values in arrays.items():
            found.cell_data[name] = np.array(values)[owners]
    _save(found, path)


def _save(data: Any, path: Path) -> None:
    if not data.n_points:
        data.points = np.empty((0, 3))  # ParaView reports an error for a file with no array of points.
    data.save(path)
    # VTK only logs a failed write.
    if not path.read_bytes().rstrip().endswith(b"</VTKFile>"):
        raise OSError(errno.EIO, "the file was cut short; is the disk full?", str(path))
