"""From the bytes of a Gmsh file to points, blocks of elements and the names of their groups.

meshio's reader will not do: it fails on MSH 4.1 saved with all elements, loses groups that are unnamed or
share a name, prints, and allocates whatever a corrupt count or node number asks for.
"""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import meshio
import numpy as np
from numpy.typing import NDArray

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import CaseError
from coldbridge.i18n import translate

# Dimension, corners, and the edges in the order of Gmsh's second-order nodes.
SHAPES = {
    "vertex": (0, 1, ""),
    "line": (1, 2, "01"),
    "triangle": (2, 3, "01 12 20"),
    "quad": (2, 4, "01 12 23 30"),
    "tetra": (3, 4, "01 12 20 30 32 31"),
    "hexahedron": (3, 8, "01 03 04 12 15 23 26 37 45 47 56 67"),
    "wedge": (3, 6, "01 02 03 12 14 25 34 35 45"),
    "pyramid": (3, 5, "01 03 04 12 14 23 24 34"),
}


@dataclass(frozen=True)
class Block:
    """Elements of one shape that belong to the same physical groups."""

    shape: str
    nodes: Integers
    groups: tuple[int, ...]

    @property
    def dimension(self) -> int:
        return SHAPES[self.shape][0]


Names = dict[tuple[int, int], str]
"""Physical names by dimension and number."""


class _Numbers:
    """The numbers of one section, text or binary. It never hands out more than the file holds."""

    def __init__(self, data: bytes, section: str, binary: bool, size_type: str) -> None:
        self.section, self.binary, self.size_type = section, binary, size_type
        self.body, self.position = _section(data, section), 0
        self.damaged = ValueError(f"the numbers in ${section} do not match their counts")
        try:
            self.text = np.empty(0) if binary else np.fromstring(self.body, sep=" ")
        except ValueError:
            raise ValueError(f"${section} holds something other than numbers such as 0.5") from None

    def take(self, count: int, kind: Any = "<f8") -> NDArray[Any]:
        start = self.position
        self.position += count * (np.dtype(kind).itemsize if self.binary else 1)
        if count < 0 or self.position > len(self.body if self.binary else self.text):
            raise self.damaged
        if self.binary:
            return np.frombuffer(self.body, kind, count, start)
        return self.text[start : self.position]

    def integers(self, count: int, kind: str = "<i4") -> Integers:
        return self.take(count, kind).astype(np.int64)

    def sizes(self, count: int) -> Integers:
        return self.integers(count, self.size_type)

    def count(self) -> int:
        return int(self.sizes(1)[0])

    def leading_count(self) -> int:
        """Read the count that opens a section of MSH 2.2, which is text even in a binary file."""
        if not self.binary:
            return self.count()
        self.position = self.body.index(b"\n") + 1
        return int(self.body[: min(self.position, 20)])

    def left(self) -> int:
        """Count the integers that are not yet taken."""
        return (len(self.body) - self.position) // 4 if self.binary else len(self.text) - self.position

    def finish(self) -> None:
        if self.left():
            raise self.damaged


def _section(data: bytes, name: str) -> bytes:
    start = re.search(rb"\$%b[ \t]*\r?\n" % name.encode(), data)
    end = data.find(b"$End" + name.encode(), start.end()) if start else -1
    if start is None or end < 0:
        raise CaseError(f"section ${name} is missing or cut short; mesh the model in Gmsh and save it again")
    return data[start.end() : end]


def parse(data: bytes, warnings: list[str]) -> tuple[Floats, list[Block], Names]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode()
    header = re.search(rb"\$MeshFormat\s+([\d.]+)\s+([01])\s+([48])\s+(\x01\0\0\0)?", data)
    if header is None:
        raise CaseError("this is not a Gmsh mesh: it has no $MeshFormat; export it from Gmsh as .msh")
    version, binary, size_type = header[1].decode(), header[2] == b"1", f"<u{header[3].decode()}"
    if version not in ("2", "2.0", "2.1", "2.2", "4.1") or (binary and not header[4]):
        raise CaseError(f"this kind of MSH {version} is not read; save it from Gmsh as version 4.1 or 2.2")
    if b"$PartitionedEntities" in data:
        raise CaseError("the mesh is partitioned; save it from Gmsh in one piece")
    if not binary and b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    nodes, elements = (_Numbers(data, name, binary, size_type) for name in ("Nodes", "Elements"))
    if version == "4.1":
        groups = _entity_groups(_Numbers(data, "Entities", binary, size_type)) if b"$Entities" in data else {}
        (numbers, points), blocks = _nodes_4(nodes), list(_elements_4(elements, groups))
    else:
        (numbers, points), blocks = _nodes_2(nodes), list(_elements_2(elements))
    nodes.finish()
    elements.finish()
    if not (abs(points) < 1e30).all():
        raise ValueError("a coordinate in $Nodes is not a finite number")
    order = np.argsort(numbers)
    numbers, points = numbers[order], points[order]
    if not len(numbers) or (np.diff(numbers) == 0).any():
        raise ValueError("$Nodes is empty or uses a node number twice")
    for index, block in enumerate(blocks):
        rows = np.searchsorted(numbers, block.nodes).clip(max=len(numbers) - 1)
        if len(unknown := block.nodes[numbers[rows] != block.nodes]):
            raise ValueError(f"an element uses node {unknown[0]}, which is not in $Nodes")
        blocks[index] = replace(block, nodes=rows)
    return points, [block for block in blocks if len(block.nodes)], _physical_names(data, warnings)


def _physical_names(data: bytes, warnings: list[str]) -> Names:
    body = _section(data, "PhysicalNames") if b"$PhysicalNames" in data else b""
    try:
        text = body.decode()
    except UnicodeDecodeError:
        text = body.decode("cp1252", errors="replace")
        warnings.append(translate("The mesh's group names are not UTF-8 and were read as Windows-1252."))
    found = re.findall(r'^[ \t]*(\d)[ \t]+(\d+)[ \t]+"?([^"\r\n]*)', text, flags=re.MULTILINE)
    return {(int(dimension), int(number)): name.strip() for dimension, number, name in found}


def _element_type(code: int) -> tuple[str, int]:
    """Give the shape and the number of nodes of one of Gmsh's element types."""
    if not 1 <= code <= 19:
        raise CaseError(f"element type {code} is not read; save the mesh with elements of order 1 or 2")
    name = meshio.gmsh.gmsh_to_meshio_type[code]
    shape = name.rstrip("0123456789")
    return shape, int(name.removeprefix(shape) or SHAPES[shape][1])


def _nodes_2(numbers: _Numbers) -> tuple[Integers, Floats]:
    count = numbers.leading_count()
    if numbers.binary:
        records = numbers.take(count, [("number", "<i4"), ("point", "<f8", 3)])
        return records["number"].astype(np.int64), records["point"]
    table = numbers.take(4 * count).reshape(-1, 4)
    return table[:, 0].astype(np.int64), table[:, 1:]


def _elements_2(numbers: _Numbers) -> Iterator[Block]:
    left = numbers.leading_count()
    values = numbers.integers(numbers.left())
    widths: dict[int, int] = {}
    starts: dict[tuple[int, int], list[int]] = defaultdict(list)
    view, position = values.data, 0
    while left > 0 and position + 3 < len(view):
        # Text rows are: number, type, tag count, tags, nodes. Binary rows share a header.
        first, second, tags = view[position : position + 3]
        code, repeats, skip = (first, second, 1) if numbers.binary else (second, 1, 0)
        if code not in widths:
            widths[code] = _element_type(code)[1]
        position += 3
        if tags < 0 or repeats < 0 or position + repeats * (skip + tags + widths[code]) > len(view):
            raise numbers.damaged
        for _ in range(repeats):
            starts[code, view[position + skip] if tags else 0].append(position + skip + tags)
            position += skip + tags + widths[code]
        left -= repeats
    if left or position != len(view):
        raise numbers.damaged
    for (code, group), rows in starts.items():
        shape, width = _element_type(code)
        yield Block(shape, values[np.add.outer(rows, np.arange(width))], (abs(group),) if group else ())


def _entity_groups(numbers: _Numbers) -> dict[tuple[int, int], tuple[int, ...]]:
    groups = {}
    for dimension, count in enumerate(numbers.sizes(4)):
        for _ in range(count):
            entity = int(numbers.integers(1)[0])
            numbers.take(6 if dimension else 3)  # Its bounding box.
            groups[dimension, entity] = tuple(abs(numbers.integers(numbers.count())).tolist())
            numbers.integers(numbers.count() if dimension else 0)  # Its boundary.
    return groups


def _nodes_4(numbers: _Numbers) -> tuple[Integers, Floats]:
    tags: list[Integers] = [np.empty(0, dtype=np.int64)]
    points = [np.empty((0, 3))]
    for _ in range(numbers.sizes(4)[0]):
        dimension, _, parametric = numbers.integers(3).tolist()
        count, width = numbers.count(), 3 + (dimension if parametric else 0)
        tags.append(numbers.sizes(count))
        points.append(numbers.take(count * width).reshape(count, width)[:, :3])
    return np.concatenate(tags), np.concatenate(points)


def _elements_4(numbers: _Numbers, groups: dict[tuple[int, int], tuple[int, ...]]) -> Iterator[Block]:
    for _ in range(numbers.sizes(4)[0]):
        dimension, entity, code = numbers.integers(3).tolist()
        shape, width = _element_type(code)
        table = numbers.sizes(numbers.count() * (1 + width)).reshape(-1, 1 + width)
        yield Block(shape, table[:, 1:], groups.get((dimension, entity), ()))
