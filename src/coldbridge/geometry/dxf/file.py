"""Read the closed areas of a DXF drawing, layer by layer, as polygons in mm."""

import codecs
import io
import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from ezdxf import document, filemanagement, recover
from ezdxf.math import Matrix44

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.dxf.areas import JOIN, Sketch, layer_areas, painting_order
from coldbridge.geometry.dxf.blocks import Walker
from coldbridge.geometry.dxf.curves import check_corners, flatten
from coldbridge.geometry.regions.arcs import NO_ARCS
from coldbridge.i18n import translatable, translate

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
"""By value of $INSUNITS: in mm, and in words."""
_TILT = 1e-3
"""Of a figure's size; a smaller rise is round-off."""


@dataclass(frozen=True)
class Drawing:
    """Lengths are in mm."""

    outlines: tuple[tuple[str, shapely.Polygon], ...]
    """Layer names with their areas, in painting order."""
    open_lines: dict[str, list[shapely.LineString]]
    """For each wanted layer that holds anything: those that close nothing."""
    arcs: dict[str, Floats]
    """For each such layer: the chords that stand for curves."""
    skipped_layers: tuple[str, ...]
    """Layers that hold geometry and were not wanted."""
    unit: tuple[float, str] | None
    """The one that the file states, if it was used: in mm, and in words."""
    warnings: tuple[str, ...]


def read_dxf(path: Path, wanted: Callable[[str], bool], millimetres_per_unit: float | None) -> Drawing:
    """Read the areas on the wanted layers. Without `millimetres_per_unit`, the file's own unit holds."""
    try:
        with np.errstate(all="ignore"):
            return _read(path, wanted, millimetres_per_unit)
    except CaseError as error:
        raise CaseError(Problem(str(error), file=str(path))) from None
    except Exception as error:  # On damaged data ezdxf raises errors of every kind, also long after loading.
        message = f"this is not a DXF file, or it is damaged ({str(error)[:200]!r}); save it as DXF again"
        raise CaseError(Problem(message, file=str(path))) from error


def _read(path: Path, wanted: Callable[[str], bool], scale: float | None) -> Drawing:
    warnings: list[str] = []
    source, code = _load(path, warnings)
    if scale is None and code and code not in _UNITS:
        raise CaseError(f"the drawing's unit ($INSUNITS = {code}) is not supported; set drawing.unit")
    if scale is None and not code:
        warnings.append(translate("The drawing states no unit, so mm is assumed; set drawing.unit to be sure."))
    unit = _UNITS.get(code) if scale is None else None
    to_millimetres = Matrix44.scale(unit[0] if unit else scale or 1)

    walker = Walker(source, wanted, warnings)
    layers: dict[str, list[Sketch]] = defaultdict(list)
    arcs: dict[str, list[Floats]] = defaultdict(list)
    corners = 0
    for order, (figure, matrix) in enumerate(walker.place(source.modelspace(), "0")):
        paths = []
        for pieces in figure.paths:
            flat = [flatten(piece, matrix @ to_millimetres) for piece in pieces]
            paths.append([piece.points for piece in flat])
            arcs[figure.layer] += [piece.arcs for piece in flat if len(piece.arcs)]
            corners += 1 + sum(len(points) - 1 for points in paths[-1])
            check_corners(corners)
            if any(piece.rise > JOIN + _TILT * np.ptp(piece.points, axis=0).max() for piece in flat):
                message = translate(
                    'Outlines on layer "{0}" are tilted, and read as seen from above; flatten them.', figure.layer
                )
                warnings.append(message)
        layers[figure.layer].append(Sketch(order, paths, figure.hatch_style))
    if not layers and not walker.skipped:
        raise CaseError(" ".join(["the drawing's model space holds no lines or areas to read.", *warnings]))
    found = {layer: layer_areas(layer, sketches, warnings) for layer, sketches in layers.items()}
    areas = sorted(((area, layer) for layer in layers for area in found[layer][0]), key=lambda pair: pair[0].order)
    return Drawing(
        painting_order([(layer, area.polygon) for area, layer in areas]),
        {layer: found[layer][1] for layer in layers},
        {layer: np.vstack([NO_ARCS, *arcs[layer]]) for layer in layers},
        tuple(walker.skipped),
        unit and (unit[0], translate(unit[1])),
        tuple(dict.fromkeys(warnings)),
    )


def _load(path: Path, warnings: list[str]) -> tuple[document.Drawing, int]:
    """Give the document and its $INSUNITS, 0 if it states none."""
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
    binary = data.startswith(b"AutoCAD Binary DXF")
    if not binary:  # With a space after its name, ezdxf would pass over a whole section.
        data = b"\n".join(line.rstrip() for line in data.lstrip().splitlines())
    try:
        source = filemanagement.readfile(path) if binary else filemanagement.read(io.StringIO(_decode(data)))
    except Exception:
        _check_numbers(data)
        source, _ = recover.read(io.BytesIO(data))
        warnings.append(translate("The drawing is damaged and was read as far as possible; check the section picture."))
    # ezdxf gives a file with no header a default one, in metres.
    return source, source.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0


def _decode(data: bytes) -> str:
    """Try UTF-8 first: an editor may have saved the file so, whatever code page its header names."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        encoding = filemanagement.dxf_stream_info(io.StringIO(data.decode(errors="ignore"))).encoding
        return data.decode(encoding, errors="replace")


def _check_numbers(data: bytes) -> None:
    """Refuse a damaged coordinate, length or angle, which recovery would guess at: 12,5 as 12."""
    for code, value in recover.bytes_loader(io.BytesIO(data)):
        if 10 <= code < 60:
            try:
                float(value)
            except ValueError:
                text = value[:40].decode(errors="replace")
                raise CaseError(f"{text!r} stands where a number such as 0.5 belongs; correct it") from None
