"""Walk a DXF drawing and its blocks: which entities count, on which layer, and where they are placed."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

from ezdxf import document
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44, Vec3

from coldbridge.errors import CaseError
from coldbridge.geometry.dxf.curves import Piece, check_corners, paths_of
from coldbridge.i18n import translate

_READ = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "HATCH", "SOLID", "TRACE"}
_UNREAD = {"REGION", "3DSOLID", "BODY", "3DFACE", "MESH", "MLINE", "MPOLYGON", "ACAD_PROXY_ENTITY"}


class _Figure(NamedTuple):
    """One entity in its block's coordinates. Only a hatch has a style, or several paths."""

    layer: str
    paths: list[list[Piece]]
    hatch_style: int | None


def _in_draw_order(block: Any) -> list[Any]:
    """A SORTENTSTABLE gives some entities another handle to be sorted by, and 0 puts one on top."""
    if not (table := dict(block.get_redraw_order())):
        return list(block)
    return sorted(block, key=lambda entity: int(table.get(entity.dxf.handle, entity.dxf.handle), 16) or math.inf)


class Walker:
    """Lists the wanted entities with their placements. Each block is read once, however often it is used."""

    def __init__(self, source: document.Drawing, wanted: Callable[[str], bool], warnings: list[str]) -> None:
        self.wanted, self.warnings = wanted, warnings
        self.skipped: dict[str, None] = {}
        self.spellings = {layer.dxf.name.casefold(): layer.dxf.name for layer in source.layers}
        self.blocks: dict[tuple[str, str], list[tuple[_Figure, Matrix44]] | None] = {}

    def place(self, block: Any, inherited: str) -> list[tuple[_Figure, Matrix44]]:
        placed: list[tuple[_Figure, Matrix44]] = []
        for entity in _in_draw_order(block):
            kind = entity.dxftype()
            if kind not in {"INSERT", *_READ, *_UNREAD} or entity.dxf.invisible:
                continue
            name = self.spellings.setdefault(entity.dxf.layer.casefold(), entity.dxf.layer)
            layer = inherited if name == "0" else decode_dxf_unicode(name).encode(errors="replace").decode()
            if kind == "INSERT":
                placed += self._insert(entity, layer)
            elif not self.wanted(layer):
                self.skipped[layer] = None
            elif kind in _UNREAD or (kind == "POLYLINE" and entity.dxf.flags & (16 | 64)):
                self.warnings.append(translate('A {0} on layer "{1}" is ignored; explode it into lines.', kind, layer))
            else:
                if getattr(entity, "has_width", False):
                    self.warnings.append(
                        translate('Polyline widths on layer "{0}" are ignored; draw both faces.', layer)
                    )
                style = entity.dxf.hatch_style if kind == "HATCH" else None
                placed.append((_Figure(layer, paths_of(entity), style), Matrix44()))
            check_corners(2 * len(placed))
        return placed

    def _insert(self, insert: Any, layer: str) -> Iterator[tuple[_Figure, Matrix44]]:
        block, values = insert.block(), insert.dxf
        if block is None or block.block_record.is_xref:
            self.warnings.append(translate('Block "{0}" is not in the file and is ignored; bind it in.', values.name))
            return
        if (block.name, layer) not in self.blocks:
            self.blocks[block.name, layer] = None
            self.blocks[block.name, layer] = self.place(block, layer)
        contents = self.blocks[block.name, layer]
        if contents is None:
            raise CaseError(f'block "{block.name}" contains itself; remove that reference')
        if not contents:
            return
        if insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict():
            self.warnings.append(translate('The clipping of block "{0}" is ignored; all of it is read.', block.name))
        rows = max(values.row_count, 1) if values.row_spacing else 1
        columns = max(values.column_count, 1) if values.column_spacing else 1
        check_corners(2 * rows * columns * len(contents))
        for row, column in product(range(rows), range(columns)):
            offset = Vec3(column * values.column_spacing, row * values.row_spacing)
            shift = insert.ocs().to_wcs(offset.rotate_deg(values.rotation))
            placement = insert.matrix44() @ Matrix44.translate(*shift)
            yield from ((figure, matrix @ placement) for figure, matrix in contents)
