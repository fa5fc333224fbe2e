"""The commands for a DXF drawing, which list its layers and start a case from it."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

from coldbridge.case.shapes import SIDES, DrawingImport
from coldbridge.cli import display, tables
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.drawing import LayerSurvey, Survey, survey_drawing
from coldbridge.geometry.regions.region import FillNames
from coldbridge.i18n import format_number
from coldbridge.output.summary.parts import Table, add_unit

_KNOWN_NAMES = FillNames({}, SIDES, ())
"""The names that a new case knows: the library's materials, inside and outside."""
_AIR_MARGIN = 10
"""The distance, mm, by which a guessed region of air reaches past the drawing. Any positive one would do."""


def layers(file: Path, unit: str | None) -> None:
    """Print a table of a drawing's layers."""
    drawing = survey_drawing(DrawingImport.model_validate({"file": file, "unit": unit}))
    display.print_warnings(drawing.warnings)
    rows = []
    for layer in drawing.layers:
        area = format_number(layer.area if layer.outlines else None, ",.1f mm²")
        open_length = format_number(layer.open_length or None, ",.1f mm")
        extents = [" to ".join(format_number(end, ".6g mm") for end in ends) for ends in layer.bounds.T.round(3)]
        fill = _KNOWN_NAMES.fill(layer.name)
        rows.append((layer.name, str(layer.outlines), area, open_length, *extents, fill.name if fill else "–"))
    lengths = [add_unit(name, "mm") for name in ("Open lines", "x", "y")]
    heads = ("Layer", "Outlines", add_unit("Area", "mm²"), *lengths, "Matches")
    tables.print_table(Table(heads, rows, numeric=(1, 2, 3, 4, 5)), indent=0)
    display.console.print()
    display.print_line(f'To start a case from it: coldbridge new drawing CASE.toml --from "{file}"')


def starter(source: Path, file: Path, unit: str | None) -> str:
    """Return the text of a case `file` for a drawing. A layer gets a material only if it has that material's name."""
    drawing = survey_drawing(DrawingImport.model_validate({"file": source, "unit": unit}))
    if not any(layer.outlines for layer in drawing.layers):
        raise CaseError(Problem("has no closed outline; `coldbridge layers` shows what it holds", file=str(source)))
    display.print_warnings(drawing.warnings)
    try:
        path = Path(os.path.relpath(source, file.absolute().parent))
    except ValueError:  # The drawing is on another drive.
        path = source.absolute()
    window = "x = [{:z.6g}, {:z.6g}], y = [{:z.6g}, {:z.6g}]".format(*drawing.bounds.T.ravel())
    lines = [
        "# A 2D detail from a drawing. See it with: coldbridge check THIS-FILE",
        "# Lengths are in mm and temperatures in °C.",
        f"title = {_quote(source.stem)}",
        *_guess_air_regions(drawing),
        "\n[drawing]",
        f"file = {_quote(path.as_posix())}",
        f'unit = "{unit}"' if unit else '# unit = "mm"  # in place of the drawing\'s own',
        f"# crop = {{ {window} }}  # keeps a window",
        '# voids = "air"  # fills each enclosed void',
        "\n[drawing.layers]  # Give each layer a material or an environment. One that has none is left out.",
        *map(_layer_line, drawing.layers),
        "\n[materials]  # W/(m·K); other names come from `coldbridge materials`",
        "# own-board = { conductivity = 0.035 }",
        "\n[environments]  # °C, m²·K/W, %",
        "inside = { temperature = 20, surface_resistance = 0.13, relative_humidity = 50 }",
        "outside = { temperature = -10, surface_resistance = 0.04 }",
    ]
    return "\n".join(lines) + "\n"


def _quote(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _layer_line(layer: LayerSurvey) -> str:
    """Write a layer's line of `[drawing.layers]`. It is a comment unless the layer's name says what fills it."""
    remark = f"{layer.area:,.0f} mm²" if layer.outlines else "open lines only"
    fill = _KNOWN_NAMES.fill(layer.name)
    if fill and (layer.outlines or not fill.solid):
        return f"{_quote(layer.name)} = {_quote(fill.name)}  # {remark}"
    return f'# {_quote(layer.name)} = ""  # {remark}'


def _guess_air_regions(drawing: Survey) -> Iterator[str]:
    """Yield the lines of `regions`. Each side that no layer names gets the air beside one of the two long faces."""
    named = {fill.name for fill in (_KNOWN_NAMES.fill(layer.name) for layer in drawing.layers) if fill}
    if named >= set(SIDES):
        return
    low, high = drawing.bounds
    across = int(high[1] - low[1] <= high[0] - low[0])  # the axis along which the drawing is thinner
    along = (low[1 - across], high[1 - across])
    middle = (low[across] + high[across]) / 2
    halves = (low[across] - _AIR_MARGIN, middle), (middle, high[across] + _AIR_MARGIN)
    yield "\n# These regions of air are a guess: check which side is which. The drawing's solids cover them."
    yield '# A face may also be given its air by a line: { environment = "inside", line = [[x, y], [x, y]] }'
    yield "regions = ["
    for side, half in zip(SIDES, halves, strict=True):
        x, y = (along, half) if across else (half, along)
        if side not in named:
            yield '  {{ environment = "{}", x = [{:z.10g}, {:z.10g}], y = [{:z.10g}, {:z.10g}] }},'.format(side, *x, *y)
    yield "]"
