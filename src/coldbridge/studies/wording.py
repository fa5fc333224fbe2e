"""What a study says, in a form that both the terminal and the report can show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from coldbridge.i18n import current_language, format_quantity, retranslate, translatable, translate
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.checks import QUANTITIES
from coldbridge.output.summary.parts import Verdict
from coldbridge.results.figures import Figures, flag_kinds
from coldbridge.results.verdicts import Check

_RESULTS = {
    "steady.resistance": (translatable("R with bridges"), "m²·K/W", 2),
    "steady.u_value": (translatable("U with bridges"), "W/(m²·K)", 3),
    "steady.psi": (translatable("Linear transmittance ψ"), "W/(m·K)", 3),
    "steady.chi": (translatable("Point transmittance χ"), "W/K", 4),
    "declared.nominal_u_value": ("U_n", "W/(m²·K)", 3),
    "declared.joint_psi": ("ψ_j", "W/(m·K)", 4),
    "declared.design_u_value": ("U_d", "W/(m²·K)", 3),
    "declared.joint_factor": ("f_joint", "", 3),
    "steady.bow": (translatable("Bow, outward"), "mm", 1),
    "block.compressive_strength": (translatable("Estimated strength"), "MPa", 1),
    "layered.resistance": (translatable("R of the clear section"), "m²·K/W", 2),
    "layered.thermal_inertia": (translatable("Thermal inertia D"), "", 2),
    "heat_loss.heat_flow": (translatable("Heat loss"), "W", 0),
    "periodic.decrement_factor": (translatable("Decrement factor"), "", 3),
    "transient.time_to_steady": (translatable("Time to steady"), "s", 0),
    "steady.environments.NAME.min_surface_temperature": (translatable("Coldest surface, {0}"), "°C", 1),
    "steady.environments.NAME.temperature_factor": (translatable("f_Rsi, {0}"), "", 3),
    "transient.totals.NAME.min_surface_temperature": (translatable("Coldest moment, {0}"), "°C", 1),
    "steady.probes.NAME": (translatable("Probe {0}"), "°C", 1),
}
_KEYS = {
    "variant": translatable("variant"),
    r"panel\.core\.thickness": translatable("core thickness"),
    r"panel\.core\.material": translatable("core material"),
    r"panel\.skin\.thickness": translatable("skin thickness"),
    r"panel\.reinforcement\.(\d+)\.thickness": translatable("reinforcement {0} thickness"),
    r"panel\.reinforcement\.(\d+)\.liner\.thickness": translatable("reinforcement {0} liner thickness"),
    r"layers\.(\d+)\.thickness": translatable("layer {0} thickness"),
    r"materials\.(.+)\.conductivity": translatable("{0} conductivity"),
    r"environments\.(.+)\.temperature": translatable("{0} temperature"),
}
"""Those that are most often varied. In another language the rest stay keys."""


@dataclass(frozen=True)
class Result:
    """A result's name for a reader."""

    key: str
    name: str
    unit: str = ""
    decimals: int | None = None

    @property
    def heading(self) -> str:
        return f"{self.name}, {self.unit}" if self.unit else self.name

    def figure(self, value: float | None) -> str:
        if value is None or value != value:
            return "–"
        return format_quantity(value, "z.4g" if self.decimals is None else f"z.{self.decimals}f").replace("-", "−")

    def quantity(self, value: float | None) -> str:
        return f"{self.figure(value)} {self.unit}".strip()


def result_of(key: str) -> Result:
    for pattern, (name, unit, decimals) in _RESULTS.items():
        if match := re.fullmatch(re.escape(pattern).replace("NAME", "(.+)"), key):
            return Result(key, translate(name, *match.groups()), unit, decimals)
    return Result(key, key)


def name_of(key: str) -> str:
    """A case's key for a reader, who counts from 1: `layers.1.thickness` is "layer 2 thickness"."""
    for pattern, name in _KEYS.items():
        if match := re.fullmatch(pattern, key):
            return translate(name, *(int(own) + 1 if own.isdecimal() else own for own in match.groups()))
    if current_language() != "en":
        return key
    parts = key.split(".")
    if len(parts) > 2 and parts[0] in ("panel", "materials", "environments"):
        del parts[0]
    if parts[0] in ("layers", "regions", "checks"):
        parts[0] = parts[0][:-1]
    return " ".join(str(int(part) + 1) if part.isdecimal() else part.replace("_", " ") for part in parts)


def flags_in_words(figures: Figures) -> str:
    return ", ".join(translate(FLAG_WORDS[kind]) for kind in flag_kinds(figures))


def limit_in_words(check: Check) -> str:
    bound = f"{translate(QUANTITIES[check.quantity])} {'≥' if check.bound == 'min' else '≤'} {format_quantity(check.limit)} {check.unit}"
    source = (
        retranslate(check.source) if check.confirmed else translate("{0}; not confirmed against its text", check.source)
    )
    return f"{bound.strip()} ({source})"


@dataclass(frozen=True)
class StudyTable:
    """A table of text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    """How many columns name the row; the rest are figures."""
    notes: Sequence[str] = ()
    sources: Sequence[str] = ()
    """The small print, for the report."""


@dataclass(frozen=True)
class Summary:
    """Of a sweep."""

    verdict: Verdict
    sheets: Sequence[StudyTable]
    least: StudyTable | None
    failed: int
    warnings: Sequence[str]
    """Of the variants, the most frequent first."""
