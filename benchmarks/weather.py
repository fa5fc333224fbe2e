"""The synthetic year that both sides of the benchmark are given."""

import numpy as np
from numpy.typing import NDArray

HOURS = 8760


def synthetic_year(seed: int = 2024) -> NDArray[np.float64]:
    """Return hourly outside air in °C for a continental climate.

    Item i stands at t = (i + 1) h, as in an EPW file. The air is linear between items and held before
    the first.
    """
    hours = np.arange(1, HOURS + 1)
    annual = -13 * np.cos(2 * np.pi * (hours - 15 * 24) / HOURS)
    daily = -4 * np.cos(2 * np.pi * (hours - 4) / 24)
    # A bell with a deviation of 12 h turns white noise into spells that last a few days.
    bell = np.exp(-0.5 * (np.arange(-60, 61) / 12) ** 2)
    noise = np.random.default_rng(seed).standard_normal(HOURS + len(bell) - 1)
    spells = np.convolve(noise, bell / np.linalg.norm(bell), mode="valid")
    return 8 + annual + daily + 4 * spells
