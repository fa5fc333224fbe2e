"""Faces meet the airs that were meant, although the corners of the regions were rounded."""

import ezdxf
import numpy as np
import pytest
from builders import case_of
from shapes import box

from coldbridge import run

THICKNESS, CONDUCTIVITY = 120, 0.04
MATERIALS = {"core": {"conductivity": CONDUCTIVITY}}
FILMS = {
    "inside": {"temperature": 20, "surface_resistance": 0.13},
    "outside": {"temperature": -10, "surface_resistance": 0.04},
}
FLUX = 30 / (0.13 + THICKNESS / 1000 / CONDUCTIVITY + 0.04)


def sloping_slab(seed):
    """Return the length of a slab at any slope, and its outlines to 0.1 mm."""
    random = np.random.default_rng(seed)
    angle, length, origin = random.uniform(0, 2 * np.pi), random.uniform(400, 900), random.uniform(-500, 500, 2)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def strip(low, high, beyond=0):
        corners = [[-beyond, low], [length + beyond, low], [length + beyond, high], [-beyond, high]]
        return (origin + np.array(corners) @ turn).round(1).tolist()

    airs = [
        {"inside": strip(-50, 40), "outside": strip(40, 170)},  # along the cuts
        {"inside": strip(-50, 0, 30), "outside": strip(THICKNESS, 170, 30)},  # along the faces
        {"outside": strip(60, 170), "inside": strip(-50, THICKNESS, 0.01)},  # the room reaches the outer face
    ][seed % 3]
    return length, airs, strip(0, THICKNESS)


def assert_plain(results, area):
    """Compare with the closed form of the unrounded slab. Rounding changes its thickness by up to 0.12 %."""
    inside, outside = (results.steady.environments[side] for side in FILMS)
    assert (inside.area, outside.area) == pytest.approx((area, area), rel=1e-3)
    assert inside.heat_flow == pytest.approx(FLUX * area, rel=2e-3)
    assert inside.min_surface_temperature == pytest.approx(20 - 0.13 * FLUX, abs=0.03)
    assert not results.warnings


@pytest.mark.parametrize("seed", range(12))
def test_a_rounded_slab_is_the_unrounded_one(seed):
    length, airs, slab = sloping_slab(seed)
    regions = [{"environment": name, "polygon": outline} for name, outline in airs.items()]
    regions.append({"material": "core", "polygon": slab})
    assert_plain(run(case_of(regions=regions, materials=MATERIALS, environments=FILMS)), length / 1000)


@pytest.mark.parametrize("seed", range(12, 18))
def test_a_rounded_slab_in_3d(seed):
    length, airs, slab = sloping_slab(seed)
    regions = [{"environment": name, "polygon": outline, "z": [0, 300]} for name, outline in airs.items()]
    regions.append({"material": "core", "polygon": slab, "z": [0, 300]})
    assert_plain(run(case_of(regions=regions, materials=MATERIALS, environments=FILMS)), 0.3 * length / 1000)


@pytest.mark.parametrize("seed", range(18, 24))
def test_a_rounded_slab_in_a_drawing(seed, tmp_path):
    length, airs, slab = sloping_slab(seed - (seed % 3 == 2))  # a drawing does not say which of two airs lies on top
    document = ezdxf.new(units=4)
    for layer, outline in {**airs, "core": slab}.items():
        document.modelspace().add_lwpolyline(outline, close=True, dxfattribs={"layer": layer})
    document.saveas(tmp_path / "slab.dxf")
    drawing = {"file": str(tmp_path / "slab.dxf")}
    assert_plain(run(case_of(drawing=drawing, materials=MATERIALS, environments=FILMS)), length / 1000)


def outside_of(*regions, solids=((0, 500),)):
    parts = [box("inside", (0, 500), (-20, 0)), *regions, *(box("core", x, (0, THICKNESS)) for x in solids)]
    return run(case_of(regions=parts, materials=MATERIALS, environments=FILMS)).steady.environments["outside"]


@pytest.mark.parametrize("y", [(120, 120.1), (60, 120.1), (120.04, 120.1)])
def test_an_environment_may_be_a_thin_strip(y):
    assert outside_of(box("outside", (0, 500), y)).heat_flow == pytest.approx(-FLUX / 2)


def test_a_thin_strip_counts_beside_a_broad_region_of_the_same_air():
    airs = box("outside", (0, 250), (120, 150)), box("outside", (250, 500), (120, 120.1))
    assert outside_of(*airs).area == pytest.approx(0.5)


def test_a_thin_region_sets_a_surface_resistance():
    film = box("outside", (0, 500), (120, 120.1)) | {"surface_resistance": 1.04}
    outside = outside_of(box("outside", (0, 500), (120, 150)), film)
    assert outside.heat_flow == pytest.approx(-0.5 * 30 / (30 / FLUX + 1))


def test_air_enters_a_slit_between_solids():
    outside = outside_of(
        box("outside", (0, 500), (60, 150)), box("core", (0, 500), (0, 60)), solids=((0, 250), (250.1, 500))
    )
    assert outside.area == pytest.approx(0.5 + 2 * 0.06)
