"""Cold bridges through time are measured against the plain construction under the same loads."""

import numpy as np
import pytest
from builders import AIRS, STRIP, case_of, panel, slab
from shapes import box

from coldbridge import run

SWING = AIRS | {"outside": AIRS["outside"] | {"temperature": {"mean": 10, "amplitude": 15, "period": "1 d"}}}
STEADY_START = {"initial_temperature": "steady", "duration": "2 d"}


def bridges(results):
    return [spell for spell in results.transient.flags if spell.kind == "cold-bridge"]


def test_an_unbroken_wall_behind_a_warm_post_has_no_cold_bridge():
    post = box("steel", (980, 1020), (-200, 0))
    results = run(case_of(regions=slab(post, material="foam", width=2000), transient=STEADY_START))
    inside = results.steady.environments["inside"]
    assert inside.max_surface_temperature - inside.min_surface_temperature > 0.02 * 30
    assert not bridges(results)


@pytest.mark.parametrize("scheme", [{}, {"scheme": "backward-euler", "time_step": "1 h"}])
@pytest.mark.parametrize("material", ["stone", "foam"])
@pytest.mark.parametrize("start", ["steady", -10])
def test_a_plain_wall_has_none_although_the_airs_cross(material, start, scheme):
    transient = {"initial_temperature": start, "duration": "2 d"} | scheme
    assert not bridges(run(case_of(regions=slab(material=material), environments=SWING, transient=transient)))


def test_a_bridge_that_cools_the_whole_face_holds_all_the_time():
    results = run(case_of(panel=panel(STRIP | {"at": [10]}, width=20), transient=STEADY_START))
    inside = results.steady.environments["inside"]
    assert inside.max_surface_temperature - inside.min_surface_temperature < 0.02 * 30
    assert inside.max_surface_temperature < 20 - 30 * 0.13 / 2.67 - 0.02 * 30
    (spell,) = bridges(results)
    assert (spell.first_time, spell.hours, spell.compared_with) == (0, pytest.approx(48), "clear-section")


def test_the_hours_follow_the_closed_form_of_the_plain_wall():
    """The plain face follows from the heat transfer matrix of ISO 13786, once the start has died away."""
    regions = slab(box("steel", (999, 1001), (0, 100)), width=2000)
    transient = {"initial_temperature": "steady", "duration": "10 d"}
    results = run(case_of(regions=regions, environments=SWING, transient=transient, flags={"cold_bridge": 1}))
    times = np.array(results.transient.times)
    frequency = 2 * np.pi / 86400
    wave = np.sqrt(1j * frequency * 2e6)
    stone = np.array([[np.cosh(wave / 10), np.sinh(wave / 10) / wave], [wave * np.sinh(wave / 10), np.cosh(wave / 10)]])
    impedance = (np.array([[1, 0.13], [0, 1]]) @ stone @ np.array([[1, 0.04], [0, 1]]))[0, 1]
    plain = 20 - 0.13 * 10 / 0.27 + (0.13 * 15 / impedance * np.exp(1j * frequency * times)).imag
    difference = 10 - 15 * np.sin(frequency * times)
    lowest = np.array(results.transient.environments["inside"].min_surface_temperature)
    is_flagged = (difference > 0) & (lowest < np.minimum(plain, 20) - np.maximum(0.01 * difference, 0.02))
    (spell,) = bridges(results)
    assert 0.2 < is_flagged.mean() < 0.8
    assert spell.hours == pytest.approx(240 * is_flagged.mean(), abs=10)  # half a row at each end of each day's spell


def test_ribs_are_no_bridge():
    ribs = {"height": 40, "pitch": 250, "crest_width": 30, "base_width": 80}
    assert not bridges(run(case_of(panel=panel(ribs=ribs), environments=SWING, transient=STEADY_START)))


def ring(**keys):
    """Return a case with no cut plane, and so with no plain element."""
    airs = box("outside", (-10, 310), (-10, 310)), box("inside", (100, 200), (100, 200))
    return case_of(regions=[airs[0], box("stone", (0, 300), (0, 300)), airs[1]], **keys)


def test_the_warmest_point_is_named_where_no_element_is_plain():
    results = run(ring(transient=STEADY_START))
    flags = [flag for flag in (*results.flags, *results.transient.flags) if flag.kind == "cold-bridge"]
    assert {flag.compared_with for flag in flags} == {"warmest-point"}
    assert "compared with the warmest point" in results._repr_html_()
    assert not results.warnings


def test_a_heated_face_with_no_plain_element_is_said_to_be_left_out():
    heated = {"stone": {"conductivity": 1, "density": 2000, "specific_heat": 1000, "heat_source": 2e4}}
    results = run(ring(materials=heated, transient={"initial_temperature": 10, "duration": "1 h"}))
    assert results.transient.bridges_not_assessed == ("inside",)
    assert "not assessed through time for inside" in results._repr_html_()
