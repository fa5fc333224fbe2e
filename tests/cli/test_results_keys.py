"""docs/results.md names every key that the examples produce, and no other."""

import re
from pathlib import Path

import pytest
from builders import AIRS, MATERIALS, REFERENCES, case_of, layers
from shapes import box

import coldbridge

ROOT = Path(__file__).parents[2]
QUICK = {"accuracy.estimate": False}
EXAMPLES = {
    "code-checks": {},
    "timber-frame": {},
    "balcony": QUICK | {"materials.break.conductivity_tolerance": 5},
    "window-jamb": QUICK
    | {
        "regions.2": {"environment": "hall", "x": [0, 350], "y": [239.9, 275]},
        "environments.hall": {"temperature": 15, "surface_resistance": 0.13},
    },
    "ground-floor": QUICK | {"transient.duration": "2 d"},
    "daily-swing": {},
    "expanded-strip": QUICK
    | {
        "transient.duration": "10 min",
        "panel.reinforcement.0.expanded_metal.long_way_runs": "along",
        "flags.cold_bridge": 1.55,
    },
    "heat-paths": QUICK | {"block.voids.rows": 2},
    "moving-air": {},
    "dark-panel": QUICK | {"transient.duration": "1 d", "panel.span": 3000, "materials.steel.thermal_expansion": 1e-5},
    "hollow-block": QUICK | {"materials.ceramic.compressive_strength": 9, "block.voids.rows": 2},
    "plain-panel": {
        "materials.mineral-wool": {"conductivity": 0.04, "conductivity_tolerance": 5},
        "contacts": [{"between": ["steel", "mineral-wool"], "resistance": 0.01}],
    },
    "panel-in-fire": {
        "panel.joint": None,
        "panel.width": 20,
        "transient.initial_temperature": -200,
        "transient.reach": {},
    },
    "oven-wall": QUICK | {"transient": None, "environments.outside.radiant_temperature": 10},
    "panel-joint": QUICK,
    "screw": QUICK,
    "wall-corner": QUICK,
    "weather": {"transient.reach": {"inside": 15}, "transient.duration": "30 d"},
    "layered-wall": {"materials.xps.heat_absorption": 0.4, "materials.xps.absorbs_water": False},
    "solid-strip": {"accuracy.max_unknowns": 100, "accuracy.heat_flow": 1e-7, "materials.eps.heat_source": 1},
    "air-cavities": QUICK
    | {
        "materials.chamber.cavity": "iso-6946",
        "materials.chamber.slightly_ventilated": True,
        "materials.chamber.depth_axis": "y",
        "materials.chamber.heat_flow": "up",
    },
}


def junction_over_a_cellar():
    """It has three airs, a room that is not heated, and a check that can judge nothing."""
    checks = [{"code": "din-4108-2"}, {"code": "dbn-v.2.6-31", "zone": "I", "use": "dwelling"}]
    changes = {"bridge": {"dimensions": "internal", "between": ["inside", "outside"]}, "checks": checks}
    case = coldbridge.load_case(REFERENCES / "checks/check-din-cellar.toml")
    return case.with_values(changes | {"environments.cellar.kind": "room"})


def heated_ring():
    """It has no plain element with which to compare its surface in time."""
    regions = [box("outside", (-50, 350), (-50, 350)), box("stone", (0, 300), (0, 300))]
    return case_of(
        regions=[*regions, box("inside", (100, 200), (100, 200))],
        materials={"stone": MATERIALS["stone"] | {"heat_source": 2e4}},
        transient={"initial_temperature": 10, "duration": "1 h"},
    )


def heated_from_a_log(folder):
    """Its heat source and its film come from a file, and it has a probe, a named scheme and frost."""
    rows = "".join(f"2025-01-01 {hour:02}:00,{hour % 5},{hour % 7}\n" for hour in range(12))
    (folder / "log.csv").write_text(f"Time,Source (W/m³),Wind (m/s)\n{rows}", "utf-8")
    source, film = ({"file": folder / "log.csv", "column": column} for column in ("Source", "Wind"))
    return case_of(
        layers=layers(("stone", 100)),
        materials={"stone": MATERIALS["stone"] | {"heat_source": source}},
        environments=AIRS | {"outside": {"temperature": -10, "heat_transfer_coefficient": film}},
        probes={"middle": [50]},
        transient={"initial_temperature": 10, "duration": "10 h", "scheme": "backward-euler", "time_step": "1 h"},
    )


def documented():
    prefix, in_keys = "", False
    for line in (ROOT / "docs/results.md").read_text("utf-8").splitlines():
        if line.startswith("##"):
            prefix, in_keys = "".join(f"{each}." for each in re.findall("`(.+?)`", line)), True
        elif in_keys and line.startswith("| `"):
            yield from (prefix + key for key in re.findall("`(.+?)`", line.split("|")[1]))


def leaves(node, path=()):
    if isinstance(node, dict):
        for key, value in node.items():
            yield from leaves(value, (*path, key))
    elif isinstance(node, list) and node and isinstance(node[0], dict):
        for value in node:
            yield from leaves(value, (*path, "N"))
    elif node != []:
        yield path


def matches(key, path):
    parts = key.split(".")
    return len(parts) == len(path) and all(part in ("NAME", step) for part, step in zip(parts, path, strict=True))


@pytest.fixture(scope="module")
def produced(tmp_path_factory):
    paths = set(leaves(coldbridge.run(heated_from_a_log(tmp_path_factory.mktemp("log"))).figures))
    settling = case_of(layers=layers(("stone", 100)), transient={"initial_temperature": 10, "duration": "until-steady"})
    paths.update(leaves(coldbridge.run(settling).figures))
    for name, changes in EXAMPLES.items():
        case = coldbridge.load_case(ROOT / f"cases/{name}.toml").with_values(changes)
        paths.update(leaves(coldbridge.run(case).figures))
    for case in (junction_over_a_cellar(), heated_ring()):
        paths.update(leaves(coldbridge.run(case.with_values(QUICK)).figures))
    starter = coldbridge.load_case(ROOT / "src/coldbridge/case/starters/detail-3d.toml")
    doubted = {"materials.steel": {"conductivity": 50, "conductivity_tolerance": 9}}
    return paths | set(leaves(coldbridge.run(starter.with_values(QUICK | doubted)).figures))


def test_the_page_and_the_results_have_the_same_keys(produced):
    keys = list(documented())
    undocumented = [".".join(path) for path in produced if not any(matches(key, path) for key in keys)]
    stale = [key for key in keys if not any(matches(key, path) for path in produced)]
    stale.remove("materials.NAME.series.N.from_wind")  # The group is that of the environments, where it does occur.
    assert (sorted(undocumented), stale) == ([], [])
