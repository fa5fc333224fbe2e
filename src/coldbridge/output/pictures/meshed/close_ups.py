"""Enlarged views, for pictures of results and of geometry alike. Lengths are in mm."""

from collections.abc import Iterable, Iterator

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.presentation import Output
from coldbridge.i18n import translate
from coldbridge.output.pictures.canvas import Canvas
from coldbridge.output.pictures.lettering import true_minus
from coldbridge.output.pictures.meshed.arrangement import Inset, Painter, draw_main, draw_rows
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.spots import TOO_THIN
from coldbridge.output.pictures.meshed.view import View
from coldbridge.output.pictures.scale import round_levels

LETTERS = "ABCDEF"
"""The letters of the close-ups. There are no more close-ups than letters."""
_THICKNESSES_IN_DETAIL = 24
"""A detail is so many times as high as its thinnest part is thick."""


def material_detail(slicer: Slicer, parent: Inset, foot: Floats, caption: str, liner: float = 0.0) -> Iterator[Inset]:
    """Yield a view of the materials around `foot`, if the parent view holds a sheet too thin to be read there.

    The detail is so large that the sheet shows its thickness, yet it takes in a liner that is `liner` mm thick.
    """

    def paint(view: View) -> None:
        view.paint_materials(slicer.meshed.physics.media)
        if "temperature" in view.cut.values:
            temperatures = view.cut.values["temperature"][view.cut.triangles]
            view.draw_isotherms(round_levels(float(np.quantile(temperatures, 0.01)), temperatures.max(), 8))
        view.label_materials()
        view.label_isotherms()

    _, cut, window, _ = parent
    thin_parts = []
    for region in slicer.meshed.regions:
        low, high = region.bounds[:, cut.axes]
        is_in_view = (low <= window[1]).all() and (high >= window[0]).all()
        if region.fill.solid and is_in_view and region.least_size < TOO_THIN * np.ptp(window, axis=0).max():
            thin_parts.append(region)
    if not thin_parts:
        return
    thinnest = min(thin_parts, key=lambda region: round(region.least_size, 6))
    size = max(_THICKNESSES_IN_DETAIL * thinnest.least_size, 1.7 * liner) * np.array([1.15, 1])
    shown = cut.within(window)
    points = shown.points[shown.triangles[np.isin(shown.material_names, thinnest.fill.name)[shown.materials]].ravel()]
    if len(points):
        # A thin part need not reach the surface. Then its nearest end is shown.
        distances = np.linalg.norm(points - foot, axis=1)
        centre = points[distances.argmin()] if distances.min() > size[0] else foot
        yield Inset(caption, cut, cut.window_around(centre, size), paint)


def describe_cut(cut: Cut) -> str:
    """Return the caption of a slice, or of a window in a 2D model."""
    if cut.offset is None:
        return translate("Close-up")
    return true_minus(translate("Cut at {axis} = {offset:.8g mm}", axis="xyz"[cut.normal], offset=round(cut.offset, 1)))


def start_slices(canvas: Canvas, slicer: Slicer, point: Floats, normals: Iterable[int], paint: Painter) -> list[Inset]:
    """Return views of slices through a point. If the first is only a close-up, draw that slice whole right away."""
    cuts = [slicer.cut_through(point, normal) for normal in normals]
    if _is_wide(cuts[0]):
        draw_main(canvas, Inset(describe_cut(cuts[0]), cuts[0], cuts[0].bounds, paint), [])
    return [slice_inset(cut, point, paint) for cut in cuts]


def slice_inset(cut: Cut, point: Floats, paint: Painter) -> Inset:
    """Return a view of a whole slice or, if the slice is wide, of what lies around a point."""
    if not _is_wide(cut):
        return Inset(describe_cut(cut), cut, cut.bounds, paint)
    window = cut.window_around(point[cut.axes])
    solid = cut.within(window).bounds  # a purlin elsewhere must not leave half of the view empty
    return Inset(translate("{cut}, close-up", cut=describe_cut(cut)), cut, np.clip(solid, *window), paint)


def _is_wide(cut: Cut) -> bool:
    return cut.is_slender and cut.size.argmax() in (0, cut.order[0])


def draw_requested_views(canvas: Canvas, output: Output, slicer: Slicer, paint: Painter) -> None:
    """Draw those of `output.views` that meet the model."""
    insets = []
    for view in output.views:
        if (box := view.clip_to(1000 * slicer.meshed.mesh.bounds())) is None:
            continue
        cut = slicer.cut_through(box.mean(axis=0), view.normal or 0)
        if not len(cut.triangles):
            continue
        window = np.clip(box[:, cut.axes], *cut.bounds)
        if np.ptp(window, axis=0).all() and len(cut.within(window).triangles):
            insets.append(Inset(view.title or describe_cut(cut), cut, window, paint))
    draw_rows(canvas, insets)
