"""Safe use of gmsh, which is one global state."""

import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import ColdbridgeError, SolveError

try:
    import gmsh
    import pygmsh
except OSError as missing:
    raise SolveError(
        f"gmsh cannot load a system library ({missing}). On Debian or Ubuntu run: sudo apt-get install "
        "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libfontconfig1 "
        "libxinerama1 libx11-6 libgomp1"
    ) from None

__all__ = ["generate", "gmsh", "grade", "pygmsh", "session"]

_LOCK = threading.Lock()
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Mesh.ElementOrder": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromPoints": 0,
    # Otherwise the short end of a thin skin would make the whole skin fine.
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.LcIntegrationPrecision": 1e-2,
}


@contextmanager
def session(options: Mapping[str, float]) -> Iterator[None]:
    """An empty model, for one thread at a time. A caller's own gmsh model and options survive it."""
    with _LOCK:
        borrowed = bool(gmsh.isInitialized())
        if not borrowed:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
            _restore_signals()
        wanted = {**_OPTIONS, **options}
        previous, current = {name: gmsh.option.getNumber(name) for name in wanted}, gmsh.model.getCurrent()
        try:
            for name, value in wanted.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("coldbridge")
            yield
        except (ColdbridgeError, MemoryError):
            raise
        except Exception as error:  # gmsh raises nothing more specific
            raise SolveError(f"meshing failed: {' '.join(str(error).split())}") from error
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for name, value in previous.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()


def _restore_signals() -> None:
    """gmsh resets these behind Python's back, and only the main thread can set them again."""
    if threading.current_thread() is threading.main_thread():
        for number in signal.valid_signals() & {signal.SIGTERM, getattr(signal, "SIGPIPE", signal.SIGTERM)}:
            if (handler := signal.getsignal(number)) is not None:
                signal.signal(number, handler)


def grade(sources: Mapping[float, Sequence[int]], kind: str, growth: float, largest: float) -> None:
    """Let the size grow with the distance from entities of one `kind`, keyed by the size at them, mm."""
    field, sizes = gmsh.model.mesh.field, []
    for size, entities in sources.items():
        distance, ramp = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, f"{kind}List", entities)
        settings = {"InField": distance, "SizeMin": size, "SizeMax": largest, "DistMin": 0}
        for name, value in (settings | {"DistMax": (largest - size) / growth}).items():
            field.setNumber(ramp, name, value)
        sizes.append(ramp)
    if sizes:
        least = field.add("Min")
        field.setNumbers(least, "FieldsList", sizes)
        field.setAsBackgroundMesh(least)


def generate(dimension: int, expected: Mapping[int, float]) -> tuple[Floats, Integers]:
    """Mesh, and check each entity against its `expected` area or volume, since gmsh can fail silently."""
    gmsh.model.mesh.generate(dimension)
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(tags.max(initial=0)) + 1, dimension))
    points[tags] = coordinates.reshape(-1, 3)[:, :dimension]
    blocks = []
    for entity, measure in expected.items():
        nodes = gmsh.model.mesh.getElementsByType({2: 2, 3: 4}[dimension], entity)[1]
        blocks.append(nodes.astype(np.int64).reshape(-1, dimension + 1))
        sizes = np.abs(np.linalg.det(points[blocks[-1][:, 1:]] - points[blocks[-1][:, :1]])) / {2: 2, 3: 6}[dimension]
        if abs(sizes.sum() - measure) > 1e-6 * measure or sizes.min(initial=1) < 1e-14:
            corner = ", ".join(f"{along:.6g}" for along in gmsh.model.getBoundingBox(dimension, entity)[:dimension])
            raise SolveError(
                f"the mesh of the region near ({corner}) mm covers {sizes.sum():.6g} of its {measure:.6g} "
                f"mm{'²³'[dimension - 2]}, or has flat cells; look for slivers there, or raise accuracy.snap"
            )
    return points, np.vstack(blocks)
