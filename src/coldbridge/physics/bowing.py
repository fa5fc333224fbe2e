"""The thermal bow of a sandwich panel on a single span."""

from dataclasses import dataclass

from coldbridge.arrays import Floats

_FLAT_TEMPERATURE = 20.0
"""The temperature at which the panel is flat, °C. It is a convention, and cancels if both skins expand alike."""


@dataclass(frozen=True)
class Bowing:
    """A simply supported sandwich panel, which bends when its two skins expand by different amounts."""

    span: float
    """The distance L between the supports, mm."""
    lever_arm: float
    """The distance e between the centroids of the skins, mm."""
    expansions: tuple[float, float]
    """The coefficients of thermal expansion α_i and α_e of the inner and the outer skin, 1/K."""

    def bow(self, inner: Floats | float, outer: Floats | float) -> Floats | float:
        """Calculate the deflection w at mid-span, in mm and positive outward.

            w = (α_e·(θ_e − 20) − α_i·(θ_i − 20))·L²/(8e)

        `inner` and `outer` are the mean temperatures θ_i and θ_e of the skins, °C.
        This is the deflection of a beam of uniform curvature, by elementary beam theory.
        """
        inner_strain = self.expansions[0] * (inner - _FLAT_TEMPERATURE)
        outer_strain = self.expansions[1] * (outer - _FLAT_TEMPERATURE)
        return (outer_strain - inner_strain) * self.span**2 / (8 * self.lever_arm)
