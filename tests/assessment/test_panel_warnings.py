"""A panel has a U-value only between two airs."""

import pytest
from builders import AIRS, STRIP, case_of, panel

from coldbridge import run

PIPE = {"environment": "pipe", "x": [200, 220], "y": [40, 60]}


@pytest.mark.parametrize("temperature", [-10, 5, 20, 60])
def test_a_third_air_leaves_the_couplings_alone(temperature):
    airs = AIRS | {"pipe": {"temperature": temperature, "surface_resistance": 0.1}}
    results = run(case_of(panel=panel(STRIP), regions=[PIPE], environments=airs))
    steady = results.steady
    assert (steady.u_value, steady.resistance, steady.psi, steady.chi, results.declared) == (None,) * 5
    assert steady.coupling["inside"]["pipe"] > 0
    warning = results.warnings[results.warning_codes.index("panel-with-third-air")]
    assert "from pipe. Use the coupling coefficients" in warning


def test_a_heat_flux_alone_keeps_the_u_value():
    tape = {"environment": "tape", "x": [200, 202], "y": [50, 50.2]}
    results = run(case_of(panel=panel(), regions=[tape], environments=AIRS | {"tape": {"heat_flux": 100}}))
    assert results.steady.u_value == pytest.approx(1 / (0.13 + 0.1 / 0.04 + 0.04), rel=1e-3)
    assert not results.warnings
