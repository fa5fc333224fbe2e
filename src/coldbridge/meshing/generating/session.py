"""Safe use of gmsh, which is one global state."""

import math
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import ColdbridgeError, SolveError

try:
    import gmsh as gmsh
    import pygmsh as pygmsh
except OSError as missing:
    raise SolveError(
        f"gmsh cannot load a system library ({missing}). On Debian or Ubuntu run: sudo apt-get install "
        "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libfontconfig1 "
        "libxinerama1 libx11-6 libgomp1"
    ) from None

_LOCK = threading.Lock()
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Mesh.Algorithm": 6,  # Frontal-Delaunay
    "Mesh.ElementOrder": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromPoints": 0,
    # Otherwise the short end of a thin skin would make the whole skin fine.
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.LcIntegrationPrecision": 1e-2,
}
_GMSH_SIMPLICES = {2: 2, 3: 4}
"""gmsh's type numbers of the linear triangle and the linear tetrahedron, by dimension."""
_SAME_MEASURE, _FLAT_CELL = 1e-6, 1e-14
"""The relative slack on an entity's area or volume, and the least measure of a cell, mm² or mm³: both for round-off."""


@contextmanager
def session(options: Mapping[str, float]) -> Iterator[None]:
    """Open an empty gmsh model, for one thread at a time. A caller's own model and options survive it."""
    with _LOCK:
        is_borrowed = bool(gmsh.isInitialized())
        if not is_borrowed:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
            _restore_signals()
        callers_options = {name: gmsh.option.getNumber(name) for name in [*_OPTIONS, *options]}
        callers_model = gmsh.model.getCurrent()
        try:
            for name, value in {**_OPTIONS, **options}.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("coldbridge")
            yield
        except (ColdbridgeError, MemoryError):
            raise
        except Exception as error:  # gmsh raises nothing more specific
            raise SolveError(f"meshing failed: {' '.join(str(error).split())}") from error
        finally:
            if is_borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(callers_model)
                for name, value in callers_options.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()


def _restore_signals() -> None:
    """Set the signal handlers again that gmsh resets without telling Python. Only the main thread can do so."""
    if threading.current_thread() is threading.main_thread():
        for number in {signal.SIGTERM, getattr(signal, "SIGPIPE", signal.SIGTERM)}:
            if (handler := signal.getsignal(number)) is not None:
                signal.signal(number, handler)


def grade(sizes: Iterable[tuple[int, float]], largest: float) -> None:
    """Let the size of the cells grow away from some points, each given as its tag and the size there, mm.

    The size grows by the distance, since cubic elements stay accurate while each is as large as its distance from a
    corner. Sizes are rounded to powers of two, so that a few of gmsh's fields serve all the points.
    """
    points_by_size: dict[float, list[int]] = {}
    for point, size in sizes:
        if size < largest / 2:
            points_by_size.setdefault(2.0 ** round(np.log2(size)), []).append(point)
    field, ramps = gmsh.model.mesh.field, []
    for size, points in points_by_size.items():
        distance = field.add("Distance")
        field.setNumbers(distance, "PointsList", points)
        ramps.append(field.add("Threshold"))
        settings = {"InField": distance, "SizeMin": size, "SizeMax": largest, "DistMin": 0, "DistMax": largest - size}
        for name, value in settings.items():
            field.setNumber(ramps[-1], name, value)
    if ramps:
        least = field.add("Min")
        field.setNumbers(least, "FieldsList", ramps)
        field.setAsBackgroundMesh(least)


def generate(dimension: int, expected: Mapping[int, float]) -> tuple[Floats, Integers]:
    """Return the points and cells. Check each entity's `expected` area or volume, since gmsh can fail silently."""
    gmsh.model.mesh.generate(dimension)
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(tags.max(initial=0)) + 1, dimension))
    points[tags] = coordinates.reshape(-1, 3)[:, :dimension]
    blocks = []
    for entity, measure in expected.items():
        nodes = gmsh.model.mesh.getElementsByType(_GMSH_SIMPLICES[dimension], entity)[1]
        cells = nodes.astype(np.int64).reshape(-1, dimension + 1)
        blocks.append(cells)
        measures = np.abs(np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])) / math.factorial(dimension)
        if abs(measures.sum() - measure) > _SAME_MEASURE * measure or measures.min(initial=1) < _FLAT_CELL:
            corner = ", ".join(f"{along:.6g}" for along in gmsh.model.getBoundingBox(dimension, entity)[:dimension])
            raise SolveError(
                f"the mesh of the region near ({corner}) mm covers {measures.sum():.6g} of its {measure:.6g} "
                f"mm{'²³'[dimension - 2]}, or has flat cells; look for slivers there, or raise accuracy.snap"
            )
    return points, np.vstack(blocks)
