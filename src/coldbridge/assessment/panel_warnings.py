"""The warnings that say why a panel has no U-value."""

from collections.abc import Iterator

from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.i18n import Notice


def panel_warnings(solution: ComparedSolution) -> Iterator[Notice]:
    """Warn if a panel's U is left out, and with it all that follows from U."""
    if not solution.clear or solution.readings.u_value:
        return
    sides = solution.model.sides
    others = [name for name in sides.airs if name not in (sides.main_pair or ())]
    # A run under a weather file's sky is not made for its U-value.
    signals = solution.transient.history.system.physics.signals if solution.transient else ()
    if sides.main_pair and others:
        warning = Notice(
            "panel-with-third-air",
            "U, R, ψ, χ and the declared values are left out. They hold between two environments, "
            "but heat also passes to or from {others}.",
            others=", ".join(others),
        ).at(f"environments.{others[0]}")
        if solution.readings.coupling:
            yield warning.within("{warning} Use the coupling coefficients instead.")
        else:
            yield warning.within("{warning} Use the heat flows instead.")
    elif not any(signal.is_weather for signal in signals):
        yield Notice(
            "u-value-undefined",
            "U, R and ψ are left out, since they are not defined for these conditions. Use the heat flows instead.",
        )
