"""The life-cycle cost of one m² of insulated wall, by the degree-day method."""

import math
from dataclasses import dataclass, fields

from coldbridge.errors import CaseError, Problem

_RANGES = {"discount_rate": (-50, 100), "lifetime": (0, 1000)}
_PRICE_RANGE = (0, 1e12)
"""The open ranges of the options. They are far wider than real values, and only keep the formulas finite."""


@dataclass(frozen=True)
class Prices:
    """The inputs of the cost optimum. Prices may be in any one currency."""

    material_price: float
    """The price p of one m³ of the varied layer."""
    energy_price: float
    """The price e of one kWh of heat."""
    degree_days: float
    """The degree-days G of one year, K·d."""
    lifetime: float
    """The lifetime n, years."""
    discount_rate: float
    """The real discount rate r, % a year."""

    @property
    def present_worth(self) -> float:
        """Return the present value of paying 1 at the end of each year: F = (1 − (1 + r)⁻ⁿ) / r."""
        rate = self.discount_rate / 100
        return -math.expm1(-self.lifetime * math.log1p(rate)) / rate if rate else self.lifetime

    def material_cost(self, thickness: float) -> float:
        """Return p·d for a thickness d in mm."""
        return self.material_price * thickness / 1000

    def yearly_energy_cost(self, u_value: float) -> float:
        """Return e·U·G·(24 h/d) for U in W/(m²·K)."""
        return self.energy_price * u_value * self.degree_days * 24 / 1000

    def costs(self, thickness: float, u_value: float) -> dict[str, float]:
        """Return the present values of the material, of the energy over the lifetime, and of both."""
        material = self.material_cost(thickness)
        energy = self.present_worth * self.yearly_energy_cost(u_value)
        return {"material": material, "energy": energy, "total": material + energy}

    def paybacks(self, added_thickness: float, saved_u_value: float) -> tuple[float | None, float | None]:
        """Return the simple and the discounted payback time, in years. None means never.

        The simple time t is the added cost over the yearly saving. The discounted one is −ln(1 − r·t) / ln(1 + r).
        """
        if added_thickness <= 0 or saved_u_value <= 0:
            return None, None
        simple = self.material_cost(added_thickness) / self.yearly_energy_cost(saved_u_value)
        rate = self.discount_rate / 100
        if simple * rate >= 1:
            return simple, None
        return simple, -math.log1p(-simple * rate) / math.log1p(rate) if rate else simple


def read_prices(*values: float | None) -> Prices | None:
    """Check the five cost options, given in the order of the fields of `Prices`. Return None if all are missing."""
    if all(value is None for value in values):
        return None
    problems = []
    for field, value in zip(fields(Prices), values, strict=True):
        option = f"--{field.name.replace('_', '-')}"
        low, high = _RANGES.get(field.name, _PRICE_RANGE)
        if value is None:
            problems.append(Problem("is missing; the cost optimum needs all five of its options", option))
        elif not low < value < high:
            problems.append(Problem(f"{value:g} must be above {low:g} and below {high:g}", option))
    if problems:
        raise CaseError(*problems)
    return Prices(*(value for value in values if value is not None))
