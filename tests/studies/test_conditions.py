"""What `--until` counts."""

import pytest
from builders import AIRS, case_of, layers

import coldbridge

CHECKS = [{"code": "dbn-v.2.6-31", "zone": "I", "use": "dwelling"}, {"code": "din-4108-2"}]


@pytest.mark.parametrize(("index", "least_resistance"), [(0, 4.0 - 0.17), (1, 1.2)])
def test_one_check_of_several_counts_with_all_its_rows(index, least_resistance):
    airs = AIRS | {"inside": AIRS["inside"] | {"relative_humidity": 50}}
    wall = case_of(layers=layers(("stone", 200), ("foam", 20)), environments=airs, checks=CHECKS)
    sizing = coldbridge.size(wall, "layers.1.thickness", 10, 300, f"checks.{index}")
    assert sizing.value == pytest.approx(40 * (least_resistance - 0.2), abs=0.11)


def test_a_humidity_class_is_a_humidity(tmp_path):
    airs = {"inside": AIRS["inside"] | {"humidity_class": 3}, "outside": AIRS["outside"] | {"relative_humidity": 80}}
    wall = case_of(layers=layers(("stone", 200), ("foam", 20)), environments=airs)
    least = coldbridge.size(wall, "layers.1.thickness", 1, 100, "no-mould", step=1).value
    flagged = [
        coldbridge.run(wall.with_values({"layers.1.thickness": own}), tmp_path).flags for own in (least - 1, least)
    ]
    assert [[flag.kind for flag in own] for own in flagged] == [["mould"], []]
    assert "class 3 of ISO 13788" in (tmp_path / "report.html").read_text("utf-8")
