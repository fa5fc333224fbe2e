"""Grey radiation."""

from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS


def black_body_coefficient(first: float, second: float) -> float:
    """σ(T₁⁴ − T₂⁴)/(T₁ − T₂) in W/(m²·K), for temperatures in °C; 4σT³ where they are equal."""
    one, other = first + ZERO_CELSIUS, second + ZERO_CELSIUS
    return STEFAN_BOLTZMANN * (one**2 + other**2) * (one + other)
