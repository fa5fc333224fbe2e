"""`glaser.png` shows the vapour pressure in the wettest month, and the condensate through the year."""

import numpy as np

from coldbridge.assessment.interstitial import glaser_years
from coldbridge.i18n import translate, unit_symbol
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import COLD, FAINT, INK, MONTH_NAMES, WARM
from coldbridge.output.pictures.canvas import Canvas, Key
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.layers import interface_depths
from coldbridge.output.pictures.lettering import fit_text


def draw_glaser(outcome: Outcome) -> Canvas:
    """Draw the Glaser diagram of ISO 13788 for the month in which most water condenses, or that comes nearest to it.

    The axis is the true depth, because one vapour barrier would fill an axis of equivalent air thickness s_d.
    """
    worst = glaser_years(outcome.solution)[0][0]
    year = worst.year
    gains = year.accumulated - np.roll(year.accumulated, 1)
    month = int(gains.argmax() if gains.any() else (year.pressures / year.saturation).max(axis=1).argmax())
    is_wet = year.condensate[month] > 0

    remark = translate("Vapour pressure in {month}, by ISO 13788", month=translate(MONTH_NAMES[month]))
    if year.is_sealed.any():
        remark = translate("{remark}. The core is sealed, so no vapour enters it.", remark=remark)
    canvas = Canvas.with_heading(outcome.case.title or translate("Layered wall"), remark, bottom_margin=0.4)
    keys = [Key(translate("saturation pressure"), WARM, {"linewidth": 2})]
    keys.append(Key(translate("vapour pressure"), COLD, {"linewidth": 2}))
    if is_wet.any():
        keys.append(Key(translate("condensate"), INK, {"marker": "o", "linestyle": "none"}))
    canvas.legend(keys)

    slabs = [slab for slab in worst.profile.wall.slabs if slab.weight]
    interfaces, depths = interface_depths(slabs), 1000 * year.depths
    top_pressure = 1.15 * year.saturation[month].max()
    box = canvas.next_box(0.15, 3.0)
    axes = canvas.axes(box, translate("depth from the inner face, {unit:mm}"), unit_symbol("Pa"))
    axes.set(xlim=(0, interfaces[-1]), ylim=(0, top_pressure))
    for depth in interfaces:
        axes.axvline(depth, color=FAINT, linewidth=1, zorder=0)
    axes.plot(depths, year.saturation[month], color=WARM, linewidth=2)
    # A sealed core has no defined vapour pressure.
    axes.plot(depths, np.where(year.is_sealed, np.nan, year.pressures[month]), color=COLD, linewidth=2)
    axes.plot(depths[is_wet], year.pressures[month, is_wet], "o", color=INK, zorder=5, clip_on=False)
    labels = Labels(axes, box)
    for slab, middle in zip(slabs, (interfaces[1:] + interfaces[:-1]) / 2, strict=True):
        places = np.array([(middle, fraction * top_pressure) for fraction in (0.06, 0.14, 0.22)])
        labels.put_on(fit_text(slab.medium.name, 1.2), places, style="italic")
    canvas.top = box.bottom

    box = canvas.next_box(0.8, 1.5)
    canvas.caption(box, translate("Accumulated condensate at the end of each month, {unit:kg/m²}"))
    axes = canvas.axes(box)
    axes.bar(range(12), year.accumulated, color=COLD)
    axes.set_xticks(range(12), [translate(name)[:3] for name in MONTH_NAMES])
    axes.set_ylim(0, 1.1 * max(year.accumulated.max(), 1e-3))
    canvas.top = box.bottom
    return canvas
