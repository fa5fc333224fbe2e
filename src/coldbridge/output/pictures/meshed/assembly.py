"""`assembly.png` shows a 3D model with its insulation taken out, from both sides."""

import numpy as np
from matplotlib.colors import to_rgba_array

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.case.materials import METAL_CONDUCTIVITY
from coldbridge.case.presentation import Up
from coldbridge.fem.discretisation.space import Space
from coldbridge.geometry.regions.region import owners
from coldbridge.i18n import translate
from coldbridge.meshing.mesh import components
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import INK, INSULATION_BELOW, MUTED
from coldbridge.output.pictures.canvas import Canvas
from coldbridge.output.pictures.lettering import fit_text
from coldbridge.output.pictures.materials import material_colours, material_keys
from coldbridge.output.pictures.meshed.arrangement import ABOVE
from coldbridge.output.pictures.meshed.embedded import embedded_cells
from coldbridge.output.pictures.meshed.oblique import ObliqueView, camera_for, feature_edges, outward_triangles
from coldbridge.solving.on_mesh import Meshed

_HEIGHT = 3.7
"""Inches."""
_GLASS_OPACITY = 0.3
_LAYER_COVERAGE = 0.4
"""A region that covers more than this fraction of the model's face is a layer, and not a member. A judgement."""


def mean_normal(meshed: Meshed, side: str) -> Floats:
    """Return the mean of the outward unit normals on a side, weighted by area."""
    tags = [tag for tag, fill in enumerate(meshed.mesh.surfaces) if fill.name == side]
    _, normals, areas = meshed.mesh.facets(*np.nonzero(np.isin(meshed.mesh.tags, tags)))
    return np.asarray(areas @ normals / areas.sum())


def draw_assembly(outcome: Outcome) -> Canvas:
    """Draw the assembly of a solved model as a picture of its own."""
    remark = translate("The assembly, with its insulation removed")
    canvas = Canvas.with_heading(outcome.case.title or translate("3D model"), remark)
    canvas.top -= 0.2
    sides = list(outcome.sides.main_pair or outcome.sides.conditions)
    draw_assembly_views(canvas, outcome.on_mesh.meshed, sides, outcome.case.output.up)
    return canvas


def draw_assembly_views(canvas: Canvas, meshed: Meshed, sides: list[str], up: Up | None) -> None:
    """Draw the model from the first two sides.

    A layer that would hide the rest is shown by its edges alone. If bars lie in concrete, that is drawn like glass.
    """
    media, mesh = meshed.physics.media, meshed.mesh
    conducts = np.array([not medium.cavity and max(medium.conductivity) >= INSULATION_BELOW for medium in media])
    is_kept = conducts[mesh.parts]
    if not is_kept.any():
        is_kept = ~is_kept  # a model of nothing but insulation is shown whole
    is_glass = _find_glass(meshed, is_kept)
    is_opaque = is_kept & ~is_glass
    space = Space(mesh, 1)
    points = 1000 * space.points
    centres = points[space.nodes].mean(axis=1)
    colours = material_colours(media)
    part_colours = to_rgba_array([colours[medium.name] for medium in media])
    for column, side in enumerate(sides[:2]):
        normal = mean_normal(meshed, side)
        is_layer, is_near = _find_layers(meshed, is_opaque, centres, normal)
        is_member = is_opaque & ~is_layer
        is_cover = is_layer & is_near & is_member.any()
        triangles, cells = _outer_surface(space, is_opaque & ~is_cover)
        box = canvas.next_box(ABOVE, _HEIGHT, column)
        camera = camera_for(normal, points, up, grazing=True)  # a member between two skins shows best at a flat angle
        view = ObliqueView(canvas, box, points, triangles, camera, _frame(points, space.nodes[is_member]))
        paleness = np.where(is_layer[cells], 0.65, 0.15)[:, None]  # so that the members stand out
        view.paint_triangles(paleness + (1 - paleness) * part_colours[mesh.parts[cells]])
        view.draw_lines(feature_edges(points, triangles, mesh.parts[cells]), INK, 0.4)
        if is_glass.any():
            panes, cells = _outer_surface(space, is_glass)
            view.paint_glass(panes, part_colours[mesh.parts[cells]], _GLASS_OPACITY)
            view.draw_lines(feature_edges(points, panes, mesh.parts[cells]), MUTED, 0.3)
        if is_cover.any():
            view.draw_lines(feature_edges(points, _outer_surface(space, is_cover)[0]), MUTED, 0.25, alpha=0.5)
            canvas.caption(box, translate("From {side}, the nearest layer in outline", side=fit_text(side, 1.2)))
        else:
            canvas.caption(box, translate("From {side}", side=fit_text(side, 2)))
        view.draw_triad()
    canvas.top += ABOVE + _HEIGHT
    kept_media = [media[part] for part in np.unique(mesh.parts[is_kept])]
    canvas.legend(material_keys(kept_media, colours))


def _find_glass(meshed: Meshed, is_kept: Booleans) -> Booleans:
    """Tell which cells to see through: none, unless parts are embedded, and then all but those and the metals.

    A screed or a plaster would hide the bars of a slab as much as its concrete does.
    """
    is_metal = np.array([max(medium.conductivity) >= METAL_CONDUCTIVITY for medium in meshed.physics.media])
    is_host = is_kept & ~is_metal[meshed.mesh.parts]
    is_embedded = embedded_cells(meshed.mesh, is_kept, is_host)
    return np.asarray(is_host & ~is_embedded & is_embedded.any())


def _outer_surface(space: Space, is_chosen: Booleans) -> tuple[Integers, Integers]:
    """Return the triangles that enclose the chosen cells, and the cell of each."""
    has_chosen_neighbour = np.append(is_chosen, False)[space.mesh.neighbours.clip(-1)]
    return outward_triangles(space, space.facets(is_chosen[:, None] & ~has_chosen_neighbour))


def _find_layers(meshed: Meshed, is_kept: Booleans, centres: Floats, normal: Floats) -> tuple[Booleans, Booleans]:
    """Tell which cells belong to a layer as seen against `normal`, and which lie in the nearer half of the model.

    Each connected layer is judged as a whole, by its centroid. `centres` are those of the cells, in mm.
    """
    mesh, regions = meshed.mesh, meshed.regions
    axis = int(np.abs(normal).argmax())
    least_area = _LAYER_COVERAGE * np.delete(np.ptp(centres, axis=0), axis).prod()
    areas = [np.delete(np.ptp(region.bounds, axis=0), axis).prod() if region.fill.solid else 0 for region in regions]
    names = [region.fill.name if area > least_area else "" for region, area in zip(regions, areas, strict=True)]
    # In a sheared mesh the centre of a cell may miss its own thin sheet, so the materials must agree as well.
    layer_at_centre = np.array([*names, ""])[owners(regions, centres)]
    is_layer = is_kept & (layer_at_centre == np.array(mesh.materials)[mesh.parts])
    cells, sides = np.nonzero(is_layer[:, None] & np.append(is_layer, False)[mesh.neighbours.clip(-1)])
    layers = components(len(centres), cells, mesh.neighbours[cells, sides])
    nearness = np.sign(normal[axis]) * centres[:, axis]
    layer_nearness = np.bincount(layers, nearness * mesh.measures) / np.bincount(layers, mesh.measures)
    return is_layer, layer_nearness[layers] > np.average(nearness, weights=mesh.measures)


def _frame(points: Floats, member_nodes: Integers) -> Floats:
    """Return the points that the view must hold: the whole model, cut back to the surroundings of its members."""
    if not member_nodes.size:
        return points
    members = points[np.unique(member_nodes)]
    reach = 0.25 * np.ptp(members, axis=0).max()
    return np.asarray(np.clip(points, members.min(axis=0) - reach, members.max(axis=0) + reach))
