"""The table that shows conformity to ISO 10211."""

from coldbridge.cli.display import console, literal, progress_display
from coldbridge.cli.tables import print_section
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Section, Table, mark
from coldbridge.validation.comparison import compare
from coldbridge.version import VERSION

_UNITS = {"heat_flow": ("W/m", "W"), "coupling": ("W/(m·K)", "W/K")}
_HEADS = "Figure", "Standard", "Computed", "Difference", "Allowed", "Verdict"


def validate() -> bool:
    """Tells whether every figure is within its tolerance."""
    with progress_display() as progress:
        cases = list(compare(progress))
    console.print(literal(f"coldbridge {VERSION}: validation to ISO 10211, at default settings", "bold"))
    for results, figures in cases:
        rows = [
            (
                _figure(figure.key, results.dimension),
                f"{figure.expected:g}",
                f"{figure.computed:.3f}" if figure.tolerance > 0.05 else f"{figure.computed:.4f}",
                f"{figure.computed - figure.expected:+.4f}",
                f"{figure.tolerance:g}",
                mark(figure.passed),
            )
            for figure in figures
        ]
        accuracy = summarise(results).sections[-1].rows
        print_section(Section("details", results.title, accuracy, [Table(_HEADS, rows, (1, 2, 3, 4), judged=5)]))
    passed = [figure.passed for _, figures in cases for figure in figures]
    console.print()
    console.print(literal(f"{sum(passed)} of {len(passed)} figures are within the standard's tolerances.", "bold"))
    return all(passed)


def _figure(key: str, dimension: int) -> str:
    _, group, *names = key.split(".")
    if group == "environments":
        group, names = names[1], names[:1]
    unit = _UNITS[group][dimension - 2] if group in _UNITS else "°C"
    words = "temperature at" if group == "probes" else group.replace("_", " ")
    return f"{words} {' to '.join(names)}, {unit}"
