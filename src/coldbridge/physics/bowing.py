"""The thermal bow of a sandwich panel on a single span."""

from dataclasses import dataclass

from coldbridge.arrays import Floats

_FLAT_AT = 20.0
"""°C. It matters only where the two skins expand differently."""


@dataclass(frozen=True)
class Bowing:
    """Lengths are in mm."""

    span: float
    lever: float
    """Between the skins' centroids."""
    expansions: tuple[float, float]
    """Of the inner and the outer skin, 1/K."""

    def bow(self, inner: Floats | float, outer: Floats | float) -> Floats | float:
        """α·ΔT·L²/(8e) at mid-span, outward, for the skins' mean temperatures, °C."""
        strain = self.expansions[1] * (outer - _FLAT_AT) - self.expansions[0] * (inner - _FLAT_AT)
        return strain * self.span**2 / (8 * self.lever)
