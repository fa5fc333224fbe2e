"""What must hold on any geometry."""

import numpy as np
import pytest
from builders import AIRS, MATERIALS
from hypothesis import given, settings
from hypothesis import strategies as st

from coldbridge import Case, run

ROOMS = AIRS | {"cellar": {"temperature": 8, "surface_resistance": 0.17}}


@st.composite
def inserts(draw):
    """Corners of a rectangle, a triangle or a thin plate within a wall of 300 × 200 mm."""
    x, y = draw(st.integers(0, 28)) * 10, draw(st.integers(0, 18)) * 10
    right = min(300, x + draw(st.sampled_from([0.5, 3, 20, 150])))
    top = min(200, y + draw(st.sampled_from([1, 10, 70, 200])))
    corners = [(x, y), (right, y), (right, top), (x, top)]
    return draw(st.sampled_from(list(MATERIALS))), corners[: draw(st.sampled_from([3, 4, 4]))]


def model(pieces, place=lambda x, y: (x, y), **third):
    def box(left, right, bottom, top):
        return [(left, bottom), (right, bottom), (right, top), (left, top)]

    airs = {"inside": box(0, 200, -9, 0), "cellar": box(200, 300, -9, 0), "outside": box(0, 300, 200, 209)}
    fills = [("environment", *air) for air in airs.items()]
    fills += [("material", *piece) for piece in [("stone", box(0, 300, 0, 200)), *pieces]]
    regions = [{kind: name, "polygon": [place(*point) for point in corners], **third} for kind, name, corners in fills]
    return Case(regions=regions, materials=MATERIALS, environments=ROOMS)


def assert_physical(results):
    steady = results["steady"]
    flows = np.array([surface["heat_flow"] for surface in steady["environments"].values()])
    assert abs(flows.sum()) < 1e-6 * np.abs(flows).max()
    for name, surface in steady["environments"].items():
        assert -10 <= surface["min_surface_temperature"] <= surface["mean_surface_temperature"]
        assert surface["mean_surface_temperature"] <= surface["max_surface_temperature"] <= 20
        coupling = steady["coupling"][name]
        for other, value in coupling.items():
            assert 0 < value == pytest.approx(steady["coupling"][other][name], rel=1e-5)
        airs = {other: room["temperature"] for other, room in ROOMS.items()}
        assert surface["heat_flow"] == pytest.approx(
            sum(coupling[other] * (airs[name] - airs[other]) for other in coupling), abs=1e-5 * np.abs(flows).max()
        )
        weighted = sum(weight * airs[other] for other, weight in surface["weighting_factors"].items())
        assert weighted == pytest.approx(surface["min_surface_temperature"])
    field = results._outcome.solution.on_mesh.steady.field
    assert -10 <= field.min() < field.max() <= 20


def assert_same(one, other):
    errors = {key: one[f"steady.error.{key}"] + other[f"steady.error.{key}"] for key in ("heat_flow", "temperature")}
    largest = abs(one["steady.environments.outside.heat_flow"])
    for name, ours in one["steady.environments"].items():
        theirs = other["steady.environments"][name]
        allowed = errors["heat_flow"] * max(abs(ours["heat_flow"]), largest / 10)
        assert ours["heat_flow"] == pytest.approx(theirs["heat_flow"], abs=allowed)
        for key in ("min_surface_temperature", "max_surface_temperature", "mean_surface_temperature"):
            assert ours[key] == pytest.approx(theirs[key], abs=errors["temperature"])


@settings(max_examples=25)
@given(st.lists(inserts(), max_size=4), st.floats(-1e5, 1e5), st.floats(0, 6.28))
def test_mirroring_turning_and_moving_change_nothing(pieces, shift, angle):
    def place(x, y):
        return shift - x * np.cos(angle) + y * np.sin(angle), 0.3 * shift + x * np.sin(angle) + y * np.cos(angle)

    results = run(model(pieces))
    assert_physical(results)
    assert_same(results, run(model(pieces, place)))


@settings(max_examples=6)
@given(st.lists(inserts(), min_size=1, max_size=2))
def test_an_extrusion_by_a_metre_is_the_section(pieces):
    results = run(model(pieces, z=[0, 1000]))
    assert_physical(results)
    assert_same(results, run(model(pieces)))
