"""The common form that every kind of geometry is turned into. No later stage asks which kind it was."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from coldbridge.arrays import Floats
from coldbridge.case.shapes import MeshImport
from coldbridge.physics.bowing import Bowing
from coldbridge.physics.layers import Stack

if TYPE_CHECKING:  # layers need no shapely
    from coldbridge.geometry.layout import Layout
    from coldbridge.geometry.regions.region import FillNames


@dataclass(frozen=True)
class MeshFile:
    """A mesh that is still to be read, and what its groups may be named after."""

    source: MeshImport
    names: "FillNames"


Body: TypeAlias = "Stack | Layout | MeshFile"
"""The solid itself: layers, regions in painting order, or a mesh file."""


@dataclass(frozen=True)
class Module:
    """The repeating unit of a wall. Heat crosses it along y, and its mirror image continues it at both ends of x."""

    width: float
    """m"""
    area: float
    """m². In 2D it is the area of one metre of length."""
    depth: float
    """The thickness from face to face without ribs, mm."""
    fasteners: float
    """The number of fasteners in it."""
    start: float = 0.0
    """The x at which it begins, mm. If that is below 0, the model begins within the neighbouring panel."""
    members: float = 0.0
    """The number of members that run along it. One on an edge counts as half."""


@dataclass(frozen=True)
class Landmark:
    """A set of like parts that deserve a close-up picture. Lengths are in mm, and x is measured from each position."""

    title: str
    positions: tuple[float, ...] = ()
    """The x of each part. If there is none, the part lies across the module's edge."""
    middle: float = 0.0
    foot: float = 0.0
    breadth: float = 0.0
    flange: float = 0.0
    liners: tuple[float, float] = (0.0, 0.0)
    """The thickness of the liners at the inner and the outer face."""


@dataclass(frozen=True)
class Hollow:
    """The properties of a solid with voids, such as a hollow block."""

    material: str
    solid_fraction: float
    routes: dict[str, Floats]
    """The corners of the shortest paths through the solid, mm."""


@dataclass(frozen=True)
class Geometry:
    """The body that is solved, and the geometries of the reference models that it is compared with."""

    body: Body
    module: Module | None = None
    layers: Stack | None = None
    """The layers that the body is, or that stand for its clear section."""
    clear: "Geometry | None" = None
    """The panel with no thermal bridge at all."""
    joint_alone: "Geometry | None" = None
    """The panel with its joint and no other bridge."""
    without_fasteners: "Geometry | None" = None
    landmarks: tuple[Landmark, ...] = ()
    hollow: Hollow | None = None
    bowing: Bowing | None = None
