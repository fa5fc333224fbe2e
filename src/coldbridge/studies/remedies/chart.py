"""The chart `remedies.png`, which shows the coldest point under each remedy against the thresholds of the flags."""

from typing import Any

from coldbridge.i18n import translate
from coldbridge.output.palette import FLAG_COLOURS, FLAG_NAMES, INK, MUTED
from coldbridge.output.pictures.canvas import LEFT, RIGHT, Box, Canvas, Key
from coldbridge.output.pictures.lettering import fit_text, style
from coldbridge.solved import Results
from coldbridge.studies.remedies.run import RemedyStudy, coldest_point
from coldbridge.studies.wording import Result

_COLOURS = {None: INK, True: "#1d6b3a", False: "#a0a5ad"}
"""The colour of a bar, by whether its remedy works. None stands for the panel as it is."""
_DASHED: dict[str, Any] = {"linewidth": 1.2, "linestyle": (0, (4, 2))}
_LABEL_WIDTH, _ROW_HEIGHT = 4.0, 0.3
"""The layout, in inches."""


def remedies_chart(title: str, study: RemedyStudy) -> bytes:
    """Draw a bar from the coldest point of the panel as it is to that under each remedy, as a PNG file."""
    bars: list[tuple[str, Results, bool | None]] = [(translate("As it is"), study.before, None)]
    bars += [(attempt.label, attempt.results, attempt.works) for attempt in study.attempts if attempt.results]
    thresholds = {flag.kind: flag.threshold for flag in reversed(study.before.flags)}
    temperature = Result("", translate("Coldest point"), "°C", 1)
    remark = translate("Each remedy at the least size that works, or else at its greatest")
    canvas = Canvas.with_heading(title, remark, bottom_margin=0)
    legend = [Key(translate("works"), _COLOURS[True]), Key(translate("cannot work"), _COLOURS[False])]
    for kind in thresholds:
        label = translate("{flag} below, as it is", flag=translate(FLAG_NAMES[kind]))
        legend.append(Key(label, FLAG_COLOURS[kind], _DASHED))
    canvas.legend(legend)
    box = Box(LEFT + _LABEL_WIDTH, canvas.top + 0.1, RIGHT - LEFT - _LABEL_WIDTH, _ROW_HEIGHT * len(bars))
    axes = canvas.axes(box, temperature.heading, grid=True)
    lettering: dict[str, Any] = {"textcoords": "offset points", "bbox": {"color": "white", "pad": 0.5}, **style()}
    for row, (label, results, works) in enumerate(bars):
        coldest = coldest_point(results)
        axes.plot([coldest_point(study.before), coldest], [row, row], color=_COLOURS[works], linewidth=3)
        axes.plot(coldest, row, marker="o", color=_COLOURS[works], markersize=7, zorder=4)
        axes.annotate(temperature.figure(coldest), (coldest, row), (7, -3), **lettering)
        baseline = box.top + _ROW_HEIGHT * (row + 0.5) + 0.04
        colour = MUTED if works is False else INK
        canvas.text(LEFT, baseline, fit_text(label, _LABEL_WIDTH - 0.1, 9), size=9, colour=colour)
    for kind, threshold in thresholds.items():
        axes.axvline(threshold, color=FLAG_COLOURS[kind], **_DASHED)
    axes.margins(x=0.1)
    axes.set(ylim=(len(bars) - 0.5, -0.5), yticks=[])
    canvas.top = box.bottom + 0.5
    return canvas.png()
