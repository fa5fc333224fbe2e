"""Enlarged views, for pictures of results and of geometry alike."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case import presentation
from coldbridge.i18n import translate
from coldbridge.output.pictures.canvas import Canvas
from coldbridge.output.pictures.lettering import number
from coldbridge.output.pictures.materials import colours_of
from coldbridge.output.pictures.meshed.arrangement import Inset, draw_main
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.spots import close_up_size, is_slender, thinnest, window_round
from coldbridge.output.pictures.meshed.view import View
from coldbridge.output.pictures.scale import round_levels
from coldbridge.solving.on_mesh import Meshed

MOST_CLOSE_UPS = 6
_THICKNESSES_IN_DETAIL = 24


def detail_of(
    meshed: Meshed, cut: Cut, window: Floats, foot: Floats, words: str, least: float = 0.0
) -> Iterator[Inset]:
    """The materials round `foot`, so large that each sheet shows its thickness, if `window` is too coarse for that.

    It shows a part that is `least` mm thick whole.
    """

    def paint(view: View) -> None:
        view.paint_materials(colours_of(meshed.physics.media))
        if "temperature" in view.cut.values:
            corners = view.cut.values["temperature"][view.cut.triangles]
            view.draw_isotherms(round_levels(float(np.quantile(corners, 0.01)), corners.max(), 8))
        view.name_materials()
        view.label_isotherms()

    if region := thinnest(meshed, window, cut.axes):
        size = max(_THICKNESSES_IN_DETAIL * region.thinness, 1.7 * least) * np.array([1.15, 1])
        near = cut.within(window)
        points = near.points[near.triangles[np.isin(near.names, region.fill.name)[near.materials]].ravel()]
        if not len(points):
            return
        # A thin part need not reach the surface; then its nearest end is shown.
        if (gaps := np.linalg.norm(points - foot, axis=1)).min() > size[0]:
            foot = points[gaps.argmin()]
        yield Inset(words, cut, window_round(foot, size, cut.bounds), paint)


def cut_in_words(cut: Cut, point: Floats) -> str:
    normal = 3 - sum(cut.axes)
    return translate("Cut at {0} = {1} mm", "xyz"[normal], number(round(point[normal], 1)))


def insets_of_cuts(sheet: Canvas, cuts: Iterable[Cut], point: Floats, paint: Callable[[View], None]) -> list[Inset]:
    """Of cuts through a point, mm. A wide cut is shown round that point; the first is also drawn whole at once."""
    insets: list[Inset] = []
    for cut in cuts:
        if _is_wide(cut) and not insets:
            draw_main(sheet, Inset(cut_in_words(cut, point), cut, cut.bounds, paint), [])
        insets.append(inset_round(cut, point, paint))
    return insets


def _is_wide(cut: Cut) -> bool:
    return is_slender(cut.bounds) and bool(np.ptp(cut.bounds, axis=0).argmax() == 0)


def inset_round(cut: Cut, point: Floats, paint: Callable[[View], None]) -> Inset:
    """The whole cut or, of a wide one, what lies round a point, mm."""
    if not _is_wide(cut):
        return Inset(cut_in_words(cut, point), cut, cut.bounds, paint)
    window = window_round(point[list(cut.axes)], close_up_size(cut.bounds), cut.bounds)
    solid = cut.within(window).bounds  # a purlin elsewhere must not leave half of it empty
    return Inset(translate("{0}, close-up", cut_in_words(cut, point)), cut, np.clip(solid, *window), paint)


def chosen_cuts(
    views: Iterable[presentation.View],
    meshed: Meshed,
    cut_at: Callable[[Floats, int], Cut],
    paint: Callable[[View], None],
) -> Iterator[Inset]:
    """Those of `output.views` that meet the model; `cut_at` takes a point, mm, and a normal. In 2D both are idle."""
    for view in views:
        if (box := view.within(1000 * meshed.mesh.bounds())) is None:
            continue
        cut = cut_at(point := box.mean(axis=0), view.normal or 0)
        window = np.clip(box[:, list(cut.axes)], *cut.bounds) if len(cut.triangles) else box[:1]
        if np.ptp(window, axis=0).all() and len(cut.within(window).triangles):
            words = translate("Close-up") if view.normal is None else cut_in_words(cut, point)
            yield Inset(view.title or words, cut, window, paint)
