"""The table that shows conformity to ISO 10211."""

import typer

from coldbridge.cli.display import console, literal, progress_display
from coldbridge.version import VERSION

_UNITS = {"heat_flow": ("W/m", "W"), "coupling": ("W/(m·K)", "W/K")}


def validate() -> None:
    """Solve the four validation cases of ISO 10211, and compare with the standard."""
    from coldbridge.cli.tables import print_table
    from coldbridge.output.summary import summarise
    from coldbridge.output.summary.parts import FAIL, PASS, Table
    from coldbridge.studies import validation

    with progress_display() as progress:
        cases = list(validation.validate(progress))
    console.print(literal(f"coldbridge {VERSION}: validation to ISO 10211, at default settings", "bold"))
    for results, comparisons in cases:
        console.print()
        console.print(literal(results["title"], "bold"))
        rows = [
            (
                _figure(each.key, results["dimension"]),
                f"{each.expected:g}",
                f"{each.computed:.3f}" if each.tolerance > 0.05 else f"{each.computed:.4f}",
                f"{each.computed - each.expected:+.4f}",
                f"{each.tolerance:g}",
                PASS if each.passed else FAIL,
            )
            for each in comparisons
        ]
        print_table(
            Table(
                ("Figure", "Standard", "Computed", "Difference", "Allowed", "Verdict"),
                rows,
                numeric=(1, 2, 3, 4),
                judged=5,
            )
        )
        for label, value in summarise(results.figures).sections[-1].rows:
            console.print(literal(f"  {label}: {value}"))
    passed = [each.passed for _, comparisons in cases for each in comparisons]
    console.print()
    console.print(literal(f"{sum(passed)} of {len(passed)} figures are within the standard's tolerances.", "bold"))
    if not all(passed):
        raise typer.Exit(1)


def _figure(key: str, dimension: int) -> str:
    _, group, *names = key.split(".")
    if group == "environments":
        group, names = names[1], names[:1]
    unit = _UNITS[group][dimension - 2] if group in _UNITS else "°C"
    words = "temperature at" if group == "probes" else group.replace("_", " ")
    return f"{words} {' to '.join(names)}, {unit}"
