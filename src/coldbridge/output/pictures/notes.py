"""The remarks, limits and legend entries that several pictures share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag, flag_thresholds
from coldbridge.case.environments import Environment
from coldbridge.i18n import environment_name, format_quantity, translatable, translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS, FLAG_NAMES, INK
from coldbridge.output.pictures.canvas import REMARK_SEPARATOR, Key
from coldbridge.output.pictures.lettering import fit_text, number, true_minus
from coldbridge.results.figures import has_varying_inputs
from coldbridge.results.verdicts import FlagKind

LIMIT_NAMES: dict[FlagKind, str] = {
    "condensation": translatable("dew point"),
    "mould": translatable("mould limit"),
    "sub-zero-surface": translatable("freezing"),
}
LIMIT_LINE: dict[str, Any] = {"linewidth": 1, "linestyle": (0, (5, 2))}
COLDEST_MARKER: dict[str, Any] = {"marker": "v", "markersize": 6, "markeredgecolor": INK, "linestyle": "none"}
UNIFORM_WITHIN = 0.01
"""K. A surface that varies by less than this, a tenth of the last digit shown, has no coldest point worth marking."""
_NEAR_FREEZING = 3.0
"""K. The freezing limit is drawn only if the surface comes this near, since it would flatten the curve. A judgement."""
_NEGLIGIBLE = 5e-5
"""A U, ψ or χ below this, in SI units, is zero to four decimals and is left out of the remark."""


def steady_remark(outcome: Outcome) -> str:
    """Return the line under the title: the air temperatures, and U with ψ or χ. A junction has f_Rsi for U."""
    airs = ", ".join(describe_air(name, air) for name, air in list(outcome.sides.airs.items())[:3])
    if has_varying_inputs(outcome.figures):
        remarks = [translate("Steady state at mean conditions: {airs}", airs=airs)]
    else:
        remarks = [translate("Steady state: {airs}", airs=airs)]
    steady = outcome.figures.steady
    bridge = ("ψ", steady.psi, "W/(m·K)") if steady.chi is None else ("χ", steady.chi, "W/K")
    u_value = None if steady.bridge else steady.u_value  # A junction's holds only for the size of its model.
    for symbol, value, unit in (("U", u_value, "W/(m²·K)"), bridge):
        if abs(value or 0) > _NEGLIGIBLE:
            remarks.append(true_minus(f"{symbol} = {format_quantity(value, f'.3r {unit}')}"))
    if steady.bridge and (factor := steady.environments[outcome.sides.shown[0]].temperature_factor) is not None:
        remarks.append(f"f_Rsi = {format_quantity(factor, '.3f')}")
    return REMARK_SEPARATOR.join(remarks)


def describe_air(name: str, temperature: float) -> str:
    return f"{fit_text(environment_name(name), 1.0)} {number(round(temperature, 1), unit='°C')}"


def describe_limit(kind: FlagKind, limit: float) -> str:
    return f"{translate(LIMIT_NAMES[kind])} {number(limit, 1, '°C')}"


def coldest_point(outcome: Outcome) -> tuple[Floats, float]:
    """Return the position, mm, and the temperature, °C, of the coldest point on the first side that is shown."""
    surface = outcome.solution.readings.surfaces[outcome.sides.shown[0]]
    return surface.coldest_at, surface.lowest


def limits_worth_showing(limits: dict[FlagKind, Floats], lowest: Floats | float) -> dict[FlagKind, Floats]:
    """Select the thresholds of the flags, °C, that matter to a surface with this lowest temperature."""
    shown = {kind: limits[kind] for kind in LIMIT_NAMES if kind in limits and np.isfinite(limits[kind]).any()}
    if "sub-zero-surface" in shown and not (lowest < shown["sub-zero-surface"] + _NEAR_FREEZING).any():
        del shown["sub-zero-surface"]
    return shown


def moisture_limits(outcome: Outcome, side: str) -> dict[FlagKind, float]:
    """Return the surface temperatures, °C, below which a side is flagged in the steady state."""
    if side not in outcome.sides.judged and all(flag.environment != side for flag in outcome.flags):
        return {}
    limits = flag_thresholds(outcome.case.flags, outcome.sides, side, None, 0.0)
    lowest = outcome.solution.readings.surfaces[side].lowest
    return {kind: float(limit) for kind, limit in limits_worth_showing(limits, lowest).items()}


def flag_keys(flags: Sequence[Flag]) -> list[Key]:
    """Return a legend entry for each kind of flag that occurs, the gravest first."""
    kinds = [kind for kind in FLAG_COLOURS if any(flag.kind == kind for flag in flags)]
    return [Key(translate(FLAG_NAMES[kind]), FLAG_COLOURS[kind], {"linewidth": 4}) for kind in kinds]


def coldest_key() -> Key:
    return Key(translate("coldest point"), "white", COLDEST_MARKER)


def environment_key(name: str, environment: Environment, colour: str) -> Key:
    """Return a legend entry, with the temperature and the surface resistance where they are plain numbers."""
    parts = [fit_text(environment_name(name), 1.5)]
    if isinstance(environment.temperature, float):
        parts.append(number(environment.temperature, unit="°C"))
    if environment.temperature is not None and environment.film_coefficient:
        parts.append(f"Rs = {format_quantity(1 / environment.film_coefficient, '.3g m²·K/W')}")
    return Key(", ".join(parts), colour, {"linewidth": 4})
