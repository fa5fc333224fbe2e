"""Small cases for the tests of files and pictures, each solved once."""

from functools import cache

import coldbridge

MATERIALS = {
    "steel": {"conductivity": 50, "density": 7800, "specific_heat": 450},
    "foam": {"conductivity": 0.04, "density": 30, "specific_heat": 1400},
}
AIRS = {
    "inside": {"temperature": 20, "surface_resistance": 0.13, "relative_humidity": 60},
    "outside": {"temperature": -20, "surface_resistance": 0.04},
}
PANEL = {"width": 400, "skin": {"material": "steel", "thickness": 0.5}, "core": {"material": "foam", "thickness": 100}}
STRIP = {"shape": "strip", "at": [200], "material": "steel", "thickness": 1}
LAYERS = [{"material": "steel", "thickness": 0.5}, {"material": "foam", "thickness": 100}]
COOLING = {"initial_temperature": 20, "duration": "1 h", "field_every": "20 min"}
PLAIN_FLUX = 40 / (0.13 + 0.001 / 50 + 0.1 / 0.04 + 0.04)
"""Through PANEL, W/m²."""


def slab(*others, **inside):
    """100 × 50 mm of foam between the two airs; with `z` it is 3D."""
    depth = {"z": inside.pop("z")} if "z" in inside else {}
    return [
        {"environment": "inside", "x": [0, 100], "y": [-10, 0], **depth, **inside},
        {"environment": "outside", "x": [0, 100], "y": [50, 60], **depth},
        {"material": "foam", "x": [0, 100], "y": [0, 50], **depth},
        *others,
    ]


_GEOMETRIES = {
    "plain": {"panel": PANEL},
    "strip": {"panel": PANEL | {"reinforcement": [STRIP]}},
    "cooling": {"panel": PANEL, "transient": COOLING, "probes": {"=core": [200, 50.5]}},
    "layers": {"layers": LAYERS, "probes": {"middle": [50]}},
    "cooling-layers": {"layers": LAYERS, "transient": COOLING},
    "bricks": {"regions": slab({"material": "steel", "x": [40, 60], "y": [-8, 50], "z": [0, 10]}, z=[0, 40])},
    "prisms": {
        "regions": slab({"material": "steel", "polygon": [[40, 0], [60, 0], [50, 45]], "z": [0, 40]}, z=[0, 40])
    },
}


def case_of(name=None, **keys):
    defaults = {"materials": MATERIALS, "environments": AIRS, "accuracy": {"estimate": False}}
    return coldbridge.Case(**defaults | _GEOMETRIES.get(name, {}) | keys)


@cache
def solved(name):
    return coldbridge.run(case_of(name))
