"""The inside of a cold store is its cold face."""

import pytest
from builders import case_of

import coldbridge


@pytest.mark.parametrize(("around", "within"), [("outside", "inside"), ("hall", "freezer")])
@pytest.mark.parametrize(("dimensions", "length"), [("internal", 1050), ("external", 1200)])
def test_a_corner_is_measured_from_within_the_store(around, within, dimensions, length):
    regions = [
        {"environment": around, "x": [-50, 1200], "y": [-50, 1200]},
        {"material": "foam", "x": [0, 1200], "y": [0, 1200]},
        {"environment": within, "x": [150, 1200], "y": [150, 1200]},
    ]
    airs = {
        around: {"temperature": 25, "surface_resistance": 0.13},
        within: {"temperature": -25, "surface_resistance": 0.13, "kind": "room"},
    }
    bridge = coldbridge.run(
        case_of(regions=regions, environments=airs, bridge={"dimensions": dimensions})
    ).steady.bridge
    assert [own.length for own in bridge.flanking] == [length, length]
