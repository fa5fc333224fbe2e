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
from coldbridge.output.levels import explain_missing_levels, isotherm_levels
from coldbridge.output.outcome import Outcome
from coldbridge.results.verdicts import FLAG_KINDS


def write_contours(folder: Path, outcome: Outcome) -> None:
    """Write `isotherms.vtp` and `flags.vtp`."""
    field, output = outcome.on_mesh.field, outcome.case.output
    low, high = field.temperature.min(), field.temperature.max()
    reason = explain_missing_levels(output.isotherms, low, high)
    if reason and output.given("isotherms"):
        logging.getLogger("coldbridge").warning("output.isotherms: %s", reason)
    _write_isotherms(folder / "isotherms.vtp", field, isotherm_levels(output.isotherms, low, high))
    _write_flags(folder / "flags.vtp", outcome.flags)


def steady_grid(outcome: Outcome) -> Any:
    """Return a pyvista grid with the arrays of `steady.vtu`. Layers lie along x, as in the frames of a transient."""
    if outcome.solution.dimension == 1:
        _, depths, temperatures = outcome.profile
        grid = make_vtk_grid("line", np.add.outer(np.arange(len(depths) - 1), [0, 1]), depths[:, None])
        grid.point_data["temperature"] = temperatures
        return grid
    field = outcome.on_mesh.field
    kind, cells, materials = vtk_cells(field.grid)
    grid = make_vtk_grid(kind, cells, field.grid.points)
    grid.point_data.update({"temperature": field.temperature.copy(), "heat_flux": in_space(field.heat_flux)})
    grid.cell_data["material"] = materials.copy()
    for number, name in enumerate(field.grid.material_names):
        grid.field_data[f"material {number}: {name}"] = [number]
    grid.set_active_scalars("temperature")
    return grid


def make_vtk_grid(kind: str, cells: Integers, points: Floats) -> Any:
    """Make a pyvista grid, for cutting and contouring, from cells of one kind. `kind` is meshio's name for it."""
    return pyvista.UnstructuredGrid({pyvista.CellType[kind.upper()]: cells}, in_space(points))


def _write_isotherms(path: Path, field: Field, levels: Floats) -> None:
    """Write the isotherms at `levels`, °C: lines in 2D, and surfaces in 3D."""
    kind, cells = field.grid.cells
    # A cell is crossed unless all its corners lie strictly between the same two levels.
    bands = (np.searchsorted(levels, field.temperature) + np.searchsorted(levels, field.temperature, "right"))[cells]
    crossed = (bands != bands[:, :1]).any(axis=1) | (bands[:, 0] % 2 == 1)
    isotherms = pyvista.PolyData()
    if crossed.any():
        grid = make_vtk_grid(kind, cells[crossed], field.grid.points)
        grid.point_data["temperature"] = field.temperature
        isotherms = grid.contour(levels.tolist(), scalars="temperature")
    if not isotherms.n_points:
        isotherms.point_data["temperature"] = np.empty(0)
    _save(isotherms, path)


def _write_flags(path: Path, flags: Sequence[Flag]) -> None:
    """Write the flagged patches as segments in 2D or triangles in 3D, each with the figures of its patch."""
    patches = pyvista.PolyData()
    if flags:
        shapes = np.concatenate([flag.patch.shapes for flag in flags])
        count, corners, dimension = shapes.shape
        cells = np.column_stack([np.full(count, corners), np.arange(count * corners).reshape(count, -1)])
        kind = "lines" if dimension == 2 else "faces"
        patches = pyvista.PolyData(in_space(shapes.reshape(-1, dimension)), **{kind: cells.ravel()})
        flag_numbers = np.repeat(np.arange(len(flags), dtype=np.int32), [len(flag.patch.shapes) for flag in flags])
        arrays: dict[str, Sequence[object]] = {
            "kind_number": [FLAG_KINDS.index(flag.kind) for flag in flags],
            "kind": [flag.kind for flag in flags],
            "flag": range(len(flags)),
            "temperature": [flag.patch.temperature for flag in flags],
            "threshold": [flag.threshold for flag in flags],
        }
        for name, values in arrays.items():
            patches.cell_data[name] = np.array(values)[flag_numbers]
    _save(patches, path)


def _save(data: Any, path: Path) -> None:
    """Save polygonal data, and raise OSError if the file is incomplete."""
    if not data.n_points:
        data.points = np.empty((0, 3))  # ParaView reports an error for a file with no array of points.
    data.save(path)
    # VTK only logs a failed write.
    if not path.read_bytes().rstrip().endswith(b"</VTKFile>"):
        raise OSError(errno.EIO, "the file was cut short; is the disk full?", str(path))
