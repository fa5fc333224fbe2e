"""The command `validate`, which prints the tables that show conformity to ISO 10211."""

from coldbridge.cli import display, tables
from coldbridge.i18n import format_number, unit_symbol
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Section, Table, mark
from coldbridge.validation.comparison import Comparison, compare
from coldbridge.version import VERSION

_UNITS = {"heat_flow": {2: "W/m", 3: "W"}, "coupling": {2: "W/(m·K)", 3: "W/K"}}
"""The unit of each kind of figure, by the dimension of the model. All other figures are temperatures."""
_HEADS = "Figure", "Standard", "Computed", "Difference", "Allowed", "Verdict"


def validate() -> bool:
    """Print a table for each case. Return whether every figure is within its tolerance."""
    with display.progress_bar() as progress:
        cases = list(compare(progress))
    display.print_line(f"coldbridge {VERSION}: validation to ISO 10211, at default settings", "bold")
    for results, comparisons in cases:
        rows = [_row(comparison, results.dimension) for comparison in comparisons]
        accuracy = summarise(results).sections[-1].rows
        tables.print_section(Section("details", results.title, accuracy, [Table(_HEADS, rows, (1, 2, 3, 4))]))
    passed = [comparison.passed for _, comparisons in cases for comparison in comparisons]
    display.console.print()
    display.print_line(f"{sum(passed)} of {len(passed)} figures are within the standard's tolerances.", "bold")
    return all(passed)


def _row(figure: Comparison, dimension: int) -> list[str]:
    """Write a row. Keys look like `steady.probes.A`, `steady.coupling.A.B` or `steady.environments.A.heat_flow`."""
    _, kind, *names = figure.key.split(".")
    if kind == "environments":
        kind = names.pop()
    unit = _UNITS[kind][dimension] if kind in _UNITS else "°C"
    quantity = "temperature at" if kind == "probes" else kind.replace("_", " ")
    values = (figure.expected, figure.computed, figure.computed - figure.expected, figure.tolerance)
    forms = ("g", ".3f" if figure.tolerance > 0.05 else ".4f", "+.4f", "g")
    cells = [format_number(value, f"{form} {unit}") for value, form in zip(values, forms, strict=True)]
    return [f"{quantity} {' to '.join(names)}, {unit_symbol(unit)}", *cells, mark(figure.passed)]
