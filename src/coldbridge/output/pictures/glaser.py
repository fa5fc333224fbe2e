"""`glaser.png`: the vapour pressure in the wettest month, and the water held through the year."""

import numpy as np

from coldbridge.assessment.interstitial import glaser_years
from coldbridge.i18n import translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import COLD, FAINT, INK, MONTH_NAMES, WARM
from coldbridge.output.pictures.canvas import LEFT, WIDTH, Box, Canvas, Key
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.layers import joints_of
from coldbridge.output.pictures.lettering import fitted


def glaser_sheet(outcome: Outcome) -> Canvas:
    """Against true depth, since one vapour barrier would take up all of an axis of s_d."""
    worst = glaser_years(outcome.solution)[0][0]
    year, slabs = worst.year, [slab for slab in worst.profile.wall.slabs if slab.weight]
    gains = year.accumulated - np.roll(year.accumulated, 1)
    month = int(gains.argmax() if gains.any() else (year.pressures / year.saturation).max(axis=1).argmax())
    sheet, depths = Canvas(), 1000 * year.depths
    sheet.heading(
        outcome.case.title or translate("Layered wall"),
        translate("Vapour pressure in {0}, by ISO 13788", translate(MONTH_NAMES[month])),
    )
    keys = [Key(translate("saturation"), WARM, {"linewidth": 2}), Key(translate("vapour"), COLD, {"linewidth": 2})]
    sheet.legend(
        keys + [Key(translate("water"), INK, {"marker": "o", "linestyle": "none"})] * bool(year.held[month].any())
    )
    box = Box(LEFT, sheet.top + 0.15, WIDTH, 3.0)
    axes, joints = sheet.axes(box, translate("depth, mm"), "Pa"), joints_of(slabs)
    axes.set(xlim=(0, joints[-1]), ylim=(0, 1.15 * year.saturation[month].max()))
    for joint in joints:
        axes.axvline(joint, color=FAINT, linewidth=1, zorder=0)
    axes.plot(depths, year.saturation[month], color=WARM, linewidth=2)
    axes.plot(depths, year.pressures[month], color=COLD, linewidth=2)
    is_wet = year.held[month] > 0
    axes.plot(depths[is_wet], year.pressures[month, is_wet], "o", color=INK, zorder=5, clip_on=False)
    labels = Labels(axes, box)
    for slab, middle in zip(slabs, (joints[1:] + joints[:-1]) / 2, strict=True):
        labels.on(
            fitted(slab.medium.name, 1.2),
            np.column_stack([[middle] * 3, np.array([0.06, 0.14, 0.22]) * axes.get_ylim()[1]]),
            style="italic",
        )
    box = Box(LEFT, box.bottom + 0.8, WIDTH, 1.5)
    sheet.caption(box, translate("Water held within at each month's end, kg/m²"))
    axes = sheet.axes(box)
    axes.bar(range(12), year.accumulated, color=COLD)
    axes.set_xticks(range(12), [translate(name)[:3] for name in MONTH_NAMES])
    axes.set_ylim(0, 1.1 * max(year.accumulated.max(), 1e-3))
    sheet.top = box.bottom + 0.4
    return sheet
