"""What the outputs of all studies share: the names of keys and results, tables of text, and the frames of files."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

from coldbridge import i18n
from coldbridge.case.listing import listing
from coldbridge.case.parameters import parameter_at
from coldbridge.case.schema import Case
from coldbridge.i18n import Notice, format_number, format_quantity, retranslate, translatable, translate
from coldbridge.output.page import render_page
from coldbridge.output.palette import FLAG_NAMES
from coldbridge.output.summary.checks import QUANTITY_NAMES
from coldbridge.output.summary.parts import add_unit
from coldbridge.results.figures import Figures, flag_kinds
from coldbridge.results.verdicts import Check
from coldbridge.version import VERSION

UNUSED_MATERIAL = "unused-material"
"""The code of the warning that nothing is made of a material. A study often causes this itself, by replacing one."""
UNUSED_PARAMETER = "unused-parameter"
"""The same for a parameter. A study causes this by putting a number in place of an expression."""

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
    "steady.environments.SIDE.min_surface_temperature": (translatable("Coldest surface, {name}"), "°C", 1),
    "steady.environments.SIDE.temperature_factor": (translatable("f_Rsi, {name}"), "", 3),
    "transient.totals.SIDE.min_surface_temperature": (translatable("Coldest moment, {name}"), "°C", 1),
    "steady.probes.NAME": (translatable("Probe {name}"), "°C", 1),
}
"""The name, the unit and the number of decimals of each result that studies often show."""
_KEYS = {
    "variant": translatable("variant"),
    "panel.core.thickness": translatable("core thickness"),
    "panel.core.material": translatable("core material"),
    "panel.skin.thickness": translatable("skin thickness"),
    "panel.reinforcement.INDEX.thickness": translatable("reinforcement {number} thickness"),
    "panel.reinforcement.INDEX.liner.thickness": translatable("reinforcement {number} liner thickness"),
    "layers.INDEX.thickness": translatable("layer {number} thickness"),
    "materials.NAME.conductivity": translatable("{name} conductivity"),
    "environments.SIDE.temperature": translatable("{name} temperature"),
}
"""The names of the keys that are varied most often. Only English makes up a name for any other key."""


@dataclass(frozen=True)
class Result:
    """A result with its name for a reader. With no `decimals`, it is written to four significant digits."""

    key: str
    name: str
    unit: str = ""
    decimals: int | None = None

    @classmethod
    def at(cls, key: str) -> "Result":
        """Look up the name and the format of the result at a dotted key. A rare result is called by its key."""
        for pattern, (name, unit, decimals) in _RESULTS.items():
            if match := _match_key(pattern, key):
                return cls(key, translate(name, name=_name_in(match)), unit, decimals)
        return cls(key, key)

    @property
    def heading(self) -> str:
        return add_unit(self.name, self.unit)

    @property
    def _specification(self) -> str:
        return f".4g {self.unit}" if self.decimals is None else f".{self.decimals}f {self.unit}"

    def figure(self, value: float | None) -> str:
        """Write a value without its unit, for a table. NaN stands for a missing value, as None does."""
        is_missing = value is None or math.isnan(value)
        return format_number(None if is_missing else value, self._specification).replace("-", "−")

    def quantity(self, value: float | None) -> str:
        """Write a value with its unit."""
        return format_quantity(value, self._specification).replace("-", "−")


@dataclass(frozen=True)
class VariedKey:
    """A dotted key of the case that a study varies, and the unit of its values."""

    key: str
    unit: str

    @property
    def name(self) -> str:
        """Return the key's name for a reader, who counts from 1: `layers.1.thickness` is "layer 2 thickness"."""
        if parameter_at(self.key):
            return self.key.partition(".")[2].replace("_", " ")
        for pattern, name in _KEYS.items():
            if match := _match_key(pattern, self.key):
                return translate(name, name=_name_in(match), number=int(match.groupdict().get("index", 0)) + 1)
        if i18n.current_language() != "en":
            return self.key
        parts = self.key.split(".")
        if len(parts) > 2 and parts[0] in ("panel", "materials", "environments"):
            del parts[0]
        if parts[0] in ("layers", "regions", "checks"):
            parts[0] = parts[0].removesuffix("s")
        return " ".join(str(int(part) + 1) if part.isdecimal() else part.replace("_", " ") for part in parts)

    @property
    def heading(self) -> str:
        return add_unit(self.name, self.unit)

    def quantity(self, value: float) -> str:
        """Write a value with its unit."""
        return format_quantity(value, f".10g {self.unit}")


@dataclass(frozen=True)
class StudyTable:
    """A table of text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    """The number of columns that name the row. The other columns hold figures."""
    notes: Sequence[str] = ()
    sources: Sequence[str] = ()
    """The small print, which only the report shows."""


def _match_key(pattern: str, key: str) -> re.Match[str] | None:
    """Match a key to a pattern, in which SIDE is an environment, NAME any other name, and INDEX a number."""
    expression = re.escape(pattern).replace("SIDE", "(?P<side>.+)").replace("NAME", "(?P<name>.+)")
    return re.fullmatch(expression.replace("INDEX", r"(?P<index>\d+)"), key)


def _name_in(match: re.Match[str]) -> str:
    """Return the name in a matched key. Only that of an environment may be translated."""
    return match.groupdict().get("name") or i18n.environment_name(match.groupdict().get("side", ""))


def describe_flags(figures: Figures) -> str:
    """List the kinds of flag that were raised."""
    return ", ".join(translate(FLAG_NAMES[kind]) for kind in flag_kinds(figures))


def describe_limit(check: Check, source: str) -> str:
    """Write the limit of a code check as an inequality, followed by the name of its source."""
    sign = "≥" if check.bound == "min" else "≤"
    limit = format_quantity(check.limit, f"g {check.unit}")
    if not check.confirmed:
        source = translate("{source}; not confirmed against its text", source=source)
    return f"{translate(QUANTITY_NAMES[check.quantity])} {sign} {limit} ({retranslate(source)})"


def fresh_warnings(figures: Figures) -> list[Notice]:
    """Return the warnings of a run in this process. Unlike those read from a file, they have a code and a key."""
    return cast(list[Notice], list(figures.warnings))


def json_document(layout: int, case: Case, entries: dict[str, Any], warnings: Sequence[Notice]) -> dict[str, Any]:
    """Make the content of a study's JSON file: its origin, its own entries, and its warnings in English with codes."""
    origin = {"format": layout, "version": VERSION, "input_hash": case._digest()}
    with i18n.use_language("en"):
        texts = [retranslate(warning) for warning in warnings]
    return origin | entries | {"warnings": texts, "warning_codes": [warning.code for warning in warnings]}


def render_report(template: str, case: Case, **context: object) -> str:
    """Fill the template of a study's report, which also shows the heading and the inputs of a case."""
    return render_page(template, heading=case.heading, inputs=listing(case._as_written()), **context)
