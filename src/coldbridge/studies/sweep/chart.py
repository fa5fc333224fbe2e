"""The chart of one result of a sweep.

The result is drawn against the main axis, with a line for each value of a second axis (the series), and a panel for
each combination of the other axes.
"""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coldbridge.arrays import Booleans, Floats, evenly_spaced_indices
from coldbridge.i18n import translate
from coldbridge.studies.charts import COLOURS, LIMIT_COLOUR, chart_style, render_png, shorten, vertical_label
from coldbridge.studies.sweep.comparison import Comparison
from coldbridge.studies.sweep.plan import Axis

_DASHES = ("-", "--", ":", "-.")
_MARKERS = "osD^v"
_MOST_PANELS, _MOST_NAMES = 6, 30
"""The most panels, and names along an axis, that fit on a page. Where there are more, an even sample is drawn."""


def comparison_chart(comparison: Comparison) -> bytes:
    """Draw a comparison as a PNG file."""
    axes = comparison.axes
    main = axes[comparison.main_axis]
    others = [position for position in range(len(axes)) if position != comparison.main_axis]
    series = max((axes[i] for i in others), key=lambda axis: (bool(axis.families), len(axis.values)), default=None)
    others.sort(key=lambda position: axes[position] is series)  # The series comes last.
    panel_axes = [axes[position] for position in others[:-1]]
    values = comparison.values.transpose([*others, comparison.main_axis])
    rearranged = comparison.rearranged.transpose([*others, comparison.main_axis])
    all_panels = list(np.ndindex(values.shape[: len(panel_axes)]))
    panels = [all_panels[index] for index in evenly_spaced_indices(len(all_panels), _MOST_PANELS)]
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    height = 3.2 if main.is_numeric else 1 + 0.25 * min(len(main.values), _MOST_NAMES)
    legend: dict[str, Any] = {}
    with chart_style():
        figure = Figure((9, 0.5 + rows * height))
        plots = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
        for spare_plot in plots.flat[len(panels) :]:
            spare_plot.set_visible(False)
        for plot, panel in zip(plots.flat, panels, strict=False):
            legend |= _draw_panel(plot, comparison, series, *np.atleast_2d(values[panel], rearranged[panel]))
            names = [f"{axis.name}: {axis.label(index)}" for axis, index in zip(panel_axes, panel, strict=True)]
            plot.set_title("\n".join(textwrap.fill(shorten(name, 70), 90 // columns) for name in names))
            plot.label_outer()
        if len(panels) < len(all_panels):
            counts = {"shown": len(panels), "total": len(all_panels)}
            figure.suptitle(translate("{shown} of {total:,} combinations; sweep.csv has all", **counts))
        if legend:
            title = _legend_title(series) if series and not series.families else None
            figure.legend(legend.values(), legend, loc="outside right center", title=title, handlelength=3)
        return render_png(figure)


def _legend_title(series: Axis) -> str:
    title = textwrap.fill(series.name, 20)
    if len(series.values) > len(COLOURS):
        title += "\n" + translate("({shown} of {total:,})", shown=len(COLOURS), total=len(series.values))
    return title


def _draw_panel(
    plot: Axes, comparison: Comparison, series: Axis | None, values: Floats, rearranged: Booleans
) -> dict[str, Any]:
    """Draw a line for each row of `values`, and return the legend's entries. Names run down the page, as in a list."""
    main = comparison.axes[comparison.main_axis]
    order = np.argsort(main.values) if main.is_numeric else evenly_spaced_indices(len(main.values), _MOST_NAMES)
    x = np.array(main.values)[order]
    legend = {}
    alike = np.where(rearranged, np.nan, values)
    most_lines = 2 * len(COLOURS) if series and series.families else len(COLOURS)
    for rank, index in enumerate(evenly_spaced_indices(len(values), most_lines).tolist()):
        style = _line_style(series, index, rank)
        if main.is_numeric:
            (line,) = plot.plot(x, alike[index, order], markersize=5 if len(order) <= 25 else 0, **style)
        else:
            style["linestyle"] = "none"
            (line,) = plot.plot(alike[index, order], range(len(order)), **style)
        if series:
            legend[shorten(series.label(index), 32)] = line
        if (places := np.flatnonzero(rearranged[index, order])).size:
            figures = values[index, order][places]
            points = (x[places], figures) if main.is_numeric else (figures, places)
            (legend[translate("other parts touch")],) = plot.plot(*points, "x", color=style["color"])
    if main.is_numeric:
        plot.set(xlabel=shorten(main.heading, 60), ylabel=vertical_label(comparison.result.heading))
        if len(x) <= 6 and np.diff(x).min() > 0.12 * np.ptp(x):
            plot.set_xticks(x)
    else:
        plot.set_yticks(range(len(order)), [shorten(main.label(index), 32) for index in order])
        plot.set(xlabel=shorten(comparison.result.heading), ylim=(len(order) - 0.5, -0.5))
    if comparison.dew_point is not None:
        draw_limit = plot.axhline if main.is_numeric else plot.axvline
        label = translate("dew point, {temperature:.1f °C}", temperature=comparison.dew_point)
        legend[label] = draw_limit(comparison.dew_point, linestyle=":", color=LIMIT_COLOUR, linewidth=1)
    return legend


def _line_style(series: Axis | None, index: int, rank: int) -> dict[str, Any]:
    """Style the `rank`-th line. A variant that is based on another has its colour, with dashes and open markers."""
    generation = 0
    if series and series.families:
        rank = sorted(set(series.families)).index(series.families[index])
        generation = series.families[:index].count(series.families[index])
    colour = COLOURS[rank % len(COLOURS)]
    dashes = _DASHES[generation % len(_DASHES)]
    marker = _MARKERS[(rank + generation // len(_DASHES)) % len(_MARKERS)]
    fill = "white" if generation else colour
    return {"color": colour, "linestyle": dashes, "marker": marker, "markerfacecolor": fill}
