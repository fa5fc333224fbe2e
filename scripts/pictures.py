"""Draw the manual's pictures again: python scripts/pictures.py."""

import re
import tempfile
import tomllib
from functools import partial
from pathlib import Path

import numpy as np

import coldbridge
from coldbridge.analysis import preview
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.grid import Grid
from coldbridge.output.pictures.canvas import Canvas
from coldbridge.output.pictures.materials import material_keys
from coldbridge.output.pictures.meshed.arrangement import Inset, draw_rows
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.view import View
from coldbridge.solving.model import ignore_progress
from coldbridge.studies.remedies.report import write_remedies
from coldbridge.studies.remedies.run import find_remedies

DOCS = Path(__file__).resolve().parents[1] / "docs"
TONGUE = {"length": 15, "thickness": 10, "inset": 6}
JOINTS = {
    "butt": {"fold": 15},
    "tongue-and-groove": {"tongue": TONGUE},
    "hidden-fix": {"tongue": TONGUE, "nose": {"length": 40, "thickness": 10, "clearance": 8}},
    "side-lap": {"fold": 15},
}
EXAMPLES = {
    "section": ("heavy-i-beam", "section"),
    "gallery/roof-panel": ("roof-panel", "assembly"),
    "gallery/balcony": ("balcony", "section"),
    "gallery/dark-panel": ("dark-panel", "history"),
    "gallery/panel-in-fire": ("panel-in-fire", "section"),
}
"""For each picture in docs/, the example case and which of its pictures to take."""


def draw_joints() -> bytes:
    """Draw the materials of each kind of joint, and return the PNG data."""
    base = coldbridge.load_case(DOCS.parent / "cases/panel-joint.toml")
    insets = []
    for kind, keys in JOINTS.items():
        changes = {"panel.joint": {"kind": kind, "gap": 3, "seal": {"material": "epdm", "depth": 6}, **keys}}
        changes |= {"panel.core.thickness": 60, "panel.skin.thickness": 1}
        if kind == "side-lap":
            changes["panel.ribs"] = {"height": 25, "pitch": 250, "base_width": 60, "crest_width": 25}
        meshed = preview(base.with_values(changes)).geometry
        cut = Slicer(meshed, Grid(Space(meshed.mesh, 1))).section
        window = np.array([[-60, 0], [60, cut.bounds[1, 1]]])
        if kind == "butt":
            cut = cut.across_the_joint(90)
        insets.append(Inset(kind, cut, window, partial(View.paint_materials, media=meshed.physics.media)))
    canvas = Canvas(bottom_margin=0.1)
    draw_rows(canvas, insets)
    canvas.legend(material_keys(meshed.physics.media))
    return canvas.png()


def main() -> None:
    (DOCS / "joints.png").write_bytes(draw_joints())
    tutorial_case = re.findall(r"```toml\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.DOTALL)[0]
    case = coldbridge.Case(**tomllib.loads(tutorial_case))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_remedies(find_remedies(case, (), None, ignore_progress), folder)
        (DOCS / "remedies.png").write_bytes((folder / "remedies.png").read_bytes())
        coldbridge.run(case, folder)
        (DOCS / "tutorial.png").write_bytes((folder / "section.png").read_bytes())
        for name, (stem, picture) in EXAMPLES.items():
            coldbridge.run(DOCS.parent / "cases" / f"{stem}.toml", folder)
            (DOCS / f"{name}.png").write_bytes((folder / f"{picture}.png").read_bytes())


if __name__ == "__main__":
    main()
