"""The answer must not depend on how a model is meshed: each route to a mesh is crossed with each feature.

A feature is a 2D section of a wall. In 3D it is extruded along x, and the section's x becomes z. A route adds parts of
"twin", a material with the properties of the stone that it replaces. They change nothing physically, but they decide
how the model is meshed. So each 3D run must give the figures of the section, within the errors that the two runs state.
"""

import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pytest
from builders import AIRS, MATERIALS, case_of

from coldbridge import run
from coldbridge.modelling import model_of
from coldbridge.solving.on_mesh.building import build_mesh

WIDTH, DEPTH, LENGTH = 120, 100, 80
"""The wall's size along the section, through it, and along the extrusion, mm."""

CAVITY_ITERATION = 2e-5
"""A run stops when a cavity's conductivity changes by less than this share, and does not count that in its error."""

SHARE_ITERATION = 1e-5
"""A sensitivity is not stationary as a heat flow is, so it keeps what the iterative linear solver leaves undone."""
BLUNT_ENDS = 2 * 5e-6
"""The manual makes a pointed end 5 µm wide in sheared prisms. A notch has two, which add to its face's length, m."""
ACCURACY = {"accuracy.heat_flow": 0.02, "accuracy.temperature": 0.3}
"""Loose, so that few 3D runs refine their mesh. They are held to the errors that they state, which are far smaller."""
ROUNDING = 1e-9
"""Where the elements hold the exact field, the stated error is zero, and this share is left for the linear solver."""


def box(x, y, **keys):
    return {"x": x, "y": y, **keys}


def water(**outline):
    return {"environment": "water", **outline}


WALL = [
    box([0, WIDTH], [-20, 0], environment="inside"),
    box([0, WIDTH], [DEPTH, DEPTH + 20], environment="outside"),
    box([0, WIDTH], [0, DEPTH], material="stone"),
]
SOURCE = 5000
"""W/m³"""
OTHER_MATERIALS = {
    "twin": MATERIALS["stone"],
    "block": {"conductivity": 0.4, "density": 800, "specific_heat": 1000},
    "heater": {"conductivity": 0.4, "heat_source": SOURCE},
    "gap": {"cavity": "iso-6946"},
}


SQUARE, SLOPING, ROUND, ROD = "square", "sloping", "round", "rod"
"""The kinds of a feature's outline, which decide the routes that are open to it."""

# The neutral parts lie below y = 40 mm. An outline is named by the axis along which it is extruded.

BOX = {"x": [20, 60], "y": [0, 30], "z": [0, WIDTH]}
WEDGE_X = {"polygon": [[0, 0], [0, 40], [30, 25], [30, 0]], "x": [0, LENGTH]}
WEDGE_Y = {"polygon": [[0, WIDTH], [0, 80], [LENGTH, WIDTH]], "y": [0, 30]}
WEDGE_Z = {"polygon": [[0, 0], [50, 0], [0, 40]], "z": [0, WIDTH]}
RIDGE_Y = {"polygon": [[0, WIDTH], [40, 95], [LENGTH, WIDTH]], "y": [0, 30]}
RIDGE_Z = {"polygon": [[0, 0], [LENGTH, 0], [40, 30]], "z": [50, 80]}
CORE_X = {"circle": {"centre": [20, 25], "diameter": 28}, "x": [0, LENGTH]}
CORE_Z = {"circle": {"centre": [30, 20], "diameter": 28}, "z": [0, WIDTH]}
CENTRAL_CORE_Z = {"circle": {"centre": [40, 20], "diameter": 28}, "z": [0, WIDTH]}
ROD_Y = {"circle": {"centre": [40, 80], "diameter": 10}, "y": [0, 30]}
RIDGES = [RIDGE_Y, RIDGE_Z]
CENTRED, OFF_CENTRE = {"x": [20, 60]}, {"x": [0, 30]}


@dataclass(frozen=True)
class Route:
    outlines: set
    """Those of the features that can take this route."""
    parts: list
    cell_type: str
    traits: set = field(default_factory=set)
    """What `traits_of` must find. Symmetry is checked only where it is named."""


ANY = {SQUARE, SLOPING, ROUND}
ROUTES = {
    "bricks": Route({SQUARE}, [BOX], "brick", {"symmetric"}),
    "bricks-no-symmetry": Route({SQUARE}, [BOX | OFF_CENTRE], "brick", {"whole"}),
    "prisms-along": Route(ANY | {ROD}, [WEDGE_X], "prism", {"along x"}),
    "prisms-symmetric": Route({SLOPING, ROUND}, [WEDGE_X | CENTRED], "prism", {"along x", "symmetric"}),
    "prisms-across": Route({SQUARE}, [WEDGE_Z], "prism", {"along z"}),
    "curved-along": Route(ANY, [CORE_X], "prism", {"along x", "curved"}),
    "curved-across": Route({SQUARE}, [CORE_Z], "prism", {"along z", "curved"}),
    "twin-sheared": Route({SQUARE}, [WEDGE_X, WEDGE_Y], "prism", {"along y", "sheared"}),
    "twin-sheared-curved": Route(ANY, [CORE_X, WEDGE_Z], "prism", {"along x", "sheared", "curved"}),
    "sheared-along-wall": Route({SLOPING}, [WEDGE_Z], "prism", {"along z", "sheared"}),
    "sheared-through-wall": Route({SLOPING}, [WEDGE_Y], "prism", {"along y", "sheared"}),
    "sheared-curved": Route({SLOPING}, [CORE_Z], "prism", {"along z", "sheared", "curved"}),
    "sheared-symmetric": Route({SLOPING}, [CENTRAL_CORE_Z], "prism", {"along z", "sheared", "curved", "symmetric"}),
    "twin-as-bar": Route(ANY, [WEDGE_X, ROD_Y], "prism", {"along x", "bars"}),
    "feature-as-bar": Route({ROD}, [CORE_Z], "prism", {"along z", "curved", "bars"}),
    "tetrahedra": Route(ANY, [WEDGE_X, *RIDGES], "tetrahedron", {"symmetric"}),
    "tetrahedra-no-symmetry": Route(ANY, [WEDGE_X | OFF_CENTRE, *RIDGES], "tetrahedron", {"whole"}),
}
BRICKS = {name for name, route in ROUTES.items() if route.cell_type == "brick"}
SYMMETRIC = {name for name, route in ROUTES.items() if "symmetric" in route.traits}


# The features lie beyond y = 40 mm.


@dataclass(frozen=True)
class Feature:
    outline: str
    regions: list
    keys: dict = field(default_factory=dict)
    """Further keys of the case."""
    exact_flows: dict = field(default_factory=dict)
    """The sum of the heat flows from some environments, W/m."""
    without: set = field(default_factory=set)
    """Routes that are left out, though its outline would allow them."""


OUTER_LAYER = box([0, WIDTH], [60, DEPTH], material="block")
TRAPEZIUM = [[20, 50], [100, 50], [80, 90], [50, 90]]
SLOPING_BLOCK = {"material": "block", "polygon": TRAPEZIUM}
SLOPING_GAP = [[15, 45], [105, 70], [105, 85], [15, 60]]
BENT_GAP = [box([10, 110], [50, 62], material="gap"), box([98, 110], [50, 90], material="gap")]
BENT_SLOPING_GAP = [[10, 45], [95, 55], [108, 92], [99, 92], [89, 63], [10, 54]]
TRAPEZIUM_AREA = (0.080 + 0.030) / 2 * 0.040
NOTCH = {"environment": "outside", "polygon": [[20, DEPTH], [50, 70], [70, 70], [110, DEPTH]]}
CONTACT = {"contacts": [{"between": ["stone", "block"], "resistance": 0.05}]}
FLOW_IN_SERIES = 30 * WIDTH / 1000 / (0.13 + 0.060 / 1 + 0.05 + 0.040 / 0.4 + 0.04)
WATER = {"environments": AIRS | {"water": {"temperature": 5, "surface_resistance": 0.1, "kind": "other"}}}
IN_TIME = {
    "transient": {"initial_temperature": 5, "duration": "2 h", "report_at": ["1 h", "2 h"]},
    "periodic": {"period": "24 h"},
}
PROBES = {"in-the-twin": [60, 20], "in-the-feature": [62, 64], "at-the-side": [10, 92]}
"""The second lies within most features, and near a sloping side of several."""

FEATURES = {
    # A model with a cavity or a contact resistance is never reduced by symmetry.
    "box-cavity": Feature(SQUARE, [box([20, 90], [55, 75], material="gap")], without=SYMMETRIC),
    "sloping-cavity": Feature(SLOPING, [{"material": "gap", "polygon": SLOPING_GAP}], without=SYMMETRIC),
    # Bricks cannot follow the mitre that divides a bent cavity into chambers.
    "bent-cavity": Feature(SQUARE, BENT_GAP, without=SYMMETRIC | BRICKS),
    "bent-sloping-cavity": Feature(SLOPING, [{"material": "gap", "polygon": BENT_SLOPING_GAP}], without=SYMMETRIC),
    "flat-contact": Feature(SQUARE, [OUTER_LAYER], CONTACT, {("inside",): FLOW_IN_SERIES}, without=SYMMETRIC),
    "sloping-contact": Feature(SLOPING, [SLOPING_BLOCK], CONTACT, without=SYMMETRIC),
    # Tetrahedra are not mirrored where there is a line.
    "flat-line": Feature(SQUARE, [water(line=[[30, DEPTH], [80, DEPTH]])], WATER, without={"tetrahedra"}),
    "sloping-line": Feature(SLOPING, [NOTCH, water(line=[[70, 70], [110, DEPTH]])], WATER, without={"tetrahedra"}),
    "sloping-face": Feature(SLOPING, [NOTCH]),
    "round-face": Feature(ROUND, [{"environment": "outside", "circle": {"centre": [70, DEPTH], "diameter": 50}}]),
    "thin-bore": Feature(ROD, [water(circle={"centre": [90, 70], "diameter": 10})], WATER),
    "anchor-contact": Feature(
        ROD, [{"material": "block", "circle": {"centre": [90, 70], "diameter": 10}}], CONTACT, without=SYMMETRIC
    ),
    "rod-contact": Feature(
        ROD,
        [{"material": "heater", "circle": {"centre": [62, 64], "diameter": 10}}],
        {"contacts": [{"between": ["stone", "heater"], "resistance": 0.5}]},
        without=SYMMETRIC,
    ),
    "box-source": Feature(
        SQUARE, [box([20, 90], [55, 75], material="heater")], exact_flows={tuple(AIRS): -SOURCE * 0.070 * 0.020}
    ),
    "sloping-source": Feature(
        SLOPING, [{"material": "heater", "polygon": TRAPEZIUM}], exact_flows={tuple(AIRS): -SOURCE * TRAPEZIUM_AREA}
    ),
    # Runs through time are slow, so they take fewer routes: the flat layer takes only bricks.
    "flat-in-time": Feature(SQUARE, [OUTER_LAYER], IN_TIME, without=ROUTES.keys() - BRICKS),
    "sloping-in-time": Feature(
        SLOPING, [SLOPING_BLOCK], IN_TIME, without=SYMMETRIC | {"twin-as-bar", "sheared-through-wall"}
    ),
}
CROSSINGS = [
    (name, route)
    for name, feature in FEATURES.items()
    for route in ROUTES
    if feature.outline in ROUTES[route].outlines and route not in feature.without
]
SAVED_CROSSINGS = [
    ("box-source", "bricks"),
    ("bent-sloping-cavity", "prisms-along"),
    ("round-face", "curved-along"),
    ("sloping-cavity", "sheared-along-wall"),
    ("sloping-line", "sheared-along-wall"),
    ("sloping-contact", "sheared-curved"),
    ("sloping-source", "tetrahedra"),
]
"""Saving draws all the pictures too, so each kind of mesh is saved with only one feature or two."""


def traits_of(results):
    """Tell how a run was meshed. Nothing else in this file reads the product's internals."""
    solved = results._outcome.solution.on_mesh
    mesh = solved.meshed.mesh
    traits = {
        "sheared": mesh.shear is not None,
        "curved": mesh.is_curved,
        "bars": len(solved.meshed.rods) > 0,
        "symmetric": solved.symmetry.copies > 1,
        "whole": solved.symmetry.copies == 1,
        f"along {'xyz'[mesh.factors[-1].axes[0]]}": mesh.cell_type == "prism",
    }
    return {trait for trait, holds in traits.items() if holds}


def extruded(region):
    """Turn a region of the section into one of the 3D model."""
    solid = region | {"x": [0, LENGTH]}
    if "x" in region:
        solid["z"] = region["x"]
    for outline in {"polygon", "line"} & region.keys():
        solid[outline] = [point[::-1] for point in region[outline]]
    if "circle" in region:
        solid["circle"] = region["circle"] | {"centre": region["circle"]["centre"][::-1]}
    return solid


def case_with(feature, regions, probes):
    names = {region.get("material") for region in regions}
    materials = {name: material for name, material in (MATERIALS | OTHER_MATERIALS).items() if name in names}
    return case_of(materials=materials, probes=probes, regions=regions, **feature.keys)


def case_in_3d(feature, route):
    twins = [part | {"material": "twin"} for part in route.parts]
    regions = [*map(extruded, WALL), *twins, *map(extruded, feature.regions)]
    probes = {name: [47, y, x] for name, (x, y) in PROBES.items()}
    return case_with(feature, regions, probes).with_values(ACCURACY)


@cache
def section_of(name):
    return run(case_with(FEATURES[name], WALL + FEATURES[name].regions, PROBES))


def figures_of(results):
    """Give each figure that is compared, for one metre of the extrusion, with the error that the run states for it."""
    length = LENGTH / 1000 if results.dimension == 3 else 1
    steady, figures = results.steady, {}
    relative = steady.error.heat_flow + (CAVITY_ITERATION if steady.cavities else 0)
    kelvin = steady.error.temperature + (30 * CAVITY_ITERATION if steady.cavities else 0)

    def add_flows(prefix, flows, error):
        # The manual measures a flow under a tenth of the greatest against that tenth.
        least = max(np.abs(flow).max() for flow in flows.values()) / 10
        for name, flow in flows.items():
            figures[f"{prefix} {name}"] = np.divide(flow, length), error * max(np.abs(flow).max(), least) / length

    add_flows("heat flow from", {name: face.heat_flow for name, face in steady.environments.items()}, relative)
    for name, face in steady.environments.items():
        figures[f"area of {name}"] = face.area / length, relative * face.area / length + BLUNT_ENDS / 2
        for key in ("min_surface_temperature", "mean_surface_temperature", "max_surface_temperature"):
            figures[f"{key} of {name}"] = getattr(face, key), kelvin
    for name, temperature in steady.probes.items():
        figures[f"probe {name}"] = temperature, kelvin
    if steady.cavities:
        depths = np.sort([cavity.depth for cavity in steady.cavities])
        figures["depths of the chambers"] = depths, relative * depths.max()
    if sensitivity := steady.sensitivity:
        # These are shares of the coupling, so its relative error is their absolute one.
        shares = {**sensitivity.materials, **sensitivity.films, "contacts": sensitivity.contacts or 0}
        shares["stone"] += shares.pop("twin", 0)
        figures |= {f"sensitivity to {name}": (share, relative + SHARE_ITERATION) for name, share in shares.items()}
    if transient := results.transient:
        error = transient.error
        add_flows(
            "transient flow from",
            {name: air.heat_flow for name, air in transient.environments.items()},
            error.heat_flow,
        )
        add_flows(
            "transient heat from", {name: air.heat for name, air in transient.environments.items()}, error.heat_flow
        )
        for name, temperatures in transient.probes.items():
            figures[f"transient probe {name}"] = temperatures, error.temperature + (error.projection or 0)
    if periodic := results.periodic:
        for name, modulus in {"transmittance": periodic.transmittance, **periodic.admittance}.items():
            figures[f"periodic {name}"] = modulus, periodic.error.heat_flow * modulus
        figures["time shift"] = periodic.time_shift, periodic.error.heat_flow * periodic.period / (2 * math.pi)
    return figures


def assert_agrees_with_section(results, name):
    """Report each warning, and all that differs from the section or an exact answer by more than the stated errors."""
    section = section_of(name)
    figures, expected = figures_of(results), figures_of(section)
    for airs, exact in FEATURES[name].exact_flows.items():
        key = f"exact heat flow from {' and '.join(airs)}"
        figures[key] = np.sum([figures[f"heat flow from {air}"] for air in airs], axis=0)
        expected[key] = exact, 0
    lines = [f"{key}: in one run only" for key in figures.keys() ^ expected.keys()]
    for key in filter(figures.__contains__, expected):
        (value, error), (wanted, its_error) = figures[key], expected[key]
        allowed = error + its_error + ROUNDING * np.abs(wanted).max()
        if np.shape(value) != np.shape(wanted) or not np.abs(np.subtract(value, wanted)).max() <= allowed:
            lines.append(f"{key}: {np.round(value, 6)}, not {np.round(wanted, 6)} ± {allowed:.2g}")
    lines += [f"warning: {warning}" for warning in results.warnings]
    assert not lines, "\n".join(lines)


def assert_route_is_taken(results, feature, route):
    expected, traits = set(route.traits), traits_of(results)
    if feature.outline in (ROUND, ROD):
        expected.add("curved")
    if not expected & {"symmetric", "whole"}:
        traits -= {"symmetric", "whole"}
    cell_type = route.cell_type
    if feature is FEATURES["bent-sloping-cavity"] and route in (
        ROUTES[name] for name in ROUTES if name.startswith("sheared")
    ):
        # A sheared mesh cannot follow the border between the two chambers, so tetrahedra take over.
        cell_type, expected = "tetrahedron", expected & {"curved"}
    if route is ROUTES["feature-as-bar"] and feature is not FEATURES["anchor-contact"]:
        # A pipe or a heater stays round.
        cell_type, expected = "tetrahedron", {"curved"}
    assert (results.steady.mesh.cell_type, traits) == (cell_type, expected)


@pytest.mark.parametrize("feature", FEATURES)
def test_section_draws_no_warning_and_meets_the_exact_answer(feature):
    assert_agrees_with_section(section_of(feature), feature)


@pytest.mark.parametrize(("feature", "route"), CROSSINGS)
def test_route_gives_the_figures_of_the_section(feature, route):
    results = run(case_in_3d(FEATURES[feature], ROUTES[route]))
    assert_route_is_taken(results, FEATURES[feature], ROUTES[route])
    assert_agrees_with_section(results, feature)


@pytest.mark.parametrize(("feature", "route"), SAVED_CROSSINGS)
def test_saved_mesh_gives_the_figures_of_the_section(feature, route, tmp_path):
    case = case_in_3d(FEATURES[feature], ROUTES[route])
    results = run(case)
    assert_route_is_taken(results, FEATURES[feature], ROUTES[route])
    results.write(tmp_path, save_mesh=True)
    again = run(case.with_values({"regions": None, "mesh": {"file": str(tmp_path / "mesh.msh")}}))
    assert again.steady.mesh.cell_type == "tetrahedron"
    assert_agrees_with_section(again, feature)


@pytest.mark.parametrize(
    ("feature", "route", "is_said"), [("anchor-contact", "feature-as-bar", True), ("box-source", "twin-as-bar", False)]
)
def test_saving_a_square_bar_says_where_its_round_perimeter_is_lost(feature, route, is_said, tmp_path, caplog):
    run(case_in_3d(FEATURES[feature], ROUTES[route])).write(tmp_path, save_mesh=True)
    assert ("13 % larger" in caplog.text) == is_said


def rod_at(x, y, diameter=10, material="block"):
    return {"material": material, "circle": {"centre": [x, y], "diameter": diameter}}


@pytest.mark.parametrize(
    ("rods", "is_squared"),
    [
        ([rod_at(90, 70)], True),
        ([rod_at(90, 70), rod_at(90, 70, 8, "stone")], True),
        ([rod_at(90, 70), rod_at(98, 78)], False),  # 1.3 mm apart, but the corners of their bars would overlap
        ([rod_at(66, 64)], False),  # a probe lies 1 mm inside it
    ],
)
def test_rod_stays_round_where_a_bar_would_differ(rods, is_squared):
    case = case_in_3d(Feature(ROD, rods), ROUTES["feature-as-bar"])
    model = model_of(case)
    assert bool(build_mesh(model, model.geometry.body).rods) == is_squared
