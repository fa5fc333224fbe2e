"""The files that a run writes."""

import logging
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from coldbridge.assessment.dynamic import time_series
from coldbridge.case.dotted_keys import walk_values
from coldbridge.climate.calendar import write_dates
from coldbridge.frozen import to_plain_data
from coldbridge.i18n import use_language
from coldbridge.output.csv_file import csv_text
from coldbridge.output.folder import replace_outputs
from coldbridge.output.json_file import json_text
from coldbridge.output.outcome import Outcome, Preview
from coldbridge.output.second_core import meanwhile


def write_outputs(
    outcome: Outcome, folder: Path, save_mesh: bool, script: str = "", may_fork: bool = False
) -> list[Path]:
    """Replace the earlier outputs in a folder, all or none. Return the path of every file, with the frames last.

    `script` is HTML that is added at the end of the report. With `may_fork`, a copy of this process loads matplotlib
    and draws, while this one loads VTK and writes the fields. That suits a command that ends afterwards.
    """
    case, solution = outcome.case, outcome.solution
    has_fields = solution.dimension > 1 or solution.transient is not None
    render = partial(_render_documents, outcome, script, has_fields, may_fork)
    with (
        meanwhile(render, may_fork and has_fields) as documents,
        replace_outputs(folder, case._files().values()) as staging,
        use_language(case.output.language),
        ThreadPoolExecutor(1) as worker,
    ):
        (staging / "results.json").write_bytes(json_text(outcome.figures).encode())
        background_jobs = []
        if has_fields:
            background_jobs = _write_fields(outcome, staging, save_mesh, worker)
        if save_mesh and solution.dimension == 1:
            logging.getLogger("coldbridge").warning("A layered wall has no mesh to save.")
        for name, content in documents().items():
            (staging / name).write_bytes(content)
        for job in background_jobs:
            job.result()
        names = [path.relative_to(staging) for path in staging.rglob("*") if path.is_file()]
    return [folder / name for name in sorted(names, key=lambda name: (len(name.parts), name))]


def _render_documents(outcome: Outcome, script: str, has_fields: bool, may_fork: bool) -> dict[str, bytes]:
    """Return the content of each file that needs matplotlib, by name: the pictures, the report and `view.py`."""
    from coldbridge.output import pictures  # noqa: PLC0415 (matplotlib)

    with use_language(outcome.case.output.language):
        documents = pictures.render_pictures(outcome, may_fork and has_fields, _load_report)
        from coldbridge.output.report import render_report  # noqa: PLC0415 (Jinja)

        documents["report.html"] = (render_report(outcome, documents) + script).encode()
        if has_fields:
            from coldbridge.output.fields.paraview import render_view  # noqa: PLC0415 (matplotlib)

            documents["view.py"] = render_view(outcome).encode()
    return documents


def _load_report() -> None:
    """Import Jinja and compile the report's templates, which takes longer than filling them in."""
    from coldbridge.output.report import compile_report  # noqa: PLC0415 (Jinja)

    compile_report()


def _write_fields(outcome: Outcome, folder: Path, save_mesh: bool, worker: Executor) -> list[Future[None]]:
    """Write the files that hold a mesh, and the history. Return the jobs that are still running.

    Compression releases the GIL, so the `worker` writes the fields while the caller goes on.
    """
    from coldbridge.output.fields import contours, grids, mesh  # noqa: PLC0415 (VTK)

    solution, jobs = outcome.solution, []
    if solution.transient:
        jobs.append(worker.submit(grids.write_transient, folder / "transient.pvd", solution.transient))
        (folder / "history.csv").write_bytes(_history_text(outcome).encode())
    if solution.dimension > 1:
        jobs.append(worker.submit(grids.write_steady, folder / "steady.vtu", outcome.on_mesh.field))
        contours.write_contours(folder, outcome)
    if save_mesh and solution.dimension > 1:
        mesh.write_mesh(folder / "mesh.msh", outcome)
    return jobs


def _history_text(outcome: Outcome) -> str:
    """Write `history.csv`: a row for each time of the run, s, and a column for each series, named by its dotted key."""
    history = to_plain_data(time_series(outcome.solution))
    columns = {"time": history.pop("times")}
    if start := outcome.solution.model.start:
        columns["date"] = write_dates(start, np.array(columns["time"]))
    columns |= dict(walk_values(history))
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def write_preview(preview: Preview, folder: Path) -> list[Path]:
    """Draw the geometry. Whatever else the folder holds stays as it is."""
    from coldbridge.output.pictures import draw_geometry  # noqa: PLC0415 (matplotlib)

    with use_language(preview.case.output.language), replace_outputs(folder, owner="check") as staging:
        (staging / "geometry.png").write_bytes(draw_geometry(preview).png())
    return [folder / "geometry.png"]
