"""The chart of a sizing: the cost curve, and each deciding result against its limit."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coldbridge.i18n import format_quantity, translate
from coldbridge.studies.charts import COLOURS, LIMIT_COLOUR, chart_style, render_png, shorten, vertical_label
from coldbridge.studies.keys import look_up
from coldbridge.studies.sizing.run import Sizing
from coldbridge.studies.wording import Result

_MOST_RESULTS = 4
"""The most results whose panels fit on a page."""


def sizing_chart(sizing: Sizing, deciding: Sequence[tuple[Result, float | None]]) -> bytes:
    """Draw a PNG file with a panel for the costs, and one for each deciding result with its limit."""
    question = sizing.question
    cost_panels = 1 if question.prices else 0
    count = max(cost_panels + min(len(deciding), _MOST_RESULTS), 1)
    with chart_style():
        figure = Figure((9, 1.4 + 2.4 * count))
        plots = list(figure.subplots(count, sharex=True, squeeze=False).flat)
        if question.prices and sizing.comparable:
            _draw_costs(plots[0], sizing)
        for plot, (result, limit) in zip(plots[cost_panels:], deciding, strict=False):
            _draw_result(plot, sizing, result, limit)
        for plot in plots:
            if sizing.answer:
                label = translate("answer, {value}", value=question.quantity(sizing.answer.value))
                plot.axvline(sizing.answer.value, color=COLOURS[2], label=label)
            if plot.lines:
                plot.legend(loc="center left", bbox_to_anchor=(1.01, 0.5))
        plots[-1].set_xlabel(shorten(question.heading, 80))
        return render_png(figure)


def _draw_costs(plot: Axes, sizing: Sizing) -> None:
    values = [trial.value for trial in sizing.comparable]
    costs = [trial.costs for trial in sizing.comparable if trial.costs]
    totals = [cost["total"] for cost in costs]
    plot.plot(values, totals, color=COLOURS[0], label=translate("total"))
    plot.plot(values, [cost["energy"] for cost in costs], "--", color=COLOURS[1], label=translate("energy"))
    plot.plot(values, [cost["material"] for cost in costs], "--", color=COLOURS[7], label=translate("material"))
    # The axis is cut off, since a bare wall can cost so much that the optimum would look flat.
    plot.set(ylabel=translate("Present cost per {unit:m²}"), ylim=(0, 1.05 * min(max(totals), 3 * min(totals))))


def _draw_result(plot: Axes, sizing: Sizing, result: Result, limit: float | None) -> None:
    values = [trial.value for trial in sizing.comparable]
    figures = [look_up(trial.results, result.key) for trial in sizing.comparable]
    plot.plot(values, figures, "o-", color=COLOURS[0], markersize=3, label=translate("solved"))
    if others := [trial for trial in sizing.solved if trial.rearranged]:
        values, figures = [trial.value for trial in others], [look_up(trial.results, result.key) for trial in others]
        plot.plot(values, figures, "x", color=COLOURS[7], markersize=5, label=translate("other parts touch"))
    if limit is not None:
        label = translate("limit, {value}", value=format_quantity(limit, f".4g {result.unit}"))
        plot.axhline(limit, linestyle="--", label=label, color=LIMIT_COLOUR, linewidth=1)
    plot.set_ylabel(vertical_label(result.heading))
