"""The entities of a DXF drawing and of its blocks: which of them count, on which layer, and where they are placed."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

from ezdxf import document
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44, Vec3

from coldbridge.errors import CaseError
from coldbridge.geometry.dxf.curves import Piece, check_corners, paths_of, to_block_coordinates
from coldbridge.i18n import Notice

_READABLE = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "HATCH", "SOLID", "TRACE"}
_UNREADABLE = {"REGION", "3DSOLID", "BODY", "3DFACE", "MESH", "MLINE", "MPOLYGON", "ACAD_PROXY_ENTITY"}
"""These entities may hold geometry, and get a warning. All other kinds, such as text, are passed over in silence."""


class _Figure(NamedTuple):
    """One entity in its own coordinates. Only a hatch has a style, or several paths."""

    layer: str
    paths: list[list[Piece]]
    hatch_style: int | None


def _in_draw_order(block: Any) -> list[Any]:
    """Sort a block's entities. Its SORTENTSTABLE may give one another handle to be sorted by, and 0 puts it on top."""
    if not (handles := dict(block.get_redraw_order())):
        return list(block)
    return sorted(block, key=lambda entity: int(handles.get(entity.dxf.handle, entity.dxf.handle), 16) or math.inf)


class BlockReader:
    """A reader of the wanted entities and their placements. Each block is read once, however often it is used."""

    def __init__(self, source: document.Drawing, is_wanted: Callable[[str], bool], warnings: list[Notice]) -> None:
        self.is_wanted = is_wanted
        self.warn = warnings.append
        self.skipped_layers: dict[str, None] = {}
        self.spellings = {layer.dxf.name.casefold(): layer.dxf.name for layer in source.layers}
        self.contents: dict[tuple[str, str], list[tuple[_Figure, Matrix44]] | None] = {}
        """The figures of each block, by its name and the layer that it is inserted on. None while it is being read."""

    def read_block(self, block: Any, inherited_layer: str) -> list[tuple[_Figure, Matrix44]]:
        """List a block's figures, each with the matrix that places it. Those on layer 0 take the inherited layer."""
        figures: list[tuple[_Figure, Matrix44]] = []
        for entity in _in_draw_order(block):
            kind = entity.dxftype()
            if kind not in {"INSERT", *_READABLE, *_UNREADABLE} or entity.dxf.invisible:
                continue
            name = self.spellings.setdefault(entity.dxf.layer.casefold(), entity.dxf.layer)
            layer = inherited_layer if name == "0" else decode_dxf_unicode(name).encode(errors="replace").decode()
            if kind == "INSERT":
                figures += self._read_insert(entity, layer)
            elif not self.is_wanted(layer):
                self.skipped_layers[layer] = None
            elif kind in _UNREADABLE or (kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)):
                warning = Notice(
                    "ignored-entity",
                    'An entity of type {kind} on layer "{layer}" cannot be read, and is ignored. '
                    "In your CAD program, explode it into lines and arcs, or draw it again as a closed polyline.",
                    kind=kind,
                    layer=layer,
                )
                self.warn(warning)
            else:
                style = entity.dxf.hatch_style if kind == "HATCH" else None
                figures.append((_Figure(layer, paths_of(entity), style), to_block_coordinates(entity)))
                if getattr(entity, "has_width", False):
                    warning = Notice(
                        "ignored-width",
                        'Polylines on layer "{layer}" have a width, but only their centre lines were read. '
                        "Draw each such part as a closed outline with both of its faces.",
                        layer=layer,
                    )
                    self.warn(warning)
            check_corners(2 * len(figures))
        return figures

    def _read_insert(self, insert: Any, layer: str) -> Iterator[tuple[_Figure, Matrix44]]:
        """Yield the figures of an inserted block, for each copy in the insert's grid."""
        block, attributes = insert.block(), insert.dxf
        name = attributes.name if block is None else block.name
        if block is None or block.block_record.is_xref:
            warning = Notice(
                "missing-block",
                'Block "{name}" is not stored in this file, so it is left out. '
                "If it is an external reference, bind it to the drawing in your CAD program.",
                name=name,
            )
            self.warn(warning)
            return
        if (name, layer) not in self.contents:
            self.contents[name, layer] = None
            self.contents[name, layer] = self.read_block(block, layer)
        figures = self.contents[name, layer]
        if figures is None:
            raise CaseError(f'block "{name}" contains itself; remove that reference')
        if not figures:
            return
        if insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict():
            warning = Notice(
                "ignored-clipping",
                'Block "{name}" is clipped, but all of it was read. '
                "In your CAD program, explode the block and delete the parts that the clipping hides.",
                name=name,
            )
            self.warn(warning)
        rows = max(attributes.row_count, 1) if attributes.row_spacing else 1
        columns = max(attributes.column_count, 1) if attributes.column_spacing else 1
        check_corners(2 * rows * columns * len(figures))
        for row, column in product(range(rows), range(columns)):
            offset = Vec3(column * attributes.column_spacing, row * attributes.row_spacing)
            shift = insert.ocs().to_wcs(offset.rotate_deg(attributes.rotation))
            placement = insert.matrix44() @ Matrix44.translate(*shift)
            yield from ((figure, matrix @ placement) for figure, matrix in figures)
