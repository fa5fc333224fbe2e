"""Steady fields against exact solutions."""

import numpy as np
import pytest
from builders import AIRS, LATTICE, STRIP, case_of, fixed, layers, panel, slab
from scipy.optimize import brentq

from coldbridge import run
from coldbridge.case.panel import ExpandedMetal
from coldbridge.solving.on_mesh.lattice import cell_conductances

CLOSE = {"heat_flow": 1e-5, "temperature": 1e-3}


def ring(**third):
    return [
        {"environment": "outside", "x": [-200, 200], "y": [-200, 200], **third},
        {"material": "foam", "circle": {"centre": [0, 0], "diameter": 200}, **third},
        {"environment": "inside", "circle": {"centre": [0, 0], "diameter": 80}, **third},
    ]


@pytest.mark.parametrize("third", [{}, {"z": [0, 1000]}], ids=["2D", "3D"])
def test_insulated_pipe(third):
    exact = 30 * 2 * np.pi / (0.13 / 0.04 + np.log(100 / 40) / 0.04 + 0.04 / 0.1)
    results = run(case_of(regions=ring(**third)))
    assert results["steady.environments.inside.heat_flow"] == pytest.approx(
        exact, rel=results["steady.error.heat_flow"]
    )
    assert results["warnings"] == []


@pytest.mark.parametrize(
    ("figures", "solid", "long", "short"),
    [
        ((25, 10, 1.5), 0.29701, 0.25782, 0.05537),
        ((20, 10, 1), 0.21111, 0.17180, 0.05048),
        ((10, 10, 1), 0.26284, 0.14724, 0.14724),
        ((30, 12, 0.3), 0.05313, 0.04581, 0.00768),
    ],
)
def test_expanded_metal_unit_cell(figures, solid, long, short):
    lattice = ExpandedMetal(**dict(zip(LATTICE, [*figures, "across"], strict=True)))
    assert 1 - lattice.opening_scale**2 == pytest.approx(solid, abs=1e-5)
    assert cell_conductances(lattice, (1e-9, 1e-9)) == pytest.approx((long, short), rel=1e-3)


def test_chequerboard_has_the_geometric_mean_and_an_honest_error():
    """Keller's theorem. The corner where the squares meet is far more singular than any other."""
    squares = [{"material": "good", "x": span, "y": span} for span in ([0, 50], [50, 100])]
    for contrast in (4, 30):
        case = case_of(
            regions=slab(*squares, width=100), materials={"good": {"conductivity": contrast}}, environments=fixed(1, 0)
        )
        results = run(case)
        error = results["steady.environments.inside.heat_flow"] / np.sqrt(contrast) - 1
        assert 0 < error <= results["steady.error.heat_flow"] <= 1e-3


@pytest.mark.parametrize("z", [None, [0, 50]], ids=["point", "edge"])
def test_conductors_that_touch_in_a_point_are_apart_and_reported(z):
    def solved(gap):
        squares = [{"material": "steel", "x": span, "y": span, "z": z} for span in ([0, 50], [50 + gap, 100])]
        return run(case_of(regions=slab(*squares, width=100, material="foam", z=z), environments=fixed(1, 0)))

    touching, near, far = (solved(gap) for gap in (0, 0.02, 1))
    flows = [results["steady.environments.inside.heat_flow"] for results in (touching, near, far)]
    # Only the foam round the corner conducts, as the log of the gap.
    assert flows[0] > flows[1] > flows[2]
    assert flows[0] - flows[1] < flows[1] - flows[2]
    assert touching.warning_codes[0] == "point-contact"
    assert "(50, 50" in touching["warnings"][0]
    assert touching["steady.mesh.unknowns"] < 3 * near["steady.mesh.unknowns"]


@pytest.mark.parametrize("geometry", [{"layers": layers(("hot", 100))}, {"regions": slab(material="hot")}])
def test_heat_source_gives_a_parabola(geometry):
    materials = {"hot": {"conductivity": 2, "heat_source": 8000}}
    results = run(case_of(**geometry, materials=materials, environments=fixed(0, 0), probes={"middle": [10, 50]}))
    assert results["steady.probes.middle"] == pytest.approx(8000 * 0.1**2 / (8 * 2))
    inside = results["steady.environments.inside"]
    assert inside["heat_flow"] / inside["area"] == pytest.approx(-400)


@pytest.mark.parametrize("geometry", [{"layers": layers(("stone", 100))}, {"regions": slab()}])
def test_flux_and_sun(geometry):
    bare = run(case_of(**geometry, environments=AIRS | {"inside": {"heat_flux": 50}}))
    assert bare["steady.environments.inside.mean_surface_temperature"] == pytest.approx(-10 + 50 * 0.14)
    sunny = AIRS | {"outside": AIRS["outside"] | {"sun": {"absorptance": 0.5, "irradiance": 500}}}
    inside = run(case_of(**geometry, environments=sunny))["steady.environments.inside"]
    assert inside["heat_flow"] / inside["area"] == pytest.approx((20 - (-10 + 250 * 0.04)) / 0.27)


@pytest.mark.parametrize("z", [None, [0, 50]])
def test_anisotropy_acts_along_the_right_axis(z):
    results = run(case_of(regions=slab(material="wool", z=z), materials={"wool": {"conductivity": [9, 0.05, 7]}}))
    assert results["steady.resistance"] == pytest.approx(0.17 + 2)
    assert results["steady.effective_conductivity"] == pytest.approx(0.05)


@pytest.mark.parametrize("geometry", [{"layers": layers(("bar", 100))}, {"regions": slab(material="bar", width=10)}])
def test_nafems_t2(geometry):
    environments = {
        "inside": {"temperature": "1000 K", "surface_resistance": 0},
        "outside": {"temperature": "300 K", "heat_transfer_coefficient": 0, "emissivity": 0.98},
    }
    results = run(case_of(**geometry, materials={"bar": {"conductivity": 55.6}}, environments=environments))
    kelvins = results["steady.environments.outside.mean_surface_temperature"] + 273.15
    assert kelvins == pytest.approx(927, abs=0.5)
    assert kelvins == pytest.approx(
        brentq(lambda t: 556 * (1000 - t) - 0.98 * 5.670374e-8 * (t**4 - 300**4), 300, 1000)
    )


@pytest.mark.parametrize(
    "geometry",
    [
        {"layers": layers(("wool", 100))},
        {"regions": slab(material="wool")},
        {"regions": slab(material="wool", z=[0, 50])},
    ],
    ids=["layers", "2D", "3D"],
)
def test_kirchhoff_transform(geometry):
    """With λ = 0.04 (1 + T/100), T + T²/200 is linear in depth."""
    materials = {"wool": {"conductivity": {"temperatures": [0, 400], "values": [0.04, 0.2]}}}
    point = [10, 70, 10][: 3 if "z" in geometry.get("regions", [{}])[0] else 2]
    results = run(case_of(**geometry, materials=materials, environments=fixed(400, 0), probes={"p": point}))
    assert results["steady.probes.p"] == pytest.approx(100 * (np.sqrt(1 + 0.3 * 1200 / 50) - 1), abs=0.02)
    assert results["steady.u_value"] == pytest.approx(0.04 * 1200 / 0.1 / 400, rel=1e-3)


def test_corner_psi_matches_the_conformal_map():
    """Between fixed faces a square corner adds λ (1 − 2 ln 2 / π) to its walls' inner lengths."""
    regions = [
        {"environment": "outside", "x": [-50, 800], "y": [-50, 800]},
        {"material": "stone", "x": [0, 800], "y": [0, 800]},
        {"environment": "inside", "x": [100, 800], "y": [100, 800]},
    ]
    flanking = [{"name": "walls", "length": 1400, "layers": layers(("stone", 100))}]
    bridge = {"dimensions": "internal", "flanking": flanking}
    results = run(case_of(regions=regions, environments=fixed(20, 0), bridge=bridge))
    assert results["steady.psi"] == pytest.approx(1 - 2 * np.log(2) / np.pi, abs=results["steady.error.psi"])
    assert results["steady.error.psi"] < 0.02 * results["steady.psi"]
    assert results["steady.bridge.flanking.0.u_value"] == pytest.approx(10)
    assert "u_value" not in results["steady"]


def test_fastener_between_fixed_faces_conducts_as_a_rod():
    """With isothermal faces and skins of the core's own material the field is linear, and χ is exact."""
    screw = [{"at": [[100, 100], [0, 0]], "material": "steel", "diameter": 6}]
    bare = panel(width=200, length=200, fastener=screw, skin={"material": "foam", "thickness": 0.5})
    results = run(case_of(panel=bare, environments=fixed(20, 0)))
    assert results["steady.chi"] == pytest.approx((50 - 0.04) * np.pi * 0.003**2 / 0.101, rel=1e-4)
    assert results["steady.fasteners"] == 1.25


def test_lamellae_of_two_materials_lie_side_by_side():
    core = {"material": ["foam", "stone"], "thickness": 100, "lamella_width": 300}
    thin = panel(core=core, skin={"material": "steel", "thickness": 0.3})
    results = run(case_of(panel=thin, environments=fixed(20, 0)))
    assert results["steady.u_value"] == pytest.approx((0.6 * 0.04 + 0.4 * 1) / 0.1, rel=2e-4)
    assert results["steady.psi"] == pytest.approx(0, abs=1e-3)
    assert results["flags"] == []


def test_surface_flag_has_the_width_of_a_fin():
    """Away from the strip the skin's deficit decays as exp(−x/L), L = √(λt / (h + U')), for a skin alone."""
    foam = {"foam": {"conductivity": [1e-6, 0.04]}}
    results = run(
        case_of(panel=panel(STRIP), materials=foam, environments=AIRS | {"outside": fixed(0, -10)["outside"]})
    )
    [flag] = results["flags"]
    deficit = results["steady.clear.surface_temperatures.inside"] - flag["temperature"]
    length = 1000 * np.sqrt(50 * 0.0005 / (1 / 0.13 + 0.4))
    assert flag["extent"] == pytest.approx(2 * length * np.log(deficit / 0.6), rel=0.01)
    assert flag["at"] == pytest.approx([500, 0], abs=0.1)
