"""The sections on what the figures depend on, and on how far the tolerances of the materials move them."""

from collections.abc import Iterable, Iterator

from coldbridge.i18n import format_number, format_quantity, translate
from coldbridge.output.summary.parts import Column, Section, Table, add_unit, format_cell, tabulate
from coldbridge.output.summary.view import ResultView
from coldbridge.results.steady import Ranges, Sensitivity

_MOST_IN_TERMINAL = 4
"""A terminal lists only this many of the greatest effects, which fit on one line."""


def sensitivity_sections(view: ResultView) -> Iterator[Section]:
    """Yield the ranges of the figures, and the first-order effect of 10 % more conductance in each part."""
    steady = view.steady
    if steady.ranges:
        yield _range_section(view, steady.ranges)
    if not steady.sensitivity:
        return
    names, shares, slopes = zip(*_rank(steady.sensitivity), strict=True)
    figure = "L" if steady.coupling else translate("Heat flow")
    columns = [Column("U" if steady.u_value else figure, [10 * share for share in shares], "+z.2f %")]
    if coldest := steady.sensitivity.coldest_point:
        heading = translate("Coldest point, {side}", side=coldest.environment)
        columns.append(Column(heading, [slope / 10 for slope in slopes], "+z.2f K"))
    title = translate("Effect of {change:g %} more conductance", change=10)
    table = tabulate(Column(translate("Part"), names), *columns)
    yield Section("details", title, tables=[table], only_in="report")
    if view.dimension > 1:  # The table of layers already shows the shares.
        effects = [_greatest(names, column.cells) for column in columns]
        yield Section("details", title, list(zip(table.headings[1:], effects, strict=True)), only_in="terminal")


def _greatest(names: Iterable[str], effects: Iterable[float]) -> str:
    """List the greatest effects, without those that would read 0.00."""
    greatest = sorted(zip(names, effects, strict=True), key=lambda pair: -abs(pair[1]))[:_MOST_IN_TERMINAL]
    return "; ".join(f"{name} {format_number(effect, '+.2f')}" for name, effect in greatest if round(effect, 2)) or "0"


def _rank(sensitivity: Sensitivity) -> list[tuple[str, float, float]]:
    """List each part with ∂ ln L/∂ ln λ and with ∂T/∂ ln λ, K, of the coldest point.

    A part is ranked by its share of L or its share of all the effects on T, whichever is greater.
    """
    coldest = sensitivity.coldest_point
    parts = [(name, share, coldest.materials[name] if coldest else 0) for name, share in sensitivity.materials.items()]
    for side, share in sensitivity.films.items():
        parts.append((translate("{side} surface", side=side), share, coldest.films[side] if coldest else 0))
    if sensitivity.contacts is not None:
        parts.append((translate("contacts"), sensitivity.contacts, (coldest.contacts or 0) if coldest else 0))
    total_slope = sum(abs(slope) for _, _, slope in parts) or 1
    return sorted(parts, key=lambda part: -max(abs(part[1]), abs(part[2]) / total_slope))


def _range_section(view: ResultView, ranges: Ranges) -> Section:
    """Compare the range that the tolerances of the materials give each figure with its discretisation error."""
    error = view.steady.error
    u_error = None if error.heat_flow is None else error.heat_flow * (view.steady.u_value or 0)
    temperature_error = error.decisive_temperature or error.temperature
    rows = []
    for name, form, unit, ends, mesh_error in (
        ("U", ".3r", "W/(m²·K)", ranges.u_value, u_error),
        ("ψ", ".3r", "W/(m·K)", ranges.psi, error.psi),
        ("χ", ".3r", "W/K", ranges.chi, error.chi),
        (translate("Coldest point"), f".{view.decimals + 1}f", "°C", ranges.min_surface_temperature, temperature_error),
    ):
        if ends:
            margin = ("" if mesh_error is None else "± ") + format_number(mesh_error, ".1r")
            rows.append((add_unit(name, unit), format_cell(ends, f"{form} {unit}"), margin))
    tolerances = {name: material.conductivity_tolerance for name, material in view.figures.materials.items()}
    note = ", ".join(f"{name}: λ ± {format_quantity(value, 'g %')}" for name, value in tolerances.items() if value)
    table = Table(("", translate("By the materials' tolerances"), translate("Error of the mesh")), rows, (1, 2))
    return Section("headline", translate("Ranges"), tables=[table], notes=[note])
