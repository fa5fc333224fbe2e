"""`output.up`, and the bars that lie within concrete."""

import io
import json
import re

import numpy as np
import pytest
from builders import case_of, slab
from PIL import Image

import coldbridge
from coldbridge.analysis import preview
from coldbridge.fem.discretisation.space import Space
from coldbridge.output.fields.paraview import render_view
from coldbridge.output.pictures import draw_geometry
from coldbridge.output.pictures.meshed.embedded import embedded_cells
from coldbridge.output.pictures.meshed.oblique import camera_for
from coldbridge.output.pictures.meshed.slicing import slice_space
from coldbridge.output.pictures.png import encode_png
from coldbridge.output.viewer import viewer_data

MATERIALS = {"stone": {"conductivity": 2}, "render": {"conductivity": 1}, "bar": {"conductivity": 50}}
BLOCK = [
    {"environment": "inside", "x": [0, 200], "y": [-50, 0], "z": [0, 200]},
    {"environment": "outside", "x": [0, 200], "y": [100, 150], "z": [0, 200]},
    {"material": "stone", "x": [0, 200], "y": [0, 100], "z": [0, 200]},
]
BAR = {"material": "bar", "x": [20, 180], "y": [40, 56], "z": [90, 106]}


def checked(*regions):
    return preview(case_of(regions=[*BLOCK, *regions], materials=MATERIALS))


@pytest.mark.parametrize(
    ("up", "x_points", "y_points"),
    [
        (None, (1, 0), (0, 1)),
        ("z", (1, 0), (0, 1)),
        ("-y", (-1, 0), (0, -1)),
        ("x", (0, 1), (-1, 0)),
        ("-x", (0, -1), (1, 0)),
    ],
)
def test_a_section_is_turned_alike_everywhere(up, x_points, y_points):
    results = coldbridge.run(case_of(regions=slab(), output={"up": up} if up else {}))
    on_paper = np.transpose([x_points, y_points])
    section = results.plot().axes[1]
    assert np.sign([*np.diff(section.get_xlim()), *np.diff(section.get_ylim())]).tolist() == on_paper.sum(1).tolist()
    size = np.abs(on_paper) @ np.ptp(results.field().points[:, :2], axis=0)
    assert np.ptp([section.get_xlim(), section.get_ylim()], axis=1) == pytest.approx(size, abs=0.1 * size.max())
    viewer = viewer_data(results._outcome)
    assert viewer["turning"] == on_paper.tolist()
    assert viewer["size"] == pytest.approx(size)
    assert json.loads(re.search(r'"up": (\[.*?\])', render_view(results._outcome))[1]) == [*on_paper[1], 0]


@pytest.mark.parametrize(("up", "upward"), [("y", (0, 1, 0)), ("-x", (-1, 0, 0)), ("z", (0, 0, 1))])
@pytest.mark.parametrize("normal", [(1, 0, 0), (0, -1, 0), (0, 0, 1)])
def test_a_plumb_line_hangs_straight_and_the_surface_faces_the_eye(up, upward, normal):
    camera = camera_for(np.array(normal, float), np.array([[0, 0, 0], [100, 100, 900.0]]), up)
    across, height, _ = camera @ upward
    assert across == pytest.approx(0)
    assert height > 0.5
    assert camera[2] @ normal > 0
    assert np.linalg.det(camera) == pytest.approx(1)


@pytest.mark.parametrize(
    ("part", "is_embedded"),
    [
        (BAR, True),
        (BAR | {"material": "render"}, True),
        (BAR | {"x": [0, 200], "z": [0, 8]}, True),  # halved by a plane of symmetry
        (BAR | {"y": [100, 116]}, False),  # on the face
        ({"material": "render", "x": [0, 200], "y": [40, 60], "z": [0, 200]}, False),  # a layer
    ],
)
def test_what_is_embedded(part, is_embedded):
    mesh = checked(part).geometry.mesh
    materials = np.array(mesh.materials)[mesh.parts]
    found = embedded_cells(mesh, materials != "", materials != "bar")
    assert set(materials[found]) == ({part["material"]} if is_embedded else set())


def test_a_bar_shows_through_concrete_and_its_render():
    def dark_pixels(*regions):
        images = draw_geometry(checked(*regions)).figure().axes[0].images
        layers = [Image.fromarray(np.asarray(image.get_array())) for image in images]
        for layer in layers[1:]:
            layers[0].alpha_composite(layer)
        pixels = np.asarray(layers[0])
        return ((pixels[..., :3].max(axis=2) < 165) & (pixels[..., 3] == 255)).sum()

    render = {"material": "render", "x": [0, 200], "y": [0, 10], "z": [0, 200]}
    assert dark_pixels(render, BAR) > 2000 + dark_pixels(render)


@pytest.mark.parametrize(
    "part",
    [
        BAR,
        {"material": "bar", "polygon": [[20, 20], [90, 30], [50, 70]], "z": [50, 150]},
        {"material": "bar", "rod": {"from": [40, 30, 60], "to": [160, 70, 140], "diameter": 30}},
    ],
)
def test_a_slice_has_the_area_of_the_block(part):
    space = Space(checked(part).geometry.mesh, 2)
    for normal, area in enumerate([0.02, 0.04, 0.02]):
        plane = slice_space(space, normal, 0.0543)
        points = plane.interpolate(space.points)
        corners = np.delete(points, normal, axis=1)[plane.triangles]
        assert points[:, normal] == pytest.approx(0.0543)
        assert np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2 == pytest.approx(area)


def test_pillow_reads_the_png():
    pixels = np.random.default_rng(0).integers(0, 256, (7, 5, 4), np.uint8)
    image = Image.open(io.BytesIO(encode_png(pixels, 150)))
    assert (np.asarray(image) == pixels).all()
    assert image.info["dpi"] == pytest.approx((150, 150), abs=0.02)
