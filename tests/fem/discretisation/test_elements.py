"""The integrals on the reference cell, against their closed form."""

from itertools import product
from math import factorial, prod

import numpy as np
import pytest

from coldbridge.fem.discretisation.elements import element


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("dimension", [2, 3])
def test_the_mass_of_a_simplex_is_exact(dimension, order):
    """The mean of xᵃyᵇzᶜ is a!·b!·c!·d!/(a + b + c + d)!. Too few points would also make the matrix singular."""
    lagrange = element(dimension, order)
    powers = np.array([row for row in product(range(order + 1), repeat=dimension) if sum(row) <= order])
    monomials = np.prod(lagrange.doflocs[:, None] ** powers, axis=2)
    sums = (powers[:, None] + powers).reshape(-1, dimension).tolist()
    exact = [prod(map(factorial, row)) * factorial(dimension) / factorial(sum(row) + dimension) for row in sums]
    assert (monomials.T @ lagrange.mass @ monomials).ravel() == pytest.approx(exact, rel=1e-10)
