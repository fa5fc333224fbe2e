"""The charts of a sweep: one result against one key, a line for each value of a second, a panel for the rest."""

import itertools
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coldbridge.arrays import Floats, evenly
from coldbridge.i18n import translate
from coldbridge.studies.charts import COLOURS, LIMIT_COLOUR, chart_style, png_of, short, upright
from coldbridge.studies.sweep.comparison import Comparison
from coldbridge.studies.sweep.plan import Axis

_DASHES = ("-", "--", ":", "-.")
_MOST_PANELS, _MOST_NAMES = 6, 30


def comparison_chart(comparison: Comparison) -> bytes:
    axes, across = comparison.axes, comparison.across
    rest = [place for place in range(len(axes)) if place != across]
    series = max(rest, key=lambda place: (bool(axes[place].families), len(axes[place].values)), default=None)
    rest = [place for place in rest if place != series]
    every_panel = list(itertools.product(*(range(len(axes[place].values)) for place in rest)))
    panels = [every_panel[index] for index in evenly(len(every_panel), _MOST_PANELS)]
    values = comparison.values.transpose([*rest, *([] if series is None else [series]), across])
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    lines = -(-len(panels) // columns)
    height = 3.2 if axes[across].is_numeric else 1 + 0.25 * min(len(axes[across].values), _MOST_NAMES)
    with chart_style():
        figure = Figure((9, 0.5 + lines * height))
        plots = figure.subplots(lines, columns, sharex=True, sharey=True, squeeze=False)
        for plot, panel in itertools.zip_longest(plots.flat, panels):
            if panel is None:
                plot.set_visible(False)
                continue
            legend = _draw(plot, comparison, None if series is None else axes[series], np.atleast_2d(values[panel]))
            names = [_named(axes[place], index) for place, index in zip(rest, panel, strict=True)]
            plot.set_title("\n".join(textwrap.fill(short(name, 70), 90 // columns) for name in names))
            plot.label_outer()
        if len(panels) < len(every_panel):
            figure.suptitle(translate("{0} of {1:,} combinations; sweep.csv has all", len(panels), len(every_panel)))
        if legend:
            title = None if series is None or axes[series].families else _legend_title(axes[series])
            figure.legend(legend.values(), legend, loc="outside right center", title=title, handlelength=3)
        return png_of(figure)


def _named(axis: Axis, index: int) -> str:
    return f"{axis.name}: {axis.label(index)}"


def _legend_title(axis: Axis) -> str:
    some = "\n" + translate("({0} of {1:,})", len(COLOURS), len(axis.values)) if len(axis.values) > len(COLOURS) else ""
    return textwrap.fill(axis.name, 20) + some


def _draw(plot: Axes, comparison: Comparison, series: Axis | None, values: Floats) -> dict[str, Any]:
    """Gives the entries of the legend."""
    across, legend = comparison.axes[comparison.across], {}
    names = evenly(len(across.values), _MOST_NAMES).tolist()
    order = np.argsort(across.values) if across.is_numeric else np.array(names)
    most = 2 * len(COLOURS) if series and series.families else len(COLOURS)
    for turn, index in enumerate(evenly(len(values), most).tolist()):
        look = _look(series, index, turn)
        if across.is_numeric:
            marked = 5 if len(order) <= 25 else 0
            (line,) = plot.plot(np.array(across.values)[order], values[index, order], markersize=marked, **look)
        else:
            look["linestyle"] = "none"
            (line,) = plot.plot(values[index, order], range(len(order)), **look)
        if series:
            legend[short(series.label(index), 32)] = line
    if across.is_numeric:
        plot.set(xlabel=short(across.heading, 60), ylabel=upright(comparison.result.heading))
        if len(order) <= 6 and np.diff(np.sort(across.values)).min() > 0.12 * np.ptp(across.values):
            plot.set_xticks(sorted(across.values))
    else:
        plot.set_yticks(range(len(names)), [short(across.label(index), 32) for index in names])
        plot.set(xlabel=short(comparison.result.heading), ylim=(len(names) - 0.5, -0.5))
    if (dew_point := comparison.dew_point) is not None:
        rule = plot.axhline if across.is_numeric else plot.axvline
        legend[translate("dew point, {0:.1f} °C", dew_point)] = rule(
            dew_point, color=LIMIT_COLOUR, linewidth=1, linestyle=":"
        )
    return legend


def _look(series: Axis | None, index: int, turn: int) -> dict[str, Any]:
    """A variant that is based on another has its colour, with dashes and open markers."""
    generation = 0
    if series and series.families:
        turn = sorted(set(series.families)).index(series.families[index])
        generation = series.families[:index].count(series.families[index])
    colour = COLOURS[turn % len(COLOURS)]
    return {
        "color": colour,
        "linestyle": _DASHES[generation % len(_DASHES)],
        "marker": "osD^v"[(turn + generation // len(_DASHES)) % 5],
        "markerfacecolor": "white" if generation else colour,
    }
