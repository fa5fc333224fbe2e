"""Which files a run writes."""

import logging
from pathlib import Path

from coldbridge.output.folder import replace_outputs, write_atomically
from coldbridge.output.history_file import history_text
from coldbridge.output.json_file import json_text
from coldbridge.output.levels import departure, isotherm_levels
from coldbridge.output.outcome import Outcome, Preview
from coldbridge.output.pictures import geometry_picture, pictures_of
from coldbridge.output.report import render_report

# The writers of fields are imported where they are needed, so that a layered wall loads no VTK and no solver.


def write_outputs(outcome: Outcome, folder: Path, save_mesh: bool) -> list[Path]:
    """Replace the folder's earlier outputs, whole or not at all. Gives every file, the frames last."""
    with replace_outputs(folder, outcome.case._files().values()) as staging:
        (staging / "results.json").write_bytes(json_text(outcome.figures).encode())
        if outcome.solution.dimension > 1:
            _write_steady(outcome, staging)
        if outcome.frames:
            from coldbridge.output.field_files import write_transient

            (staging / "history.csv").write_bytes(history_text(outcome).encode())
            write_transient(staging / "transient.pvd", *outcome.frames)
        if save_mesh:
            _write_mesh(outcome, staging)
        pictures = pictures_of(outcome)
        for name, picture in pictures.items():
            (staging / name).write_bytes(picture)
        (staging / "report.html").write_bytes(render_report(outcome, pictures).encode())
        names = [path.relative_to(staging) for path in staging.rglob("*") if path.is_file()]
    return [folder / name for name in sorted(names, key=lambda name: (len(name.parts), name))]


def write_preview(preview: Preview, folder: Path) -> list[Path]:
    """Draw the geometry. Whatever else the folder holds stays as it is."""
    path = folder / "geometry.png"
    write_atomically(path, geometry_picture(preview))
    return [path]


def _write_steady(outcome: Outcome, folder: Path) -> None:
    from coldbridge.output.contour_files import write_flags, write_isotherms
    from coldbridge.output.field_files import write_steady

    field = outcome.steady_field
    assert field
    asked, low, high = outcome.case.output.isotherms, field.temperature.min(), field.temperature.max()
    levels = isotherm_levels(asked, low, high)
    if outcome.case.output.given("isotherms") and (why := departure(asked, low, high)):
        logging.getLogger("coldbridge").warning("output.isotherms: %s", why)
    write_steady(folder / "steady.vtu", field)
    write_isotherms(folder / "isotherms.vtp", field, levels)
    write_flags(folder / "flags.vtp", outcome.flags)


def _write_mesh(outcome: Outcome, folder: Path) -> None:
    if outcome.case.layers or (result := outcome.solution.on_mesh) is None:
        logging.getLogger("coldbridge").warning("A layered wall has no mesh to save.")
        return
    from coldbridge.output.mesh_file import write_mesh

    write_mesh(folder / "mesh.msh", result.model, outcome.case)
