"""What the commands for a DXF drawing do: list its layers, and start a case from it."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

from coldbridge.case.shapes import SIDES, DrawingImport
from coldbridge.cli.display import console, literal, warn
from coldbridge.cli.tables import print_table
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.region import Names
from coldbridge.geometry.survey import LayerSurvey, Survey, survey
from coldbridge.output.summary.parts import Table

_KNOWN = Names({}, SIDES, ())


def layers(file: Path, unit: str | None) -> None:
    found = survey(DrawingImport.model_validate({"file": file, "unit": unit}))
    for warning in found.warnings:
        warn(warning)
    rows = [
        (
            layer.name,
            str(layer.outlines),
            f"{layer.area:,.1f}" if layer.outlines else "–",
            f"{layer.open_length:,.1f}" if layer.open_length else "–",
            *(f"{low:z.6g} to {high:z.6g}" for low, high in layer.bounds.T.round(3)),
            fill.name if (fill := _KNOWN.fill(layer.name)) else "–",
        )
        for layer in found.layers
    ]
    heads = ("Layer", "Outlines", "Area, mm²", "Open lines, mm", "x, mm", "y, mm", "Matches")
    print_table(Table(heads, rows, numeric=(1, 2, 3, 4, 5)), indent=0)
    console.print()
    console.print(literal(f'To start a case from it: coldbridge new drawing CASE.toml --from "{file}"'))


def starter(source: Path, file: Path, unit: str | None) -> str:
    """The text of a case that names each layer. It gives no layer a material that the drawing does not name."""
    found = survey(DrawingImport.model_validate({"file": source, "unit": unit}))
    if not any(layer.outlines for layer in found.layers):
        raise CaseError(Problem("has no closed outline; `coldbridge layers` shows what it holds", file=str(source)))
    for warning in found.warnings:
        warn(warning)
    try:
        path = Path(os.path.relpath(source, file.absolute().parent))
    except ValueError:  # on another drive
        path = source.absolute()
    lines = [
        "# A 2D detail from a drawing. See it with: coldbridge check THIS-FILE",
        "# Lengths are in mm and temperatures in °C.",
        f"title = {_quoted(source.stem)}",
        *_airs(found),
        "",
        "[drawing]",
        f"file = {_quoted(path.as_posix())}",
        f'unit = "{unit}"' if unit else '# unit = "mm"  # in place of the drawing\'s own',
        "# crop = {{ x = [{:z.6g}, {:z.6g}], y = [{:z.6g}, {:z.6g}] }}  # keeps a window".format(
            *found.bounds.T.ravel()
        ),
        '# voids = "air"  # fills each enclosed void',
        "",
        "[drawing.layers]  # Give each layer a material or an environment. One that has none is left out.",
        *map(_entry, found.layers),
        "",
        "[materials]  # W/(m·K); other names come from `coldbridge materials`",
        "# own-board = { conductivity = 0.035 }",
        "",
        "[environments]  # °C, m²·K/W, %",
        "inside = { temperature = 20, surface_resistance = 0.13, relative_humidity = 50 }",
        "outside = { temperature = -10, surface_resistance = 0.04 }",
    ]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _entry(layer: LayerSurvey) -> str:
    remark = f"{layer.area:,.0f} mm²" if layer.outlines else "open lines only"
    if (fill := _KNOWN.fill(layer.name)) and (layer.outlines or not fill.solid):
        return f"{_quoted(layer.name)} = {_quoted(fill.name)}  # {remark}"
    return f'# {_quoted(layer.name)} = ""  # {remark}'


def _airs(found: Survey) -> Iterator[str]:
    """For each side that the drawing lacks, the air beside one of its two long faces."""
    named = {fill.name for layer in found.layers if (fill := _KNOWN.fill(layer.name))}
    if named >= set(SIDES):
        return
    low, high = found.bounds
    across = int(high[1] - low[1] <= high[0] - low[0])
    middle, along = (low[across] + high[across]) / 2, (low[1 - across], high[1 - across])
    yield ""
    yield "# The airs are a guess: check which side is which. They lie under the drawing's solids."
    yield '# A face may also be given its air by a line: { environment = "inside", line = [[x, y], [x, y]] }'
    yield "regions = ["
    for side, depth in zip(SIDES, ((low[across] - 10, middle), (middle, high[across] + 10)), strict=True):
        x, y = (along, depth) if across else (depth, along)
        if side not in named:
            yield '  {{ environment = "{}", x = [{:z.10g}, {:z.10g}], y = [{:z.10g}, {:z.10g}] }},'.format(side, *x, *y)
    yield "]"
