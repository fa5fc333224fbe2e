"""The files that a run writes."""

import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from coldbridge.deferred import Deferred
from coldbridge.i18n import use_language
from coldbridge.output.folder import replace_outputs
from coldbridge.output.history_file import history_text
from coldbridge.output.json_file import json_text
from coldbridge.output.outcome import Outcome, Preview
from coldbridge.output.pictures import draw_geometry, render_pictures
from coldbridge.output.report import render_report

if TYPE_CHECKING:
    from coldbridge.output import fields
else:
    fields = Deferred("coldbridge.output.fields")


def write_outputs(outcome: Outcome, folder: Path, save_mesh: bool, script: str = "") -> list[Path]:
    """Replace the earlier outputs in a folder, all or none. Return the path of every file, with the frames last.

    `script` is HTML that is added at the end of the report.
    """
    case, solution = outcome.case, outcome.solution
    with (
        replace_outputs(folder, case._files().values()) as staging,
        use_language(case.output.language),
        ThreadPoolExecutor(1) as worker,
    ):
        (staging / "results.json").write_bytes(json_text(outcome.figures).encode())
        # Compression releases the GIL, so a second thread writes the fields while this one draws the pictures.
        background_jobs = []
        if solution.transient:
            background_jobs.append(worker.submit(fields.write_transient, staging / "transient.pvd", solution.transient))
            (staging / "history.csv").write_bytes(history_text(outcome).encode())
        if solution.dimension > 1:
            background_jobs.append(worker.submit(fields.write_steady, staging / "steady.vtu", outcome.on_mesh.field))
            fields.write_contours(staging, outcome)
        if solution.dimension > 1 or solution.transient:
            fields.write_view(staging / "view.py", outcome)
        if save_mesh and solution.dimension > 1:
            fields.write_mesh(staging / "mesh.msh", outcome)
        elif save_mesh:
            logging.getLogger("coldbridge").warning("A layered wall has no mesh to save.")
        pictures = render_pictures(outcome)
        for name, picture in pictures.items():
            (staging / name).write_bytes(picture)
        (staging / "report.html").write_bytes((render_report(outcome, pictures) + script).encode())
        for job in background_jobs:
            job.result()
        names = [path.relative_to(staging) for path in staging.rglob("*") if path.is_file()]
    return [folder / name for name in sorted(names, key=lambda name: (len(name.parts), name))]


def write_preview(preview: Preview, folder: Path) -> list[Path]:
    """Draw the geometry. Whatever else the folder holds stays as it is."""
    with use_language(preview.case.output.language), replace_outputs(folder, owner="check") as staging:
        (staging / "geometry.png").write_bytes(draw_geometry(preview).png())
    return [folder / "geometry.png"]
