"""Warnings and notes that the manual promises, each on a case that earns it."""

import json
from dataclasses import replace

import ezdxf
import pytest
from builders import AIRS, LATTICE, ROOT, STRIP, case_of, layers, panel, slab
from ezdxf.xclip import XClip

import coldbridge
from coldbridge import analysis
from coldbridge.solving.on_mesh import building as shaping

CHANNEL = STRIP | {"shape": "channel", "flange_width": 40}
SLOTS = {"length": 70, "width": 3, "pitch": 100, "rows": 4, "row_pitch": 10}
RAIL = {"shape": "solid", "at": [0], "material": "stone", "depth": 40, "flange_width": 60}
SCREW = {"at": [[500, 200]], "material": "steel", "diameter": 5}
WALL = layers(("stone", 200), ("foam", 50))


def mentions(warnings, fact):
    return any(fact in warning for warning in warnings)


@pytest.mark.parametrize(
    ("keys", "fact"),
    [
        ({"reinforcement": [CHANNEL | {"at": [990]}]}, "cut off at the panel's edge"),
        ({"reinforcement": [CHANNEL | {"at": [500, 520]}]}, "at 500 and 520 mm overlap"),
        ({"reinforcement": [STRIP | {"slots": SLOTS}], "length": 80}, "a multiple of 50 mm"),
        ({"fastener": [SCREW], "support": [RAIL], "length": 400}, "z = 200 mm meets no support"),
    ],
)
def test_of_a_panel(keys, fact):
    assert mentions(analysis.preview(case_of(panel=panel(**keys))).warnings, fact)


def test_a_mesh_that_holds_less_than_is_drawn(monkeypatch):
    build_mesh = shaping.build_mesh
    monkeypatch.setattr(
        "coldbridge.solving.on_mesh.meshed.build_mesh",
        lambda model, body, *rest: build_mesh(model, replace(body, amounts={"stone": 1.03 * 200 * 100}), *rest),
    )
    (warning,) = analysis.preview(case_of(regions=slab())).warnings
    assert (warning.code, warning.key) == ("meshed-amount-differs", "accuracy.snap")
    assert "2e+04 mm² of stone" in warning


def test_a_periodic_response_takes_radiation_at_its_mean():
    airs = AIRS | {"outside": AIRS["outside"] | {"emissivity": 0.9}}
    results = coldbridge.run(case_of(layers=WALL, environments=airs, periodic={"period": "24 h"}))
    assert "periodic-linearised" in results.warning_codes


def test_water_within_at_constant_conditions_is_not_judged():
    airs = {side: air | {"relative_humidity": 60} for side, air in AIRS.items()}
    wall = layers(("mineral-wool", 100), ("concrete", 200))
    results = coldbridge.run(case_of(layers=wall, environments=airs, checks=[{"code": "iso-13788"}]))
    assert "drying" in [row.part for row in results.unjudged]


def test_what_a_saved_mesh_cannot_hold(tmp_path, caplog):
    contacts = [{"between": ["steel", "foam"], "resistance": 0.001}]
    results = coldbridge.run(case_of(panel=panel(joint={"gap": 4, "fold": 10}), contacts=contacts))
    results.write(tmp_path, save_mesh=True)
    assert mentions(caplog.messages, "keep the case's contacts")
    assert mentions(caplog.messages, "counts at the half width")


def test_a_clipped_block_and_a_drawing_without_voids(tmp_path):
    drawing = ezdxf.new(units=4)
    drawing.blocks.new("part").add_lwpolyline([(0, 0), (200, 0), (200, 100), (0, 100)], close=True)
    reference = drawing.modelspace().add_blockref("part", (0, 0), dxfattribs={"layer": "concrete"})
    XClip(reference).set_block_clipping_path([(0, 0), (50, 50)])
    drawing.saveas(tmp_path / "part.dxf")
    case = case_of(drawing={"file": tmp_path / "part.dxf", "voids": "air"}, regions=slab()[:2])
    warnings = analysis.preview(case).warnings
    assert mentions(warnings, 'Block "part" is clipped')
    assert mentions(warnings, "encloses no void")


def test_size_names_a_value_that_cannot_be_solved():
    lined = STRIP | {"liner": {"material": "foam", "thickness": 5, "width": 50}}
    case, key = case_of(panel=panel(lined)), "panel.reinforcement.0.liner.thickness"
    sizing = coldbridge.size(case, key, 40, 50, "steady.resistance>=9", step=10)
    assert sizing.value is None
    assert mentions(sizing.warnings, "50 mm could not be solved")


def test_size_says_when_more_fails_again(command):
    options = "--vary", "layers.1.thickness=50,300", "--until", "steady.resistance<=3", "--out", "size"
    assert "300 mm fails again" in command("size", ROOT / "cases/layered-wall.toml", *options).err


def test_a_lattice_that_runs_across_is_turned(command, tmp_path):
    lattice = ", ".join(f"{key} = {json.dumps(value)}" for key, value in LATTICE.items())
    text = (ROOT / "cases/solid-strip.toml").read_text("utf-8")
    head, _, tail = text.rpartition('material = "steel"')
    (tmp_path / "across.toml").write_text(f'{head}material = "steel"\nexpanded_metal = {{ {lattice} }}{tail}', "utf-8")
    report = json.loads(command("remedies", "across.toml", "--json").out)
    (turned,) = (remedy for remedy in report["remedies"] if remedy["name"] == "lattice-turned")
    assert turned["results"]["u_value"] < report["as_it_is"]["u_value"]
