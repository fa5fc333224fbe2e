"""Flanking elements that the case names by a stretch of face and a point, against U·l by hand."""

import pytest
from builders import case_of, fixed, layers, slab
from shapes import box, moved

from coldbridge import CaseError, run

U_FOAM = 1 / (0.13 + 0.1 / 0.04 + 0.04)


def listing(*elements):
    return {"dimensions": "internal", "flanking": [{"name": "wall"} | element for element in elements]}


@pytest.mark.parametrize(
    ("source", "u_value"), [({"u_value": 0.3}, 0.3), ({"layers": layers(("foam", 100))}, U_FOAM)], ids=["U", "layers"]
)
def test_a_stretch_gives_the_length_of_a_sloping_face(source, u_value):
    regions = [box("inside", (0, 1000), (-20, 0)), box("outside", (0, 1000), (100, 120))]
    regions.append(box("foam", (0, 1000), (0, 100)))
    bridge = listing({"stretch": [[0, 0], [866.0254, 500]]} | source)
    steady = run(case_of(regions=moved(regions, 30), bridge=bridge)).steady
    assert steady.bridge.flanking[0].length == pytest.approx(1000)
    assert steady.psi == pytest.approx(U_FOAM - u_value, abs=1e-5)


def test_each_u_value_is_read_at_its_point():
    regions = slab(box("stone", (1200, 2000), (0, 100)), material="foam", width=2000)
    foam = {"stretch": [[0, 0], [1200, 0]], "at": [300, 50]}
    stone = {"stretch": [[1200, 0], [2000, 0]], "at": [1800, 50]}
    steady = run(case_of(regions=regions, bridge=listing(foam, stone))).steady
    assert [(element.u_value, element.length) for element in steady.bridge.flanking] == [
        pytest.approx((U_FOAM, 1200)),
        pytest.approx((1 / 0.27, 800)),
    ]
    assert steady.psi == pytest.approx(steady.bridge.coupling - 1.2 * U_FOAM - 0.8 / 0.27)


@pytest.mark.parametrize("x", [600, 700], ids=["in a stud", "between studs"])
def test_a_pitch_takes_in_one_stud(x):
    """Between fixed surface temperatures all heat runs straight, so the conductances add by their widths."""
    studs = [box("stone", (middle - 20, middle + 20), (0, 100)) for middle in range(200, 2400, 400)]
    regions = slab(*studs, box("stone", (1190, 1210), (0, 100)), material="foam", width=2400)
    bridge = listing({"stretch": [[0, 0], [2400, 0]], "at": [x, 50], "pitch": 400})
    steady = run(case_of(regions=regions, environments=fixed(20, 0), bridge=bridge)).steady
    assert steady.bridge.flanking[0].u_value == pytest.approx((0.9 * 0.04 + 0.1 * 1) / 0.1)
    assert steady.psi == pytest.approx(0.02 * (1 - 0.04) / 0.1)


@pytest.mark.parametrize(("keys", "wrong"), [({"at": [500, 300]}, "at"), ({"at": [100, 50], "pitch": 600}, "pitch")])
def test_a_point_or_a_pitch_beyond_the_element_is_refused(keys, wrong):
    bridge = listing({"stretch": [[0, 0], [1000, 0]]} | keys)
    with pytest.raises(CaseError, match=f"bridge.flanking.0.{wrong}: "):
        run(case_of(regions=slab(material="foam", width=1000), bridge=bridge))


def test_in_3d_a_stretch_gives_an_area():
    """Between fixed surface temperatures, χ of a rod is its area times the difference of the conductances."""
    rod = {"material": "stone", "x": [280, 320], "y": [0, 100], "z": [175, 225]}
    regions = slab(rod, material="foam", width=600, z=[0, 400])
    bridge = listing({"stretch": [[0, 0, 0], [600, 0, 400]], "at": [100, 50, 50]})
    steady = run(case_of(regions=regions, environments=fixed(20, 0), bridge=bridge)).steady
    [wall] = steady.bridge.flanking
    assert (wall.u_value, wall.area) == pytest.approx((0.04 / 0.1, 0.6 * 0.4))
    assert steady.chi == pytest.approx(0.04 * 0.05 * (1 - 0.04) / 0.1, rel=1e-4)
