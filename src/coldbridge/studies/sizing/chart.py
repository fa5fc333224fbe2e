"""The chart of a sizing: the cost curve, and each deciding result against its limit."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coldbridge.i18n import translate
from coldbridge.studies.charts import COLOURS, LIMIT_COLOUR, chart_style, png_of, short, upright
from coldbridge.studies.keys import found_at
from coldbridge.studies.sizing.run import Sizing
from coldbridge.studies.wording import Result

_MOST_PANELS = 4


def sizing_chart(sizing: Sizing, watched: Sequence[tuple[Result, float | None]]) -> bytes:
    question, watched = sizing.question, watched[:_MOST_PANELS]
    count = max(len(watched) + bool(question.prices), 1)
    with chart_style():
        figure = Figure((9, 1.4 + 2.4 * count))
        plots = list(figure.subplots(count, sharex=True, squeeze=False).flat)
        if question.prices:
            _draw_costs(plots[0], sizing)
        for plot, (result, limit) in zip(plots[bool(question.prices) :], watched, strict=False):
            _draw_result(plot, sizing, result, limit)
        for plot in plots:
            if answer := sizing.answer:
                plot.axvline(
                    answer.value, color=COLOURS[2], label=translate("answer, {0}", question.quantity(answer.value))
                )
            if plot.lines:
                plot.legend(loc="center left", bbox_to_anchor=(1.01, 0.5))
        plots[-1].set_xlabel(short(f"{question.name}, {question.unit}".rstrip(", "), 80))
        return png_of(figure)


def _draw_costs(plot: Axes, sizing: Sizing) -> None:
    costs = {trial.value: trial.costs for trial in sizing.trials if trial.costs}
    looks = (
        ("total", translate("total"), COLOURS[0], "-"),
        ("energy", translate("energy"), COLOURS[1], "--"),
        ("material", translate("material"), COLOURS[7], "--"),
    )
    for name, label, colour, dashes in looks:
        plot.plot(list(costs), [cost[name] for cost in costs.values()], dashes, color=colour, label=label)
    totals = [cost["total"] for cost in costs.values()]
    # A bare wall can cost so much that the optimum would look flat.
    plot.set(ylabel=translate("Present cost per m²"), ylim=(0, 1.05 * min(max(totals), 3 * min(totals))))


def _draw_result(plot: Axes, sizing: Sizing, result: Result, limit: float | None) -> None:
    values = [found_at(trial.results, result.key) for trial in sizing.solved]
    plot.plot(
        [trial.value for trial in sizing.solved],
        values,
        "o-",
        color=COLOURS[0],
        markersize=3,
        label=translate("solved"),
    )
    if limit is not None:
        plot.axhline(
            limit,
            color=LIMIT_COLOUR,
            linewidth=1,
            linestyle="--",
            label=translate("limit, {0:.4g} {1}", limit, result.unit),
        )
    plot.set_ylabel(upright(result.heading))
