import math
from itertools import pairwise

import ezdxf
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from coldbridge import limits
from coldbridge.errors import CaseError
from coldbridge.geometry.dxf.reading import read_dxf

DISC = 32 * math.sin(math.tau / 64)  # The area of a flattened unit circle.


def on(layer, **more):
    return {"dxfattribs": {"layer": layer, **more}}


def square(x, y, size):
    return [(x, y), (x + size, y), (x + size, y + size), (x, y + size)]


def add_square(space, x, y, size, layer="0"):
    space.add_lwpolyline(square(x, y, size), close=True, **on(layer))


def add_lines(space, points):
    for start, end in pairwise(points):
        space.add_line(start, end)


def areas(drawing):
    return [polygon.area for _, polygon in drawing.outlines]


def codes(drawing):
    return [warning.code for warning in drawing.warnings]


def everything(layer):
    return True


@pytest.fixture
def space():
    return ezdxf.new(units=4).modelspace()


@pytest.fixture
def read(space, tmp_path):
    def save_and_read(wanted=everything, scale=None):
        space.doc.saveas(tmp_path / "detail.dxf")
        return read_dxf(tmp_path / "detail.dxf", wanted, scale)

    return save_and_read


def test_only_wanted_layers_are_read_and_text_is_ignored(space, read):
    add_square(space, 0, 0, 10, "Wool")
    add_square(space, 20, 0, 5, "WOOL")
    space.add_line((0, 0), (5, 5), **on("axes"))
    space.add_text("note", **on("notes"))
    space.add_linear_dim((0, -5), (0, 0), (10, 0), **on("Wool")).render()
    drawing = read(lambda layer: layer == "Wool")
    assert [(layer, polygon.area) for layer, polygon in drawing.outlines] == [("Wool", 100), ("Wool", 25)]
    assert (drawing.skipped_layers, drawing.warnings) == (("axes",), ())


@pytest.mark.parametrize(("unit", "scale", "side"), [(1, None, 25.4), (6, None, 1e3), (6, 10, 10), (0, None, 1)])
def test_units(space, read, unit, scale, side):
    space.doc.units = unit
    add_square(space, 0, 0, 1)
    drawing = read(scale=scale)
    assert drawing.outlines[0][1].bounds == (0, 0, side, side)
    assert codes(drawing) == ([] if unit else ["no-drawing-unit"])


def test_a_file_with_no_header_is_not_taken_for_metres(tmp_path):
    tags = "0 SECTION 2 ENTITIES 0 CIRCLE 8 a 10 0 20 0 40 1 0 ENDSEC 0 EOF"
    (tmp_path / "bare.dxf").write_text(tags.replace(" ", "\n"))
    assert read_dxf(tmp_path / "bare.dxf", everything, None).outlines[0][1].bounds == (-1, -1, 1, 1)


def test_one_arc_gives_the_same_points_however_it_is_drawn(space, read):
    end, bulge = (10 * math.cos(2), 10 * math.sin(2)), math.tan(2 / 4)
    space.add_lwpolyline([(10, 0, bulge), (*end, 0)], "xyb", close=True, **on("a"))
    space.add_polyline2d([(*end, -bulge), (10, 0, 0)], "xyb", close=True, **on("b"))
    space.add_arc((0, 0), 10, 180 - math.degrees(2), 180, **on("c", extrusion=(0, 0, -1)))
    space.add_line((10, 0), end, **on("c"))
    edges = space.add_hatch(**on("d")).paths.add_edge_path()
    edges.add_arc((0, 0), 10, 0, math.degrees(2), ccw=False)
    edges.add_line((10, 0), end)
    drawing = read()
    assert [layer for layer, _ in drawing.outlines] == list("abcd")
    assert len({frozenset(polygon.exterior.coords) for _, polygon in drawing.outlines}) == 1
    assert areas(drawing)[0] == pytest.approx(50 * (2 - math.sin(2)), rel=4e-3)


def test_circles_ellipses_splines_and_solids(space, read):
    space.add_circle((0, 0), 10)
    space.add_ellipse((50, 0), (6, 8), 0.5)
    space.add_open_spline([(100, 0), (110, 20), (120, 0)], degree=2)
    space.add_line((100, 0), (120, 0))
    space.add_solid([(200, 0), (210, 0), (200, 10), (210, 10)])
    edges = space.add_hatch().paths.add_edge_path()
    edges.add_spline(control_points=[(300, 0), (310, 20), (320, 0)], degree=2)
    edges.add_ellipse((310, 0), (10, 0), 0.5, 180, 360)
    expected = [100 * DISC, 50 * DISC, 400 / 3, 100, 400 / 3 + 25 * DISC]
    assert areas(read()) == pytest.approx(expected, rel=3e-3)


def test_nested_loops_alternate(space, read):
    for margin in (2, 0, 1, 3, 1):
        add_square(space, margin, margin, 10 - 2 * margin)
    assert areas(read()) == [36 - 16, 100 - 64]


def test_loops_that_touch_or_overlap_are_filled(space, read):
    for corner in [(0, 0, 10), (0, 2, 3), (8, 8, 4)]:
        add_square(space, *corner)
    assert areas(read()) == [100, 9, 16]


@pytest.mark.parametrize(("style", "area"), [(0, 100 - 64 + 36), (1, 100 - 64), (2, 100)])
def test_a_hatch_and_its_boundaries_count_once(space, read, style, area):
    hatch = space.add_hatch()
    hatch.dxf.hatch_style = style
    for margin in range(3):
        hatch.paths.add_polyline_path(square(margin, margin, 10 - 2 * margin))
    add_square(space, 0, 0, 10)
    if style != 2:
        add_lines(space, [*square(1, 1, 8), (1, 1)])
    assert sum(areas(read())) == area


def test_a_hatch_may_fill_the_island_of_another(space, read):
    outer = space.add_hatch()
    outer.paths.add_polyline_path(square(0, 0, 10))
    outer.paths.add_polyline_path(square(1, 1, 8))
    space.add_hatch().paths.add_polyline_path(square(1, 1, 8))
    assert areas(read()) == [36, 64]


def test_a_crossed_outline_is_filled_with_a_warning(space, read):
    space.add_lwpolyline([(0, 0), (10, 10), (10, 0), (0, 10)], close=True)
    drawing = read()
    assert areas(drawing) == [25, 25]
    assert codes(drawing) == ["outline-crosses-itself"]
    assert "(5, 5) mm" in drawing.warnings[0]


def test_an_outline_within_another_is_painted_after_it(space, read):
    for layer, corner in {"screw": (0, 2, 2), "far": (50, 0, 1), "core": (0, 0, 10), "lap": (8, 8, 20)}.items():
        add_square(space, *corner, layer)
    assert [layer for layer, _ in read().outlines] == ["far", "core", "screw", "lap"]


def test_nested_mirrored_and_repeated_blocks(space, read):
    part = space.doc.blocks.new("part", base_point=(1, 0))
    add_square(part, 2, 0, 1)
    part.add_circle((1, 5), 1, **on("steel"))
    space.doc.blocks.new("pair").add_blockref("part", (10, 0), {"xscale": -2})
    space.add_blockref("pair", (0, 100), {"layer": "wool", "rotation": 90}).grid((1, 2), (0, 50))
    space.add_blockref("part", (5, 0), {"layer": "foam", "extrusion": (0, 0, -1)})
    assert [(layer, polygon.bounds) for layer, polygon in read().outlines] == [
        ("wool", (-1, 106, 0, 108)),
        ("steel", (-6, 108, -4, 112)),
        ("wool", (-1, 156, 0, 158)),
        ("steel", (-6, 158, -4, 162)),
        ("foam", (-7, 0, -6, 1)),
        ("steel", (-6, 4, -4, 6)),
    ]


def test_loose_lines_join_at_corners_and_midway(space, read):
    add_lines(space, [(0, 0), (10, 0), (10, 10), (0, 10), (0.005, 0.005)])
    add_lines(space, [(10.005, 2), (15, 2), (15, 6), (10.005, 6)])
    drawing = read()
    assert sorted(areas(drawing)) == pytest.approx([20, 100], abs=0.05)
    assert drawing.warnings == ()


def test_an_open_end_is_kept_and_comes_first(space, read):
    add_lines(space, [(3, 4), (10, 0), (10, 10), (3.02, 4.02)])
    add_square(space, 20, 0, 5)
    drawing = read()
    assert areas(drawing) == [25]
    assert drawing.open_lines["0"][0].coords[0] == (3, 4)


def test_what_is_not_read_is_reported(space, read):
    space.add_lwpolyline(square(0, 0, 5), close=True, **on("0", const_width=1))
    space.add_3dface(square(0, 0, 5))
    space.add_blockref("lost", (0, 0))
    drawing = read()
    assert codes(drawing) == ["ignored-width", "ignored-entity", "missing-block"]
    assert "3DFACE" in drawing.warnings[1] and '"lost"' in drawing.warnings[2]


def test_block_explosions_are_refused_unless_unwanted(space, read):
    add_square(space.doc.blocks.new("0"), 0, 0, 1)
    for level in range(1, 30):
        block = space.doc.blocks.new(str(level))
        for x in range(10):
            block.add_blockref(str(level - 1), (x, 0))
    space.add_blockref("29", (0, 0)).grid((30_000, 30_000), (1, 1))
    with pytest.raises(CaseError, match="corners"):
        read()
    assert read(lambda layer: False).skipped_layers == ("0",)


def test_a_block_that_contains_itself(space, read):
    space.doc.blocks.new("loop").add_blockref("loop", (1, 0))
    space.add_blockref("loop", (0, 0))
    with pytest.raises(CaseError, match="contains itself"):
        read()


@pytest.mark.parametrize(("limit", "message"), [("CORNERS", "corners"), ("DRAWING_FILE_BYTES", "MB")])
def test_limits(space, read, monkeypatch, limit, message):
    space.add_circle((0, 0), 1)
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(CaseError, match=message):
        read()


@pytest.mark.parametrize("form", ["binary", "cp1251", "cp1252", "utf-8", "utf-8-sig", "utf-16"])
def test_layer_names_in_any_encoding(tmp_path, form):
    source, path = ezdxf.new("R2000", units=4), tmp_path / "деталь.dxf"
    source.encoding = "cp1252" if form == "cp1252" else "cp1251"
    add_square(source.modelspace(), 0, 0, 20, "вата")
    source.saveas(path, fmt="bin" if form == "binary" else "asc")
    if form.startswith("utf"):
        path.write_text(path.read_text("cp1251"), form, newline="\r\n")
    drawing = read_dxf(path, everything, None)
    assert (drawing.outlines[0][0], areas(drawing), drawing.warnings) == ("вата", [400], ())


def test_spaces_at_the_ends_of_lines_change_nothing(space, tmp_path):
    path = tmp_path / "detail.dxf"
    add_square(space, 0, 0, 20)
    space.doc.saveas(path)
    path.write_text(path.read_text().replace("\n", " \n"))
    drawing = read_dxf(path, everything, None)
    assert (areas(drawing), drawing.warnings) == ([400], ())


def test_damage_is_repaired_but_numbers_are_not_guessed(space, tmp_path, capfd):
    path = tmp_path / "detail.dxf"
    add_square(space, 0, 0, 12.5)
    space.doc.saveas(path)
    text = path.read_text()
    path.write_text(text[: text.index("OBJECTS") + 8])
    drawing = read_dxf(path, everything, None)
    assert areas(drawing) == [12.5**2]
    assert "damaged" in drawing.warnings[0]
    path.write_text(text.replace("12.5", "12,5"))
    with pytest.raises(CaseError, match="12,5"):
        read_dxf(path, everything, None)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("data", "message"), [(None, "cannot read"), (b"AC1032\0", "DWG"), (b"hi\n", "DXF")])
def test_files_that_are_no_drawing(tmp_path, data, message):
    if data:
        (tmp_path / "detail.dxf").write_bytes(data)
    with pytest.raises(CaseError, match=message):
        read_dxf(tmp_path / "detail.dxf", everything, None)


@pytest.fixture(scope="module")
def sound_file(tmp_path_factory):
    path, source = tmp_path_factory.mktemp("fuzz") / "detail.dxf", ezdxf.new(units=4)
    space = source.modelspace()
    space.add_lwpolyline([(0, 0, 0.5), (9, 0, 0), (9, 9, 0)], "xyb", close=True)
    space.add_spline([(20, 0), (25, 5), (30, 0), (25, -5), (20, 0)])
    space.add_hatch().paths.add_edge_path().add_arc((4, 4), 2)
    add_lines(space, [*square(-5, -5, 50), (-5, -5)])
    source.blocks.new("part").add_circle((0, 0), 1)
    space.add_blockref("part", (5, 5)).grid((2, 2), (3, 3))
    source.saveas(path)
    return path, path.read_text().splitlines()


DAMAGE = st.sampled_from(["", "0", "-1", "nan", "1e300", "2000000000", "1e-300", "part", "7.5", "\n", "42"])


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(st.randoms(), st.lists(DAMAGE, min_size=1, max_size=3))
def test_any_damage_gives_valid_areas_or_a_clear_error(sound_file, random, damage):
    path, lines = sound_file[0], list(sound_file[1])
    places = range(lines.index("ENTITIES"), lines.index("OBJECTS"), 2)
    for junk in damage:
        lines[random.choice(places)] = junk
    path.write_text("\n".join(lines))
    try:
        drawing = read_dxf(path, everything, None)
    except CaseError as error:
        assert error.problems[0].file == str(path)
    else:
        for _, polygon in drawing.outlines:
            assert isinstance(polygon, shapely.Polygon) and polygon.is_valid and polygon.area > 0


def test_a_spline_with_too_many_control_points_is_refused(space, read):
    space.add_open_spline([(x, x % 2) for x in range(limits.SPLINE_CONTROL_POINTS + 1)])
    with pytest.raises(CaseError, match="control points; convert it to a polyline"):
        read()
