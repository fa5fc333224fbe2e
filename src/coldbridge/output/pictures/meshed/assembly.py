"""A 3D model with its insulation taken out, seen from both sides."""

import numpy as np
from matplotlib.colors import to_rgba_array

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.space import Space
from coldbridge.geometry.regions.region import owners
from coldbridge.i18n import translate
from coldbridge.meshing.mesh import components
from coldbridge.output.palette import INSULATION_BELOW, MUTED
from coldbridge.output.pictures.canvas import LEFT, WIDTH, Box, Canvas
from coldbridge.output.pictures.lettering import fitted
from coldbridge.output.pictures.materials import colours_of, material_keys
from coldbridge.output.pictures.meshed.arrangement import ABOVE
from coldbridge.output.pictures.meshed.oblique import Oblique, creases, eye_for, outward
from coldbridge.solving.on_mesh import Meshed

_HEIGHT = 3.7


def facing_of(meshed: Meshed, side: str) -> Floats:
    """The sum of a surface's outward normals, weighted by area, as a share of that area."""
    tags = [tag for tag, fill in enumerate(meshed.mesh.surfaces) if fill.name == side]
    _, normals, measures = meshed.mesh.facets(*np.nonzero(np.isin(meshed.mesh.tags, tags)))
    return np.asarray(measures @ normals / measures.sum())


def draw_assembly(sheet: Canvas, meshed: Meshed, sides: list[str]) -> None:
    """From each of up to two environments. A layer that would hide the rest is shown by its edges alone."""
    media, mesh = meshed.physics.media, meshed.mesh
    is_solid = np.array([not own.cavity and max(own.conductivity) >= INSULATION_BELOW for own in media])
    kept = (is_solid if is_solid[mesh.parts].any() else ~is_solid)[mesh.parts]
    space, colours = Space(mesh, 1), colours_of(media)
    points, of_parts = 1000 * space.points, to_rgba_array([colours[own.name] for own in media])
    centres = points[space.nodes].mean(axis=1)
    for column, side in enumerate(sides[:2]):
        facing, box = (
            facing_of(meshed, side),
            Box(LEFT + column * (WIDTH + 0.2) / 2, sheet.top + ABOVE, (WIDTH - 0.2) / 2, _HEIGHT),
        )
        is_layer, is_near = _layers(meshed, kept, centres, facing)
        is_cover = is_layer & is_near & (kept & ~is_layer).any()
        triangles, cells = _skin(space, kept & ~is_cover)
        # A member between two skins shows best at a flat angle.
        view = Oblique(
            sheet,
            box,
            points,
            triangles,
            eye_for(facing, np.ptp(points, axis=0), flat=True),
            _frame(points, space.nodes[kept & ~is_layer]),
        )
        paleness = np.where(is_layer[cells], 0.65, 0.15)[:, None]  # so that the members stand out
        view.paint_parts(paleness + (1 - paleness) * of_parts[mesh.parts[cells]])
        view.draw(creases(points, triangles, mesh.parts[cells]), linewidth=0.4)
        if is_cover.any():
            view.draw(creases(points, _skin(space, is_cover)[0]), MUTED, linewidth=0.25, alpha=0.5)
        view.draw_axes()
        words = (
            translate("From {0}, the nearest layer in outline", fitted(side, 1.2))
            if is_cover.any()
            else translate("From {0}", fitted(side, 2))
        )
        sheet.caption(box, words)
    sheet.top += ABOVE + _HEIGHT
    sheet.legend(material_keys(media[part] for part in np.unique(mesh.parts[kept])))


def _skin(space: Space, cells: Booleans) -> tuple[Integers, Integers]:
    """The triangles round these cells, and the cell of each."""
    mesh = space.mesh
    groups = space.facets(cells[:, None] & ~np.append(cells, False)[mesh.neighbours.clip(-1)])
    triangles = np.vstack([own.nodes[:, own.side.pieces].reshape(-1, 3) for own in groups])
    behind = np.concatenate([own.cells.repeat(len(own.side.pieces)) for own in groups])
    return outward(space.points[triangles], triangles, space.points[space.nodes[behind]].mean(axis=1)), behind


def _layers(meshed: Meshed, kept: Booleans, centres: Floats, facing: Floats) -> tuple[Booleans, Booleans]:
    """The cells of the regions that cover much of the model as seen from there, and those of the nearer ones."""
    axis, size = int(np.abs(facing).argmax()), np.ptp(centres, axis=0)
    face = np.delete(size, axis).prod()
    is_broad = [
        own.fill.solid and np.delete(np.ptp(own.bounds, axis=0), axis).prod() > 0.4 * face for own in meshed.regions
    ]
    # Under a shear a cell's centre may miss its own thin sheet, and then lies in a region of another material.
    owner = owners(meshed.regions, centres)
    is_own = (
        np.array([*(own.fill.name for own in meshed.regions), ""])[owner]
        == np.array(meshed.mesh.materials)[meshed.mesh.parts]
    )
    is_layer, depths = (
        np.append(is_broad, False).astype(bool)[owner] & is_own & kept,
        np.sign(facing[axis]) * centres[:, axis],
    )
    cells, sides = np.nonzero(is_layer[:, None] & np.append(is_layer, False)[meshed.mesh.neighbours.clip(-1)])
    layers = components(len(depths), cells, meshed.mesh.neighbours[cells, sides])
    middles = np.bincount(layers, depths * meshed.mesh.measures) / np.bincount(layers, meshed.mesh.measures)
    return is_layer, middles[layers] > np.average(depths, weights=meshed.mesh.measures)


def _frame(points: Floats, members: Integers) -> Floats:
    """The points to show: all, or where the members are small in the model, those round them."""
    if not members.size:
        return points
    own = points[np.unique(members)]
    reach = 0.25 * np.ptp(own, axis=0).max()
    return np.asarray(np.clip(points, own.min(axis=0) - reach, own.max(axis=0) + reach))
