"""Pictures of layered walls, 2D models and transients, and what all pictures have in common."""

import io
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from output.sample_cases import AIRS, LAYERS, MATERIALS, PANEL, PLAIN_FLUX, STRIP, case_of, slab, solved

import coldbridge
from coldbridge.analysis import preview
from coldbridge.i18n import environment_name, use_language
from coldbridge.output.palette import FLAG_COLOURS
from coldbridge.output.pictures import draw_geometry, render_pictures
from coldbridge.output.pictures.meshed import stream
from coldbridge.output.pictures.meshed.gallery import render_thumbnail
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.surface_chart import arc_lengths, chain_segments
from coldbridge.output.pictures.scale import Scale

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture
def texts(monkeypatch):
    """Collect all that is written on the pictures, and fail if any of it is covered or cut off."""
    collected, draw = [], FigureCanvasAgg.draw

    def draw_and_check(canvas):
        draw(canvas)
        figure = canvas.figure
        artists = [*figure.texts, *(text for axes in figure.axes for text in axes.texts)]
        boxes = [(artist.get_text(), artist.get_window_extent().padded(-1.5)) for artist in artists]
        assert not [(first, second) for (first, a), (second, b) in combinations(boxes, 2) if a.overlaps(b)]
        assert not [text for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
        collected.extend(text for text, _ in boxes)

    monkeypatch.setattr(FigureCanvasAgg, "draw", draw_and_check)
    return collected


def outcome_of(name=None, **keys):
    return (coldbridge.run(case_of(name, **keys)) if keys else solved(name))._outcome


def pixels(picture):
    return imread(io.BytesIO(picture))[:, :, :3]


def stream_of(outcome):
    return stream.stream_function(outcome.solution.on_mesh.steady, outcome.on_mesh.field.grid)


def test_a_section_shows_materials_limits_and_flags(texts):
    outcome = outcome_of("strip")
    picture = pixels(render_pictures(outcome)["section.png"])
    coldest = outcome.figures.steady.environments["inside"].min_surface_temperature
    assert {"steel", "foam", "0 °C", "−10", "dew point 12.0 °C", f"coldest {coldest:.1f} °C"} <= set(texts)
    for kind, colour in FLAG_COLOURS.items():
        is_shown = (np.abs(picture - to_rgb(colour)).max(axis=2) < 0.01).sum() > 300
        assert is_shown == any(flag.kind == kind for flag in outcome.flags)


def test_each_distinct_bridge_has_one_close_up(texts):
    lined = STRIP | {"at": [320], "liner": {"material": "foam", "thickness": 20, "width": 40}}
    members = [STRIP | {"at": [80, 160]}, STRIP | {"at": [240]}, lined]
    render_pictures(outcome_of(panel=PANEL | {"reinforcement": members, "joint": {"gap": 4, "fold": 15}}))
    assert [text for text in texts if text[1:3] == ": "] == ["A: 1 mm strip", "B: 1 mm strip with liner", "C: joint"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bricks", {"Around the coldest point", "steel", "foam", "0 °C"}),
        ("prisms", {"Surface temperature, °C", "steel", "0 °C"}),
        ("layers", {"2: 100 mm foam, λ = 0.04 W/(m·K)", f"{20 - 0.13 * PLAIN_FLUX:.1f} °C", "dew point 12.0 °C"}),
        ("cooling", {"probe =core", "dew point", "time, min", "W/m"}),
    ],
)
def test_each_kind_of_picture_says_what_it_shows(texts, name, expected):
    render_pictures(outcome_of(name))
    assert expected <= set(texts)


@pytest.mark.parametrize("name", ["strip", "bricks", "layers"])
def test_a_preview_names_materials_environments_and_probes(texts, name):
    draw_geometry(preview(case_of(name, probes={"here": [20, 25, 20][: 2 + (name == "bricks")]}))).png()
    assert {"foam", "here", "outside, −20 °C, Rs = 0.04 m²·K/W"} <= set(texts)


def test_a_wall_with_a_heat_source_shows_its_solved_profile(texts):
    outcome = outcome_of(layers=LAYERS, materials=MATERIALS | {"foam": {"conductivity": 0.04, "heat_source": 500}})
    render_pictures(outcome)
    assert f"{outcome.solution.readings.surfaces['inside'].lowest:.1f} °C" in texts


def test_a_wall_names_its_sides_in_the_language_of_the_picture(texts):
    outcome, unsolved = outcome_of("layers"), preview(case_of("layers"))
    with use_language("de"):
        render_pictures(outcome)
        draw_geometry(unsolved).png()
        outside = environment_name("outside")
    assert outside != "outside"
    assert {outside, f"{outside} −20 °C"} <= set(texts)


def test_names_are_text(texts):
    name = r"вата $\oops{$ 墙"
    layers = [{"material": name, "thickness": 100}]
    render_pictures(outcome_of(title="$x^$ " * 100, layers=layers, materials={name: {"conductivity": 0.04}}))
    assert r"вата $\oops{$ □" in texts
    assert texts[0].endswith("…")


def test_a_block_shows_its_routes(texts):
    voids = {"size": [30, 20], "rows": 2, "per_row": 2, "staggered": True, "material": "foam"}
    outcome = outcome_of(block={"width": 100, "depth": 80, "material": "brick", "voids": voids})
    render_pictures(outcome)
    assert len([text for text in texts if text.startswith("route")]) == len(outcome.figures.block.routes) > 0


def test_weather_is_shown_by_date(texts, tmp_path):
    (tmp_path / "log.csv").write_text("time,air\n2025-01-30 00:00,0\n2025-01-31 00:00,-30\n2025-02-01 00:00,0\n")
    outside = AIRS["outside"] | {"temperature": {"file": str(tmp_path / "log.csv"), "column": "air"}}
    run = {"initial_temperature": "steady", "duration": "2 d"}
    airs = {"inside": AIRS["inside"] | {"relative_humidity": 88}, "outside": outside}
    outcome = outcome_of(layers=LAYERS, environments=airs, transient=run)
    render_pictures(outcome)
    assert any(text.startswith("coldest: 17.6 °C on 31 Jan") for text in texts)
    assert any(text.startswith(f"condensation: {outcome.figures.transient.flags[0].hours:.3g} h") for text in texts)


def test_one_temperature_everywhere_draws_no_lines(texts):
    render_pictures(outcome_of("plain", environments=dict.fromkeys(AIRS, AIRS["inside"])))
    assert "foam" in texts
    assert not [text for text in texts if "apart" in text]


@pytest.mark.parametrize("most_nodes", [0, 10**6])
def test_the_stream_function_counts_the_heat_that_passes(monkeypatch, most_nodes):
    monkeypatch.setattr(stream, "_MOST_NODES", most_nodes)
    plain, values = outcome_of("plain"), stream_of(outcome_of("plain"))
    assert values.max() - values == pytest.approx(PLAIN_FLUX * plain.on_mesh.field.grid.space.points[:, 0], abs=1e-4)
    bridged = outcome_of("strip")
    flow = bridged.solution.readings.surfaces["inside"].heat_flow
    assert np.ptp(stream_of(bridged)) == pytest.approx(flow, rel=0.02)


def test_there_is_no_stream_function_where_heat_appears_within():
    pipe = {"environment": "inside", "x": [40, 60], "y": [20, 30]}
    assert stream_of(outcome_of(regions=slab(pipe))) is None
    heated = MATERIALS | {"foam": {"conductivity": 0.04, "heat_source": 100}}
    assert stream_of(outcome_of(regions=slab(), materials=heated)) is None


def test_a_corner_unrolls_in_order():
    points = np.array([[0, 0], [0, 30], [40, 0], [10, 0]], float)
    (chain,) = chain_segments(np.array([[3, 2], [0, 1], [3, 0]]), points)
    assert chain.tolist() == [1, 0, 3, 2]
    assert arc_lengths([points[chain]])[0].tolist() == [0, 30, 40, 70]


def test_a_cut_along_the_face_of_a_bridge_goes_through_the_bridge():
    outcome = outcome_of("bricks")
    cut = Slicer(outcome.on_mesh.meshed, outcome.on_mesh.field.grid).cut_through(np.array([50, 0, 10]), normal=2)
    assert dict(zip(cut.material_names, np.bincount(cut.materials, cut.areas), strict=True)) == pytest.approx(
        {"steel": 20 * 58, "foam": 80 * 50}
    )


def test_a_thumbnail_is_coloured_from_air_to_air():
    outcome = outcome_of("plain")
    picture, airs = pixels(render_thumbnail(outcome)), sorted(outcome.sides.airs.values())
    assert picture.shape == (360, 480, 3)
    # A little over a quarter of the way up, the foam is in the band from 8 to 9 °C.
    assert picture[265, 260] == pytest.approx(Scale.covering(np.array(airs)).colours(np.array(8.5))[:3], abs=0.02)


def test_threads_draw_the_same_and_leave_matplotlib_as_it_was():
    outcome, settings = outcome_of("bricks"), matplotlib.rcParams.copy()
    with ThreadPoolExecutor(3) as pool:
        pictures = set(pool.map(lambda _: render_thumbnail(outcome), range(3)))
    assert pictures == {render_thumbnail(outcome)}
    assert matplotlib.rcParams.copy() == settings


@pytest.mark.parametrize("length", [None, 100])
def test_a_liner_of_the_cores_own_material_is_outlined_and_named(texts, length):
    liner = {"material": "foam", "thickness": 10, "width": 60}
    panel = PANEL | {"reinforcement": [STRIP | {"liner": liner}], "length": length}
    draw_geometry(preview(case_of(panel=panel))).png()
    assert "liner" in texts
