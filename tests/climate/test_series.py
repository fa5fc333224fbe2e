"""The values of a table or a sine are quantities like any other."""

import pytest
from builders import AIRS, case_of, layers

from coldbridge import CaseError


def inside(**keys):
    environments = AIRS | {"inside": AIRS["inside"] | keys}
    return case_of(layers=layers(("stone", 100)), environments=environments).environments["inside"]


def test_values_may_carry_units():
    assert inside(temperature={"times": ["1 h"], "values": ["293,15 K"]}).temperature.values == pytest.approx([20])
    assert inside(temperature={"mean": "68 F", "amplitude": 1, "period": 9}).temperature.mean == pytest.approx(20)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"temperature": {"times": [0], "values": ["warm"]}}, "temperature.values.0: .* must be a number"),
        ({"temperature": {"mean": -300, "amplitude": 1, "period": 9}}, "temperature.mean: -300.0 must be above"),
        ({"relative_humidity": {"times": [0], "values": [140]}}, "values.0: 140.0 must be at most 100"),
    ],
)
def test_values_are_checked(keys, message):
    with pytest.raises(CaseError, match=message):
        inside(**keys)
