"""A floor on the ground: its U-value by ISO 13370, and the sizes that ISO 10211 asks for."""

import math

import pytest
from builders import case_of
from shapes import box

from coldbridge import run


@pytest.mark.parametrize(
    ("floor", "soil", "codes"),
    [(4000, 20000, ()), (4000, 10000, ("soil-too-small",)), (1500, 7500, ("floor-too-short",))],
)
def test_a_floor_has_its_u_value_and_a_small_model_is_reported(floor, soil, codes):
    regions = [
        box("outside", (300, 300 + soil), (-100, 1200)),
        box("inside", (-floor, 0), (0, 1200)),
        box("soil", (-floor, 300 + soil), (-100 - soil, -100)),
        box("foam", (-floor, 0), (-100, 0)),
        box("foam", (0, 300), (-100, 1200)),
    ]
    keys = {"materials": {"soil": {"conductivity": 2}}, "accuracy": {"heat_flow": 0.01, "temperature": 0.2}}
    results = run(case_of(regions=regions, bridge={"dimensions": "internal"}, **keys))
    assert results.warning_codes == codes

    breadth, thickness = 2 * floor / 1000, 0.3 + 2 * (0.13 + 0.1 / 0.04 + 0.04)  # B′ and d_t, m
    if thickness < breadth:
        u_floor = 2 * 2 / (math.pi * breadth + thickness) * math.log(math.pi * breadth / thickness + 1)
    else:
        u_floor = 2 / (0.457 * breadth + thickness)
    subtracted = u_floor * floor / 1000 + 1.2 / (0.17 + 0.3 / 0.04)
    assert results.steady.psi == pytest.approx(results.steady.bridge.coupling - subtracted)
