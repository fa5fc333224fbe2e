"""The cost of a m² of insulated wall over its life, by the degree-day method."""

import math
from dataclasses import dataclass, fields

from coldbridge.errors import CaseError, Problem


@dataclass(frozen=True)
class Prices:
    """In any one currency."""

    material_price: float
    """Per m³."""
    energy_price: float
    """Per kWh of heat."""
    degree_days: float
    """K·d in a year."""
    lifetime: float
    """Years."""
    discount_rate: float
    """Real, % a year."""

    @property
    def present_worth(self) -> float:
        """What 1 at the end of each year is worth today."""
        rate = self.discount_rate / 100
        return -math.expm1(-self.lifetime * math.log1p(rate)) / rate if rate else self.lifetime

    def material(self, thickness: float) -> float:
        """For a thickness in mm."""
        return self.material_price * thickness / 1000

    def energy_a_year(self, u_value: float) -> float:
        """For U in W/(m²·K)."""
        return self.energy_price * u_value * self.degree_days * 24 / 1000

    def costs(self, thickness: float, u_value: float) -> dict[str, float]:
        """At present value."""
        material, energy = self.material(thickness), self.present_worth * self.energy_a_year(u_value)
        return {"material": material, "energy": energy, "total": material + energy}

    def paybacks(self, added_thickness: float, saved_u_value: float) -> tuple[float | None, float | None]:
        """Simple and discounted, in years; None for never."""
        if added_thickness <= 0 or saved_u_value <= 0:
            return None, None
        simple = self.material(added_thickness) / self.energy_a_year(saved_u_value)
        if not (rate := self.discount_rate / 100):
            return simple, simple
        return simple, -math.log1p(-simple * rate) / math.log1p(rate) if simple * rate < 1 else None


def read_prices(*values: float | None) -> Prices | None:
    """From the options, in the order of the fields. None where none is given."""
    if all(value is None for value in values):
        return None
    problems = []
    for field, value in zip(fields(Prices), values, strict=True):
        option = f"--{field.name.replace('_', '-')}"
        low, high = {"discount_rate": (-50, 100), "lifetime": (0, 1000)}.get(field.name, (0, 1e12))
        if value is None:
            problems.append(Problem("is missing; the cost optimum needs all five of its options", option))
        elif not low < value < high:
            problems.append(Problem(f"{value:g} must be above {low:g} and below {high:g}", option))
    if problems:
        raise CaseError(*problems)
    return Prices(*(value for value in values if value is not None))
