"""report.html, as text and in a browser."""

import base64
import re
from pathlib import Path

import pytest

import coldbridge
from coldbridge.output.report import render_report
from coldbridge.output.viewer import viewer_data

CASES = Path(__file__).parents[2] / "cases"
MARKUP = "</script><b>x"
PROBES = {"beside": [507, 6], "core": [100, 50.5], "far": [530, 95]}
QUICK = {"accuracy.estimate": False}


def solved(name, changes=()):
    return coldbridge.run(coldbridge.load_case(CASES / f"{name}.toml").with_values(dict(changes)))


@pytest.fixture(scope="module")
def cooling():
    changes = {
        "title": MARKUP,
        "materials": {MARKUP: {"conductivity": 0.04, "density": 30, "specific_heat": 1340}},
        "panel.core.material": MARKUP,
        "probes": PROBES,
        "transient": {"initial_temperature": 20, "duration": "20 min", "field_every": "5 min"},
    }
    return solved("solid-strip", QUICK | changes)


@pytest.fixture
def page(browser, cooling, tmp_path):
    """The open report. Any console message, script error or request for another file fails the test."""
    file, faults = tmp_path / "report.html", []
    file.write_text(render_report(cooling._outcome, {}), "utf-8")
    page = browser.new_page(viewport={"width": 1100, "height": 800}, offline=True)
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
    page.goto(file.as_uri())
    page.locator("#canvas").scroll_into_view_if_needed()
    yield page
    page.close()
    assert faults == []


def read_at(page, x, y):
    """Point at a place, mm, of the 1000 × 101 mm panel as it is first shown, with a margin of 12 pixels."""
    box = page.locator("#canvas").bounding_box()
    scale = (box["width"] - 24) / 1000
    page.mouse.move(box["x"] + 12 + x * scale, box["y"] + box["height"] / 2 - (y - 50.5) * scale)
    match = re.fullmatch(r"x = (\S+), y = (\S+) mm: (.+), (\S+) °C", page.inner_text("#readout"))
    return match and (float(match[1]), float(match[2]), match[3], float(match[4]))


def test_hovering_reads_what_the_probes_read(page, cooling):
    for name, (x, y) in PROBES.items():
        assert read_at(page, x, y) == (x, y, MARKUP, pytest.approx(cooling[f"steady.probes.{name}"], abs=0.015))
    assert read_at(page, 500, 30)[2] == "steel"
    assert read_at(page, 300, 130) is None


def test_the_slider_and_play_run_the_transient(page, cooling):
    def picture():
        return page.evaluate("new Promise(requestAnimationFrame).then(() => canvas.toDataURL())")

    steady = picture()
    page.fill("#time", "1")
    assert page.inner_text("#moment") == "5 min"
    assert picture() != steady
    row = cooling["transient.times"].index(300)
    for name, at in PROBES.items():
        assert read_at(page, *at)[3] == pytest.approx(cooling[f"transient.probes.{name}"][row], abs=0.015)
    page.click("#play")
    page.wait_for_function("moment.textContent == '20 min'")
    assert page.inner_text("#play") == "Play"


def test_zooming_goes_to_the_coldest_point(page):
    for _ in range(6):
        page.click("#zoom-in")
    page.evaluate("new Promise(requestAnimationFrame)")
    x, y, material, _ = read_at(page, 500, 60.5)
    assert (x, y, material) == (pytest.approx(500, abs=0.05), pytest.approx(10 / 64, abs=0.01), "steel")


def test_names_stay_text(page):
    assert page.title() == page.inner_text("h1") == MARKUP
    assert page.locator("b").count() == 0


def test_nothing_is_wider_than_a4_and_the_controls_do_not_print(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 672, "height": 1000})  # 178 mm
    assert page.evaluate("document.documentElement.scrollWidth") <= 672
    assert not page.is_visible("#viewer")


def test_it_holds_what_iso_10211_asks_for_in_order(cooling):
    html = render_report(cooling._outcome, {"section.png": b"one", "history.png": b"two"})
    parts = [
        "Verdict: Condensation", "<h2>Geometry", "1000 × 101 mm", "0.5 mm steel, at x = 500 mm", "<h2>Materials",
        "<h2>Boundary conditions", "h = 8.7", "<h2>Isotherms", base64.b64encode(b"one").decode(),
        "<h2>Surface temperatures", "<h2>Transient", "data:image/png;base64,dHdv", "<h2>Mesh and accuracy",
        "<h2>Record", cooling["input_hash"],
    ]  # fmt: skip
    places = [html.index(part) for part in parts]
    assert places == sorted(places)
    assert html == render_report(cooling._outcome, {"section.png": b"one", "history.png": b"two"})
    assert len(html) < 150_000


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("moving-air", {"environments.inside.relative_humidity": 0.5}, ['id="warnings"', "0.005 kg/(s·m)", "ISO 6946"]),
        ("screw", QUICK, ["3D, 500 × 101 × 500 mm", "diameter 5.5 mm, at (x, z) = (250, 250)"]),
        ("panel-joint", QUICK, ["35 mm high every 250 mm", "4 mm gap of air, skins folded in by 20 mm"]),
        ("liner-remedy", QUICK, ["10 mm eps, 100 mm wide, at both skins"]),
        ("air-cavities", QUICK, ["polygon (3, 15), (57, 15)", "2 times in steps of (28, 0)"]),
        ("hollow-block", QUICK | {"block.voids.rows": 2}, ["48 × 20 mm, 2 staggered rows of 4"]),
        ("oven-wall", QUICK | {"transient": None}, ["0.036 at 10 °C", "400 °C at 60 min", "ε = 0.9"]),
        ("weather", QUICK, ["sun: 0.6 × cold-week.csv, column sun", "SHA-256 of cold-week.csv"]),
    ],
)
def test_the_input_is_described(name, changes, expected):
    results = solved(name, changes)
    html = render_report(results._outcome, {})
    assert [part for part in expected if part not in html] == []
    assert ("<canvas" in html) == (results["dimension"] == 2)
    assert str(CASES) not in html


def test_hundreds_of_frames_are_thinned():
    outcome = solved("weather", QUICK | {"transient.field_every": "30 min"})._outcome
    labels = viewer_data(outcome)["runs"][0]["labels"]
    assert len(outcome.solution.transient.history.frames) == 337
    assert (len(labels), labels[0], labels[-1]) == (60, "0 s", "7 d")
