"""Thermal radiation between two surfaces."""

from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS


def black_body_coefficient(first: float, second: float) -> float:
    """Calculate the radiative heat transfer coefficient between two black surfaces, W/(m²·K).

        h_r = σ·(T₁⁴ − T₂⁴)/(T₁ − T₂) = σ·(T₁² + T₂²)·(T₁ + T₂)

    `first` and `second` are the temperatures in °C, and T₁ and T₂ the same in K. Where they are equal, h_r = 4σT³.
    Source: the Stefan–Boltzmann law.
    """
    t1, t2 = first + ZERO_CELSIUS, second + ZERO_CELSIUS
    return STEFAN_BOLTZMANN * (t1**2 + t2**2) * (t1 + t2)
