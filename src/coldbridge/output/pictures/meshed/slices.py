"""The making of plane cuts from a meshed model. Lengths are in mm."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.presentation import Up
from coldbridge.fem.grid import Grid
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS
from coldbridge.output.pictures.meshed.cut import PLANE_AXES, Cut, contour_segments
from coldbridge.output.pictures.meshed.slicing import slice_space
from coldbridge.solving.on_mesh import Meshed

_NUDGE = 1e-3 * np.pi
"""mm. A plane is moved by this odd distance, since one in the faces of cells would cut both neighbours or neither."""


@dataclass(frozen=True, eq=False)
class Slicer:
    """A model, and all that its cuts are to show."""

    meshed: Meshed
    grid: Grid
    values: dict[str, Floats] = field(default_factory=dict)
    """Fields at the nodes of the grid's space, named as in `Cut.values`."""
    bands: dict[str, Floats] = field(default_factory=dict)
    """The pieces of surface to mark with each colour, as [segment or triangle, vertex, axis]."""
    bands_overlap: bool = True
    up: Up | None = None

    @classmethod
    def of_steady_state(cls, outcome: Outcome, show_flags: bool = True) -> "Slicer":
        """Show the steady temperatures, and the flagged patches with the gravest kind first."""
        bands = {}
        for kind, colour in FLAG_COLOURS.items():
            if shapes := [flag.patch.shapes for flag in outcome.flags if show_flags and flag.kind == kind]:
                bands[colour] = np.concatenate(shapes)
        result = outcome.on_mesh
        # A grid of its own spares the heat flux of `result.field`, which no picture shows.
        grid = Grid(result.steady.system.space)
        return cls(result.meshed, grid, {"temperature": result.steady.field}, bands, up=outcome.case.output.up)

    @cached_property
    def section(self) -> Cut:
        """Return the whole of a 2D model."""
        grid = self.grid
        points, triangles = 1000 * grid.space.points, grid.nodes[grid.cells[1]]
        cut = Cut(
            points, triangles, grid.materials, grid.material_names, self.values, liners=self._liners(), up=self.up
        )
        return replace(cut, bands=self.bands, bands_overlap=self.bands_overlap, adiabatic=grid.adiabatic)

    def cut_through(self, point: Floats, normal: int) -> Cut:
        """Slice a 3D model through a point, normal to an axis. A 2D model has only its one section."""
        grid = self.grid
        if grid.dimension == 2:
            return self.section
        origin = self._nudge(point, normal)
        axes = list(PLANE_AXES[normal])
        plane = slice_space(grid.space, normal, origin[normal] / 1000)
        materials = np.array([grid.material_names.index(name) for name in grid.space.mesh.materials])

        def intersect(surface: Floats) -> Floats:
            corners = surface.reshape(-1, 3)
            triangles = np.arange(len(corners)).reshape(-1, 3)
            return contour_segments(corners[:, axes], triangles, corners[:, normal], origin[normal])

        liners = self._liners()
        is_liner_cut = (liners[:, 0, normal] < origin[normal]) & (origin[normal] < liners[:, 1, normal])
        return Cut(
            1000 * plane.interpolate(grid.space.points)[:, axes],
            plane.triangles,
            materials[grid.space.mesh.parts[plane.cells]],
            grid.material_names,
            {name: plane.interpolate(nodal) for name, nodal in self.values.items()},
            normal,
            offset=float(point[normal]),
            bands={colour: intersect(surface) for colour, surface in self.bands.items()},
            bands_overlap=self.bands_overlap,
            liners=liners[is_liner_cut][:, :, axes],
            adiabatic=intersect(grid.adiabatic),
            up=self.up,
        )

    def _liners(self) -> Floats:
        """Return the bounding box of each liner, as [liner, least or greatest corner, axis]."""
        boxes = [region.bounds for region in self.meshed.regions if region.key.endswith(".liner")]
        return np.reshape(boxes, (-1, 2, self.grid.dimension)).astype(float)

    def _nudge(self, point: Floats, normal: int) -> Floats:
        """Move a point a little along the normal: into the solid, and there into the better conductor, the bridge."""
        mesh, media = self.meshed.mesh, self.meshed.physics.media

        def merit(candidate: Floats) -> tuple[bool, float]:
            (cell, _), distance = mesh.locate(candidate / 1000)
            return 1000 * distance < _NUDGE / 2, media[mesh.parts[cell]].conductivity[1]

        step = _NUDGE * np.eye(3)[normal]
        return np.asarray(max(point + step, point - step, key=merit))
