"""Small cases that the tests vary."""

import tomllib
from pathlib import Path

from coldbridge import Case
from coldbridge.validation.comparison import CASES

ROOT = Path(__file__).parents[1]
STANDARDS = CASES
REFERENCES = ROOT / "tests" / "references"
AIRS = {
    "inside": {"temperature": 20, "surface_resistance": 0.13},
    "outside": {"temperature": -10, "surface_resistance": 0.04},
}
MATERIALS = {
    "steel": {"conductivity": 50, "density": 7800, "specific_heat": 450},
    "foam": {"conductivity": 0.04, "density": 30, "specific_heat": 1400},
    "stone": {"conductivity": 1, "density": 2000, "specific_heat": 1000},
}
STRIP = {"shape": "strip", "at": [500], "material": "steel", "thickness": 0.5}
LATTICE = {"long_way": 25, "short_way": 10, "strand_width": 1.5, "long_way_runs": "across"}


def case_of(*, materials=None, environments=AIRS, **keys):
    """With those of the usual materials that the keys name."""
    usual = {name: each for name, each in MATERIALS.items() if repr(name) in repr(keys)}
    return Case(materials=usual | (materials or {}), environments=environments, **keys)


def panel(*members, **keys):
    skin, core = {"material": "steel", "thickness": 0.5}, {"material": "foam", "thickness": 100}
    return {"width": 1000, "skin": skin, "core": core, "reinforcement": list(members), **keys}


def slab(*inserts, material="stone", width=200, depth=100, z=None):
    """The regions of a wall with the inside below it, and whatever is painted over it."""
    third = {"z": z} if z else {}
    return [
        {"environment": "inside", "x": [0, width], "y": [-500, 0], **third},
        {"environment": "outside", "x": [0, width], "y": [depth, depth + 500], **third},
        {"material": material, "x": [0, width], "y": [0, depth], **third},
        *inserts,
    ]


def layers(*pairs):
    return [{"material": material, "thickness": thickness} for material, thickness in pairs]


def fixed(inside, outside):
    return {
        "inside": {"temperature": inside, "surface_resistance": 0},
        "outside": {"temperature": outside, "surface_resistance": 0},
    }


def reference_cases():
    files = [*REFERENCES.glob("*/*.toml"), *STANDARDS.glob("*.toml")]
    return sorted(path for path in files if not path.name.endswith(".expected.toml"))


def expected_of(path):
    return tomllib.loads(path.with_suffix(".expected.toml").read_text("utf-8"))
