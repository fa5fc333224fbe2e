"""Every stretch of wall is subtracted or doubted, also where two junctions share one model. U·l is worked by hand."""

import tomllib

import pytest
from builders import case_of
from shapes import box

from coldbridge import run

U_FOAM = 1 / (0.13 + 0.1 / 0.04 + 0.04)
U_PANE = 1 / (0.13 + 0.03 / 0.04 + 0.04)
U_STONE = 1 / (0.13 + 0.1 / 1 + 0.04)


def subtracted(regions, dimensions):
    steady = run(case_of(regions=regions, bridge={"dimensions": dimensions})).steady
    return steady.bridge.coupling - steady.psi


def knee_wall(height, material="foam"):
    """Return a wall that runs on past a floor, up to a flat roof."""
    return [
        box("outside", (-1500, 120), (-1400, height + 120)),
        box("inside", (-1500, 0), (-1400, height)),
        box("foam", (0, 100), (-1400, 0)),
        box(material, (0, 100), (0, height)),
        box("stone", (-1500, 50), (-200, 0)),
        box("foam", (-1500, 100), (height, height + 100)),
    ]


@pytest.mark.parametrize("height", [150, 700, 2500])
@pytest.mark.parametrize(("dimensions", "more"), [("internal", 0), ("overall-internal", 0.2), ("external", 0.4)])
def test_the_wall_between_a_floor_and_a_roof_is_subtracted(height, dimensions, more):
    assert subtracted(knee_wall(height), dimensions) == pytest.approx(U_FOAM * (1.2 + height / 1000 + 1.5 + more))


def test_a_short_wall_of_its_own_is_doubted_and_then_proposed():
    regions = knee_wall(700, "stone")
    results = run(case_of(regions=regions, bridge={"dimensions": "internal"}))
    (warning,) = (warning for warning in results.warnings if warning.code == "bridge-not-accounted")
    assert results.steady.psi is None
    pasted = tomllib.loads(warning[warning.index("flanking = [") :])
    steady = run(case_of(regions=regions, bridge={"dimensions": "internal"} | pasted)).steady
    assert steady.bridge.coupling - steady.psi == pytest.approx(U_FOAM * 2.7 + U_STONE * 0.7)


@pytest.mark.parametrize("pier", [150, 800])
@pytest.mark.parametrize(("dimensions", "more"), [("internal", 0), ("external", 0.2)])
def test_the_pier_between_a_window_and_a_corner_is_subtracted(pier, dimensions, more):
    regions = [
        box("outside", (-1000 - pier, 120), (-1200, 120)),
        box("inside", (-1000 - pier, 0), (-1200, 50)),
        box("inside", (-1000 - pier, -pier), (0, 50)) | {"window": True},
        box("foam", (0, 100), (-1200, 100)),
        box("foam", (-pier, 0), (0, 100)),
        box("foam", (-1000 - pier, -pier), (35, 65)),
    ]
    assert subtracted(regions, dimensions) == pytest.approx(U_PANE + U_FOAM * (1.2 + pier / 1000 + more))


def test_a_tapered_roof_is_proposed_by_the_dimensions_of_the_case():
    regions = [
        box("outside", (-2000, 120), (-1500, 200)),
        box("inside", (-2000, 0), (-1500, 0)),
        box("foam", (0, 100), (-1500, 0)),
        {"material": "foam", "polygon": [[-2000, 0], [100, 0], [100, 78], [-2000, 120]]},
    ]
    results = run(case_of(regions=regions, bridge={"dimensions": "external"}))
    (warning,) = (warning for warning in results.warnings if warning.code == "bridge-not-accounted")
    wall, roof = tomllib.loads(warning[warning.index("flanking = [") :])["flanking"]
    assert (wall["stretch"], roof["stretch"]) == ([[100, -1500], [100, 100]], [[-2000, 100], [100, 100]])


def test_a_column_through_a_floor_has_its_chi():
    regions = [
        box("inside", (0, 1000), (0, 600)),
        box("outside", (0, 1000), (-700, -100)),
        box("foam", (0, 1000), (-100, 0)),
    ]
    regions = [region | {"z": [0, 1000]} for region in regions]
    regions.append(box("stone", (0, 100), (-700, 600)) | {"z": [0, 100]})
    steady = run(case_of(regions=regions, bridge={"dimensions": "external"})).steady
    assert steady.bridge.coupling - steady.chi == pytest.approx(U_FOAM, rel=1e-4)


def test_a_kerb_that_is_buried_in_the_roof_is_doubted():
    regions = [
        box("outside", (-1500, 600), (100, 900)),
        box("inside", (-1500, 600), (-50, 0)),
        box("inside", (-10, 600), (0, 720)),
        box("inside", (0, 600), (650, 720)) | {"window": True},
        box("foam", (-1500, 0), (0, 400)),
        box("stone", (-60, 0), (200, 700)),
        box("foam", (-60, 600), (700, 730)),
    ]
    results = run(case_of(regions=regions, bridge={"dimensions": "internal"}))
    assert results.steady.psi is None
    assert "bridge-not-accounted" in results.warning_codes


@pytest.mark.parametrize(("step", "is_warned"), [(200, False), (400, True)])
def test_a_high_step_with_no_plain_part_draws_a_warning(step, is_warned):
    regions = [
        box("outside", (-1800, 1800), (100, 900)),
        box("inside", (-1800, 1800), (-50, 0)),
        box("inside", (0, 1800), (0, step)),
        box("foam", (-1800, 0), (0, 400)),
        box("foam", (-400, 1800), (step, step + 400)),
    ]
    results = run(case_of(regions=regions, bridge={"dimensions": "external"}))
    assert results.steady.bridge.coupling - results.steady.psi == pytest.approx(3.6 / (0.17 + 0.4 / 0.04))
    assert ("step-in-junction" in results.warning_codes) == is_warned


@pytest.mark.parametrize(
    ("joined", "seen_from"),
    [(box("stone", (12, 152), (0, 90)), 0), (box("stone", (-50, 90), (-25, 0)), -25)],
    ids=["stud", "sill"],
)
def test_a_window_ends_at_its_frame_where_that_joins_the_same_material(joined, seen_from):
    regions = [
        box("inside", (-100, 130), (-500, 1800)),
        box("inside", (-100, 130), (-500, seen_from)) | {"window": True},
        box("outside", (130, 400), (-500, 1800)),
        box("foam", (0, 192), (0, 1800)),
        joined,
        box("stone", (90, 170), (-100, 0)),
        box("foam", (112, 148), (-500, -85)),
    ]
    flanking = run(case_of(regions=regions, bridge={"dimensions": "internal"})).steady.bridge.flanking
    assert [element.length for element in flanking] == pytest.approx([500, 1800])
