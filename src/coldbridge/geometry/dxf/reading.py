"""A DXF file is loaded, and the closed areas on each of its layers become polygons in mm."""

import codecs
import io
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from ezdxf import document, filemanagement, recover
from ezdxf.math import Matrix44

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.dxf.areas import JOIN, Sketch, layer_areas, painting_order
from coldbridge.geometry.dxf.blocks import BlockReader
from coldbridge.geometry.dxf.curves import check_corners, flatten
from coldbridge.geometry.regions.arcs import NO_ARCS
from coldbridge.i18n import Notice, translatable, translate

# Without a handler, ezdxf's remarks on a damaged file would be printed.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_UNITS = {
    1: (25.4, translatable("inches")),
    2: (304.8, translatable("feet")),
    4: (1, translatable("millimetres")),
    5: (10, translatable("centimetres")),
    6: (1e3, translatable("metres")),
    7: (1e6, translatable("kilometres")),
    9: (0.0254, translatable("mils")),
    10: (914.4, translatable("yards")),
    13: (1e-3, translatable("microns")),
    14: (100, translatable("decimetres")),
}
"""The size in mm and the name of each unit, by its code in the header variable $INSUNITS."""
_LEAST_TILT = 1e-3
"""A piece that rises in z by less than this share of its size is level but for round-off."""
_SMALLEST_DETAIL, _LARGEST_DETAIL = 5, 100_000
"""The likely sizes of a detail, mm: from a foil's edge to a floor on the ground."""
_THICKEST_DETAIL, _THIN_PART = 1500, 10
"""A detail is thinner than the first, mm, unless it holds ground. One with a part below the second is plausible."""


class Drawing(NamedTuple):
    """What the wanted layers of a drawing hold. Lengths are in mm."""

    outlines: tuple[tuple[str, shapely.Polygon], ...]
    """Each area with the name of its layer, in painting order."""
    open_lines: dict[str, list[shapely.LineString]]
    """The lines that close nothing. Every wanted layer that holds anything has an entry."""
    arcs: dict[str, Floats]
    """The chords that stand for curves, for the same layers."""
    skipped_layers: tuple[str, ...]
    """The layers that hold geometry and were not wanted."""
    warnings: tuple[Notice, ...]


def read_dxf(path: Path, is_wanted: Callable[[str], bool], millimetres_per_unit: float | None) -> Drawing:
    """Read the areas on the wanted layers. Without `millimetres_per_unit`, the file's own unit holds."""
    try:
        with np.errstate(all="ignore"):
            return _read(path, is_wanted, millimetres_per_unit)
    except CaseError as error:
        raise CaseError(Problem(str(error), file=str(path))) from None
    except Exception as error:  # On damaged data ezdxf raises errors of every kind, also long after loading.
        message = f"this is not a DXF file, or it is damaged ({str(error)[:200]!r}); save it as DXF again"
        raise CaseError(Problem(message, file=str(path))) from error


def _read(path: Path, is_wanted: Callable[[str], bool], scale: float | None) -> Drawing:
    warnings: list[Notice] = []
    source, unit_code = _load(path, warnings)
    unit_name = ""
    if scale is None and unit_code:
        if unit_code not in _UNITS:
            raise CaseError(f"the drawing's unit ($INSUNITS = {unit_code}) is not supported; set drawing.unit")
        scale, unit_name = _UNITS[unit_code]
    elif scale is None:
        warning = Notice(
            "no-drawing-unit",
            "The drawing states no unit, so its lengths were read as {unit:mm}. Set drawing.unit to its real unit.",
        )
        warnings.append(warning)
    to_millimetres = Matrix44.scale(scale or 1)

    reader = BlockReader(source, is_wanted, warnings)
    sketches: dict[str, list[Sketch]] = defaultdict(list)
    arcs: dict[str, list[Floats]] = defaultdict(list)
    corner_count = 0
    for order, (figure, placement) in enumerate(reader.read_block(source.modelspace(), "0")):
        layer, paths = figure.layer, []
        for path_pieces in figure.paths:
            pieces = [flatten(piece, placement @ to_millimetres) for piece in path_pieces]
            paths.append([piece.points for piece in pieces])
            arcs[layer] += [piece.arcs for piece in pieces if len(piece.arcs)]
            corner_count += 1 + sum(len(piece.points) - 1 for piece in pieces)
            check_corners(corner_count)
            if any(piece.rise > JOIN + _LEAST_TILT * np.ptp(piece.points, axis=0).max() for piece in pieces):
                warning = Notice(
                    "tilted-outline",
                    'Outlines on layer "{layer}" are tilted out of the xy plane, '
                    "and were read as seen from above. In your CAD program, put them into the xy plane.",
                    layer=layer,
                )
                warnings.append(warning)
        sketches[layer].append(Sketch(order, paths, figure.hatch_style))
    if not sketches and not reader.skipped_layers:
        raise CaseError(" ".join(["the drawing's model space holds no lines or areas to read.", *warnings]))

    areas, open_lines = [], {}
    for layer in sketches:
        closed, open_lines[layer] = layer_areas(layer, sketches[layer], warnings)
        areas += [(layer, area) for area in closed]
    outlines = painting_order(areas)
    if unit_name and outlines:
        warnings += _unit_warnings([outline for _, outline in outlines], scale or 1, unit_name)
    layer_arcs = {layer: np.vstack([NO_ARCS, *arcs[layer]]) for layer in sketches}
    return Drawing(outlines, open_lines, layer_arcs, tuple(reader.skipped_layers), tuple(dict.fromkeys(warnings)))


def _unit_warnings(outlines: list[shapely.Polygon], scale: float, unit_name: str) -> Iterator[Notice]:
    """Warn if the unit that the file states, of `scale` mm, gives the drawing an unlikely size."""
    size = np.ptp(np.reshape(shapely.total_bounds(outlines), (2, 2)), axis=0)
    thinnest = min(2 * outline.area / outline.length for outline in outlines)
    is_large = size.max() > _LARGEST_DETAIL or size.min() > _THICKEST_DETAIL
    if size.max() < _SMALLEST_DETAIL or (is_large and scale > 1 and thinnest > _THIN_PART):
        yield Notice(
            "unlikely-drawing-unit",
            "The file states that it is in {name}, which gives the unlikely size of {width:.5g} × {height:.5g mm}. "
            "Set drawing.unit to the unit that it was drawn in.",
            name=translate(unit_name),
            width=size[0],
            height=size[1],
        )


def _load(path: Path, warnings: list[Notice]) -> tuple[document.Drawing, int]:
    """Load the document, recovering it if it is damaged. Return it with the code of its unit, or 0 if it has none."""
    try:
        if path.stat().st_size > limits.DRAWING_FILE_BYTES:
            raise CaseError(f"the file is over {limits.DRAWING_FILE_BYTES / 1e6:g} MB; save the detail alone")
        data = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    except OSError as error:
        raise CaseError(f"cannot read the drawing: {error.strerror}; check the file's path") from None
    if data.startswith(b"AC10"):
        raise CaseError("this is a DWG file; save it as DXF")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode()
    is_binary = data.startswith(b"AutoCAD Binary DXF")
    if not is_binary:  # With a space after its name, ezdxf would pass over a whole section.
        data = b"\n".join(line.rstrip() for line in data.lstrip().splitlines())
    try:
        source = filemanagement.readfile(path) if is_binary else filemanagement.read(io.StringIO(_decode(data)))
    except Exception:
        _check_numbers(data)
        source, _ = recover.read(io.BytesIO(data))
        warning = Notice(
            "damaged-drawing",
            "The file is damaged, so parts of the drawing may be missing. "
            "Check the picture of the model, or save the file again in your CAD program.",
        )
        warnings.append(warning)
    # ezdxf gives a file with no header a default one, in metres.
    return source, source.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0


def _decode(data: bytes) -> str:
    """Decode a text file. Try UTF-8 first: an editor may have saved it so, whatever code page its header names."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        encoding = filemanagement.dxf_stream_info(io.StringIO(data.decode(errors="ignore"))).encoding
        return data.decode(encoding, errors="replace")


def _check_numbers(data: bytes) -> None:
    """Refuse a damaged coordinate, length or angle, which recovery would guess at: it would read 12,5 as 12."""
    for group_code, value in recover.bytes_loader(io.BytesIO(data)):
        try:
            if 10 <= group_code < 60:  # the codes of floating-point values
                float(value)
        except ValueError:
            text = value[:40].decode(errors="replace")
            raise CaseError(f"{text!r} stands where a number such as 0.5 belongs; correct it") from None
