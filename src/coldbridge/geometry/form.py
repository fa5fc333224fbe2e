"""The one form in which every kind of geometry is handed over. Nothing downstream asks which kind it was."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from coldbridge.arrays import Floats
from coldbridge.case.shapes import MeshImport
from coldbridge.physics.bowing import Bowing
from coldbridge.physics.layers import Stack

if TYPE_CHECKING:  # layers need no shapely
    from coldbridge.geometry.layout import Layout
    from coldbridge.geometry.regions.region import Names


@dataclass(frozen=True)
class MeshFile:
    """A mesh that is still to be read, and what its groups may be named after."""

    source: MeshImport
    names: "Names"


@dataclass(frozen=True)
class Module:
    """A piece of wall across y, which goes on as its mirror image beyond both ends of x."""

    width: float
    """m"""
    area: float
    """m²; in 2D for a metre of length."""
    depth: float
    """From face to face, without ribs, mm."""
    fasteners: float
    start: float = 0.0
    """The x at which it begins, mm. Below 0 it shows the far part of the panel before it."""
    members: float = 0.0
    """How many run along it."""


@dataclass(frozen=True)
class Landmark:
    """Like parts of a module that deserve a close-up. Lengths are in mm, and offsets from each position."""

    title: str
    positions: tuple[float, ...] = ()
    """Their x. With none, it lies across the module's edge."""
    middle: float = 0.0
    foot: float = 0.0
    breadth: float = 0.0
    flange: float = 0.0
    liners: tuple[float, float] = (0.0, 0.0)
    """Their thickness at the inner and the outer face."""


@dataclass(frozen=True)
class Hollow:
    """What is told of a solid with voids."""

    material: str
    solid_fraction: float
    routes: dict[str, Floats]
    """The corners of the shortest ways through the solid, mm."""


@dataclass(frozen=True)
class Geometry:
    """What is solved, and the plainer geometries that it is compared with."""

    body: "Stack | Layout | MeshFile"
    module: Module | None = None
    layers: Stack | None = None
    """The layers that the body is, or that stand for its clear section."""
    clear: "Geometry | None" = None
    joint_alone: "Geometry | None" = None
    without_fasteners: "Geometry | None" = None
    landmarks: tuple[Landmark, ...] = ()
    hollow: Hollow | None = None
    bowing: Bowing | None = None
