import json
import math

import pytest

from coldbridge import load_case, run
from coldbridge.studies.sizing.search import Span, least_value

BARE = 1 / 8.7 + 0.25 / 0.7 + 1 / 23
PRICES = ["--material-price=120", "--energy-price=0.1", "--degree-days=3500", "--lifetime=30"]
CHECKS = "".join(
    f'[[checks]]\ncode = "dbn-v.2.6-31"\nedition = 2016\nuse = "dwelling"\nzone = "{zone}"\n' for zone in ("I", "II")
)


@pytest.fixture
def size(command, wall):
    def answer(values, *options):
        done = command("size", wall, "--vary", f"layers.1.thickness={values}", *options, "--json")
        assert done.status == 0, done.err
        return json.loads(done.out)

    return answer


def test_the_wool_panel_needs_157_1_mm(command, cases):
    case, key = cases / "plain-panel.toml", "panel.core.thickness"
    done = command("size", case, "--vary", f"{key}=50:300", "--until", "steady.resistance>=3.3", "--json")
    assert json.loads(done.out)["value"] == 157.1
    assert run(load_case(case).with_values({key: 157.1}))["steady.resistance"] >= 3.3


@pytest.mark.parametrize(
    ("values", "options", "value"),
    [
        ("10:2000", ["--until=steady.resistance>=3.3"], 103.1),  # 37 × (3.3 − BARE) = 103.03
        ("1 cm:0,3 m", ["--until=steady.u_value<0.30303", "--step=2 cm"], 120),
        ("15:3000", ["--until=steady.resistance>3.3", "--step=10"], 110),
        ("150,80,100,120", ["--until=steady.resistance>=3.3"], 120),
        ("200:300", ["--until=steady.resistance>=3.3"], 200),
        ("10:100", ["--until=steady.resistance>=3.3"], None),
        ("10:300", ["--until=steady.resistance>=3.3", "--until=steady.resistance<=3.9"], 103.1),
        ("10:300", ["--until=checks", "--step=5"], 105),
        ("10:300", ["--until=checks.1", "--step=5"], 85),
        ("0:100", ["--until=no-condensation", "--step=1"], 2),
        ("0:100", ["--until=no-flags", "--step=1"], 13),
    ],
)
def test_least_value(size, wall, values, options, value):
    wall.write_text(wall.read_text() + (CHECKS if "checks" in options[0] else ""))
    assert size(values, *options)["value"] == value


def test_the_first_of_two_stretches_is_found():
    assert least_value(Span(0, 100), lambda value: 12.345 <= value <= 20 or value >= 80) == 12.35


def test_a_value_near_zero_ends_the_search():
    assert 0 < least_value(Span(-1, 1), lambda value: value > 0) < 1e-6


def test_nothing_in_the_range_is_said_in_words(command, wall):
    done = command("size", wall, "--vary", "layers.1.thickness=10:50", "--until", "steady.resistance>=3.3")
    assert "No layer 2 thickness in the range meets" in done.out


@pytest.mark.parametrize(("rate", "worth"), [(4, (1 - 1.04**-30) / 0.04), (0, 30)])
def test_the_cost_optimum_is_that_of_the_closed_form(size, rate, worth):
    a_year = 0.1 * 3500 * 0.024
    best = math.sqrt(worth * a_year * 0.037 / 120) - 0.037 * BARE
    answer = size("0:400", *PRICES, f"--discount-rate={rate}")
    assert answer["value"] == pytest.approx(1000 * best, abs=0.06)
    u_value = 1 / (BARE + best / 0.037)
    assert answer["cost"]["total"] == pytest.approx(120 * best + worth * a_year * u_value)
    saving, payback = a_year * (1 / BARE - u_value), answer["cost"]["payback"]
    assert payback["simple"] == pytest.approx(120 * best / saving, rel=1e-3)
    recovered = (1 - 1.04 ** -payback["discounted"]) / 0.04 if rate else payback["discounted"]
    assert recovered == pytest.approx(payback["simple"])


def test_the_cheapest_that_meets_a_condition_and_its_report(size, tmp_path):
    answer = size("0:400", *PRICES, "--discount-rate=4", "--until=steady.resistance>=8", "--out", tmp_path)
    assert answer["value"] == math.ceil(370 * (8 - BARE)) / 10
    assert json.loads((tmp_path / "sizing.json").read_text("utf-8")) == answer
    assert (tmp_path / "sizing.png").read_bytes().startswith(b"\x89PNG")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index(f"is {answer['value']} mm") < page.index("<img")


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ("layers.1.thicknes=1:2", ["--until=no-flags"], 'did you mean "thickness"'),
        ("layers.1.thickness=1:2", ["--until=steady.resistence>1"], 'did you mean "resistance"'),
        ("layers.1.thickness=1:2", ["--until=steady.environments>1"], "is not a number"),
        ("layers.1.thickness=1:2", ["--until=no-flag"], 'did you mean "no-flags"'),
        ("layers.1.thickness=1:2", ["--until=checks"], "needs [[checks]]"),
        ("layers.1.thickness=1:2", [], "give a condition"),
        ("layers.1.thickness=2:1", ["--until=no-flags"], "must not be above"),
        ("layers.1.thickness=-2:-1", ["--until=no-flags"], "must be above 0"),
        ("layers.1.thickness=1:2", ["--until=no-flags", "--step=0"], "must be above 0"),
        ("layers.1.thickness=1:2", ["--until=no-flags", "--step=5"], "no multiple of 5"),
        ("layers.1.thickness=1,2", ["--until=no-flags", "--step=1"], "has no effect"),
        ("layers.1.thickness=1:2", PRICES, "--discount-rate: is missing"),
        ("materials.xps.density=1:2", [*PRICES, "--discount-rate=4"], "must be a thickness"),
    ],
)
def test_a_bad_question_is_status_2(command, wall, vary, options, message):
    done = command("size", wall, "--vary", vary, *options)
    assert done.status == 2
    assert message in done.err


def test_each_warning_has_its_code_and_is_stored_in_english(size, wall, tmp_path):
    wall.write_text(wall.read_text().replace("[materials]", "[materials]\nspare = { conductivity = 1 }"))
    options = "--discount-rate=0.04", "--until=steady.resistance<=3", "--out", tmp_path
    answer = size("-10,50,300", *PRICES, *options, "--language=de")
    codes = ["unused-material", "value-not-solved", "larger-value-fails", "discount-rate-as-fraction"]
    assert answer["warning_codes"] == codes
    for warning, fact in zip(answer["warnings"], ["materials.spare", "-10 mm", "300 mm", "4 %"], strict=True):
        assert fact in warning
    assert answer == json.loads((tmp_path / "sizing.json").read_text("utf-8"))
    assert answer["warnings"] == size("-10,50,300", *PRICES, *options)["warnings"]


PIPE = """
regions = [
  { environment = "outside", x = [-99, 99], y = [-99, 99] },
  { material = "pir", circle = { centre = [0, 0], diameter = 100 } },
  { environment = "inside", circle = { centre = [0, 0], diameter = 50 } },
]
bridge = { dimensions = "external" }
[environments]
inside = { temperature = 20, surface_resistance = 0.13 }
outside = { temperature = -10, surface_resistance = 0.04 }
"""


@pytest.mark.parametrize(
    ("result", "facts"),
    [
        ("steady.psi", ["diameter = 100 mm", "steady.psi: is left out", "No ψ is given", "flanking = ["]),
        ("steady.pis", ["steady.pis: is not a result"]),
    ],
)
def test_a_value_with_no_psi_stops_the_search_with_the_warning(command, tmp_path, result, facts):
    (path := tmp_path / "pipe.toml").write_text(PIPE)
    done = command("size", path, "--vary", "regions.1.circle.diameter=100,150", "--until", f"{result}<=0.1", "--json")
    assert done.status == 2
    assert all(fact in " ".join(done.err.split()) for fact in facts), done.err
