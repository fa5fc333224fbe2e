"""Plausible slips draw a warning, their innocent neighbours none, and errors say how to mend them."""

import pytest
from builders import AIRS, STRIP, case_of, layers, panel, slab

from coldbridge import CaseError, load_case
from coldbridge.analysis import preview

METRES = "length-in-metres"
WALL = {"layers": layers(("stone", 200), ("foam", 100))}
HUMID = AIRS["inside"] | {"relative_humidity": 50}


def in_metres(regions):
    return [region | {axis: [end / 1000 for end in region[axis]] for axis in "xy"} for region in regions]


def outside(temperature, **keys):
    return AIRS["outside"] | {"temperature": temperature, **keys}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"regions": in_metres(slab(width=12000, depth=400))}, ("model-in-metres", "regions")),
        ({"regions": slab(width=20, depth=8)}, None),
        ({"regions": slab(*in_metres([{"material": "steel", "x": [80, 120], "y": [0, 100]}]))}, (METRES, "regions.3")),
        ({"panel": panel(STRIP | {"at": [0.5]})}, (METRES, "panel.reinforcement.0.at")),
        ({"panel": panel(STRIP | {"at": [0.25]})}, None),
        ({"panel": panel(), "probes": {"p": [0.5, 0.05]}}, (METRES, "probes.p")),
        ({"panel": panel(), "probes": {"p": [0, 0.5]}}, None),
        ({"layers": layers(("brick", 0.25), ("foam", 100))}, (METRES, "layers.0.thickness")),
        ({"layers": layers(("foam", 100), ("steel", 0.002))}, (METRES, "layers.1.thickness")),
        ({"layers": layers(("foam", 100), ("aluminium", 0.007))}, None),
        ({"layers": layers(("foam", 100), ("pe film", 0.2)), "materials": {"pe film": {"conductivity": 0.33}}}, None),
        (WALL | {"periodic": {"period": 8760}}, ("time-in-hours", "periodic.period")),
        (WALL | {"transient": {"initial_temperature": 20, "duration": 48}}, ("time-in-hours", "transient.duration")),
        ({"layers": layers(("steel", 100)), "transient": {"initial_temperature": 20, "duration": 32}}, None),
        (WALL | {"heat_loss": {"area": 10, "add_ons": [10, 5]}}, ("add-on-in-percent", "heat_loss.add_ons")),
        (WALL | {"heat_loss": {"area": 10, "add_ons": [0.1, 0.05]}}, None),
        (
            WALL | {"materials": {"stone": {"conductivity": 2, "density": 2.4}}},
            ("value-in-wrong-unit", "materials.stone.density"),
        ),
        (WALL | {"materials": {"stone": {"conductivity": 0.2, "density": 1.2, "specific_heat": 1008}}}, None),
        (
            WALL | {"environments": {"inside": HUMID, "outside": outside(23)}},
            ("outside-warmer-than-room", "environments.outside.temperature"),
        ),
        (
            WALL
            | {"environments": {"inside": HUMID | {"temperature": -25}, "outside": outside(23, relative_humidity=60)}},
            None,
        ),
    ],
)
def test_slips_and_their_neighbours(keys, expected):
    warnings = [(warning.code, warning.key) for warning in preview(case_of(**keys)).warnings]
    assert expected in warnings if expected else not warnings


LAYERS = 'layers = [{ material = "eps", thickness = 100 }]\n'
SIDES = """[environments]
inside = { temperature = 20, surface_resistance = 0.13 }
outside = { temperature = 0, surface_resistance = 0.04 }
"""
PANEL = """[panel]
width = 1000
skin = { material = "steel", thickness = 0.5 }
core = { material = "eps", thickness = 100 }
"""
MEMBER = 'shape = "strip"\nat = [500]\nmaterial = "steel"\nthickness = 1\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SIDES + LAYERS, r"line 4: environments.layers: .*move it above the first \[table\]"),
        (SIDES + PANEL + 'title = "x"', r"panel.title: .*move it above the first \[table\]"),
        (SIDES + PANEL + "[[panel.reinforcement]]\n" + MEMBER + "length = 50", r"belongs to \[panel\]"),
        (SIDES + PANEL + "[panel.reinforcement]\n" + MEMBER, r"write \[\[panel.reinforcement\]\]"),
        (SIDES + PANEL.replace("[panel]", "[[panel]]"), r"write \[panel\], with single"),
        (LAYERS.replace("eps", "\u0435ps") + SIDES, 'its "\u0435" is a Cyrillic letter.*"eps"'),
        (LAYERS.replace("thickness", "thi\u0441kness") + SIDES, 'its "\u0441" is a Cyrillic letter.*"thickness"'),
        (LAYERS.replace("eps", "zzz") + SIDES, r"coldbridge materials.*define it under \[materials\]"),
    ],
)
def test_errors_say_how_to_mend(text, words, tmp_path):
    (tmp_path / "case.toml").write_text(text, "utf-8")
    with pytest.raises(CaseError, match=words):
        load_case(tmp_path / "case.toml")


def test_a_time_that_is_written_with_its_unit_is_meant(tmp_path):
    (tmp_path / "case.toml").write_text(LAYERS + SIDES + '[periodic]\nperiod = "24 s"', "utf-8")
    assert not preview(load_case(tmp_path / "case.toml")).warnings
