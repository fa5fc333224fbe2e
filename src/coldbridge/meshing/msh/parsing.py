"""The bytes of a Gmsh file become points, blocks of elements and the names of their physical groups.

The layout is that of "MSH file format" in the Gmsh reference manual. meshio's reader is not used: it fails on MSH 4.1
saved with all elements, loses groups that are unnamed or share a name, prints to the terminal, and allocates as much
memory as a corrupt count or node number asks for.
"""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import meshio
import numpy as np
from numpy.typing import NDArray

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import CaseError
from coldbridge.i18n import Notice

DIMENSIONS = {"vertex": 0, "line": 1, "triangle": 2, "quad": 2, "tetra": 3, "hexahedron": 3, "wedge": 3, "pyramid": 3}
"""The dimension of each shape of element, by meshio's name for it."""
CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "hexahedron": 8, "wedge": 6, "pyramid": 5}
"""The number of corners of each shape. They come first among an element's nodes."""
_LAST_ELEMENT_TYPE = 19
"""Gmsh numbers its elements of first and second order from 1 up to this."""
_LARGEST_COORDINATE = 1e30
"""In the file's unit. No model is so large, and a product of several such coordinates is still a finite number."""

GroupNames = dict[tuple[int, int], str]
"""The names of the physical groups, by their dimension and number."""


class Block(NamedTuple):
    """Elements of one shape that belong to the same physical groups. `nodes` has a row for each element."""

    shape: str
    nodes: Integers
    groups: tuple[int, ...]


class _SectionReader:
    """A cursor over the numbers of one section. It never returns more than the file holds.

    A text section is first converted to binary, with every number as a float, so that both are read in one way.
    """

    def __init__(self, data: bytes, section: str, binary: bool, size_type: str) -> None:
        self.binary, self.position = binary, 0
        self.int_type, self.size_type = ("<i4", size_type) if binary else ("<f8", "<f8")
        self.damaged = ValueError(f"the numbers in ${section} do not match their counts")
        body = _section(data, section)
        try:
            self.body = body if binary else np.fromstring(body, "<f8", sep=" ").tobytes()
        except ValueError:
            raise ValueError(f"${section} holds something other than numbers such as 0.5") from None

    def take(self, count: int, dtype: Any = "<f8") -> NDArray[Any]:
        start = self.position
        self.position += count * np.dtype(dtype).itemsize
        if count < 0 or self.position > len(self.body):
            raise self.damaged
        return np.frombuffer(self.body, dtype, count, start)

    def integers(self, count: int) -> Integers:
        return self.take(count, self.int_type).astype(np.int64)

    def sizes(self, count: int) -> Integers:
        """Read integers that a binary file stores as `size_t`."""
        return self.take(count, self.size_type).astype(np.int64)

    def count(self) -> int:
        return int(self.sizes(1)[0])

    def leading_count(self) -> int:
        """Read the count that opens a section of MSH 2.2, which is text even in a binary file."""
        if not self.binary:
            return self.count()
        self.position = self.body.index(b"\n") + 1
        return int(self.body[: min(self.position, 20)])

    def remaining(self) -> int:
        """Count the integers that have not been read."""
        return (len(self.body) - self.position) // np.dtype(self.int_type).itemsize


def parse(data: bytes, warnings: list[Notice]) -> tuple[Floats, list[Block], GroupNames]:
    """Read the points, the blocks and the group names. The blocks' nodes are rows of the points."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode()
    # A binary file follows its header with the integer 1, which shows its byte order.
    header = re.search(rb"\$MeshFormat\s+([\d.]+)\s+([01])\s+([48])\s+(\x01\0\0\0)?", data)
    if header is None:
        raise CaseError("this is not a Gmsh mesh: it has no $MeshFormat; export it from Gmsh as .msh")
    version, binary, size_type = header[1].decode(), header[2] == b"1", f"<u{header[3].decode()}"
    if version not in ("2", "2.0", "2.1", "2.2", "4.1") or (binary and not header[4]):
        raise CaseError(f"this kind of MSH {version} is not supported; save it from Gmsh as version 4.1 or 2.2")
    if b"$PartitionedEntities" in data:
        raise CaseError("the mesh is partitioned; save it from Gmsh in one piece")
    if not binary and b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    nodes, elements = (_SectionReader(data, name, binary, size_type) for name in ("Nodes", "Elements"))
    if version == "4.1":
        groups = _entity_groups(_SectionReader(data, "Entities", binary, size_type)) if b"$Entities" in data else {}
        (numbers, points), blocks = _nodes_v4(nodes), list(_elements_v4(elements, groups))
    else:
        (numbers, points), blocks = _nodes_v2(nodes), list(_elements_v2(elements))
    for section in (nodes, elements):
        if section.remaining():
            raise section.damaged
    if not (abs(points) < _LARGEST_COORDINATE).all():
        raise ValueError("a coordinate in $Nodes is not a finite number")
    numbers, order = np.unique(numbers, return_index=True)
    if not 0 < len(numbers) == len(points):
        raise ValueError("$Nodes is empty or uses a node number twice")
    blocks = [block._replace(nodes=_node_rows(numbers, block.nodes)) for block in blocks if len(block.nodes)]
    return points[order], blocks, _group_names(data, warnings)


def _section(data: bytes, name: str) -> bytes:
    """Return what stands between $name and $Endname."""
    start = re.search(rb"\$%b[ \t]*\r?\n" % name.encode(), data)
    end = data.find(b"$End" + name.encode(), start.end()) if start else -1
    if start is None or end < 0:
        raise CaseError(f"section ${name} is missing or cut short; mesh the model in Gmsh and save it again")
    return data[start.end() : end]


def _node_rows(sorted_numbers: Integers, nodes: Integers) -> Integers:
    """Look up the nodes of elements among the file's node numbers, which may have gaps."""
    rows: Integers = np.searchsorted(sorted_numbers, nodes).clip(max=len(sorted_numbers) - 1)
    if len(unknown := nodes[sorted_numbers[rows] != nodes]):
        raise ValueError(f"an element uses node {unknown[0]}, which is not in $Nodes")
    return rows


def _group_names(data: bytes, warnings: list[Notice]) -> GroupNames:
    body = _section(data, "PhysicalNames") if b"$PhysicalNames" in data else b""
    try:
        text = body.decode()
    except UnicodeDecodeError:
        text = body.decode("cp1252", errors="replace")
        warning = Notice("mesh-names-encoding", "Group names were read as Windows-1252. Save the mesh file as UTF-8.")
        warnings.append(warning)
    rows = re.findall(r'^[ \t]*(\d)[ \t]+(\d+)[ \t]+"?([^"\r\n]*)', text, flags=re.MULTILINE)
    return {(int(dimension), int(number)): name.strip() for dimension, number, name in rows}


@cache
def _element_type(code: int) -> tuple[str, int]:
    """Return the shape and the number of nodes of one of Gmsh's element types."""
    if not 1 <= code <= _LAST_ELEMENT_TYPE:
        raise CaseError(f"element type {code} is not supported; save the mesh with elements of order 1 or 2")
    name = meshio.gmsh.gmsh_to_meshio_type[code]
    shape = name.rstrip("0123456789")
    return shape, int(name.removeprefix(shape) or CORNERS[shape])


def _nodes_v2(section: _SectionReader) -> tuple[Integers, Floats]:
    """Read the node numbers and the points of MSH 2.2."""
    records = section.take(section.leading_count(), [("number", section.int_type), ("point", "<f8", 3)])
    return records["number"].astype(np.int64), records["point"]


def _elements_v2(section: _SectionReader) -> Iterator[Block]:
    """Read the elements of MSH 2.2, and gather them by type and by physical group, which is their first tag.

    A text row holds: number, type, tag count, tags, nodes.
    A binary run of elements starts with: type, element count, tag count. Each of its rows holds: number, tags, nodes.
    """
    remaining = section.leading_count()
    values = section.integers(section.remaining())
    node_starts: dict[tuple[tuple[str, int], int], list[int]] = defaultdict(list)
    view, position = values.data, 0  # a memoryview gives single integers much faster than an array
    while remaining > 0 and position + 3 < len(view):
        first, second, tag_count = view[position : position + 3]
        code, count, tags_at = (first, second, 1) if section.binary else (second, 1, 0)
        element_type = _element_type(code)
        row_length = tags_at + tag_count + element_type[1]
        position += 3
        if tag_count < 0 or count < 0 or position + count * row_length > len(view):
            raise section.damaged
        for _ in range(count):
            group = view[position + tags_at] if tag_count else 0
            node_starts[element_type, group].append(position + tags_at + tag_count)
            position += row_length
        remaining -= count
    if remaining or position != len(view):
        raise section.damaged
    for ((shape, node_count), group), starts in node_starts.items():
        yield Block(shape, values[np.add.outer(starts, np.arange(node_count))], (abs(group),) if group else ())


def _entity_groups(section: _SectionReader) -> dict[tuple[int, int], tuple[int, ...]]:
    """Read the physical groups of each entity of MSH 4.1, by the entity's dimension and number."""
    groups = {}
    for dimension, count in enumerate(section.sizes(4)):
        for _ in range(count):
            entity = int(section.integers(1)[0])
            section.take(6 if dimension else 3)  # skip its bounding box
            groups[dimension, entity] = tuple(abs(section.integers(section.count())).tolist())
            section.integers(section.count() if dimension else 0)  # skip its boundary
    return groups


def _nodes_v4(section: _SectionReader) -> tuple[Integers, Floats]:
    """Read the node numbers and the points of MSH 4.1, without their parametric coordinates."""
    numbers: list[Integers] = [np.empty(0, dtype=np.int64)]
    points = [np.empty((0, 3))]
    for _ in range(section.sizes(4)[0]):
        dimension, _, parametric = section.integers(3).tolist()
        count, width = section.count(), 3 + (dimension if parametric else 0)
        numbers.append(section.sizes(count))
        points.append(section.take(count * width).reshape(count, width)[:, :3])
    return np.concatenate(numbers), np.concatenate(points)


def _elements_v4(section: _SectionReader, groups: dict[tuple[int, int], tuple[int, ...]]) -> Iterator[Block]:
    """Read the elements of MSH 4.1. Each row holds the element's number and then its nodes."""
    for _ in range(section.sizes(4)[0]):
        dimension, entity, code = section.integers(3).tolist()
        shape, node_count = _element_type(code)
        table = section.sizes(section.count() * (1 + node_count)).reshape(-1, 1 + node_count)
        yield Block(shape, table[:, 1:], groups.get((dimension, entity), ()))
