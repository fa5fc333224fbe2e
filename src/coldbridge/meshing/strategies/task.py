"""What a meshing strategy is asked for, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from coldbridge.geometry.regions.region import Line, Region
from coldbridge.meshing.mapping import Shear
from coldbridge.meshing.simplices import Simplices


@dataclass(frozen=True)
class Task:
    """Regions to mesh, and the lines that the sides of the cells must follow, in mm."""

    regions: Sequence[Region]
    lines: Sequence[Line]
    shear: Shear | None = None
    """The shear that turns boxes among the regions into the sloping parts that they stand for."""
    sloping: Sequence[Region] = ()
    """The regions as they are after the shear, if there is one."""
    coarseness: float = 1
    """A factor on the size of the cells at corners and faces."""

    @property
    def axes(self) -> set[int]:
        """Return the axes of extrusion that cells must respect. Boxes have none, unless a sloping line cuts them.

        An inclined rod runs across all three.
        """
        if any(region.cylinder for region in self.regions):
            return {0, 1, 2}
        if self.shear:
            return {self.shear.axis}
        mitres = [line for line in self.lines if line.fill.solid and line.path.envelope.area]
        return {region.axis for region in self.regions if not region.is_box} or {line.axis for line in mitres[-1:]}


class Proposal(NamedTuple):
    """A mesh that is not yet built: its estimated unknowns with cubic elements, and what builds its factors."""

    unknowns: float
    build: Callable[[], tuple[Simplices, ...]] = tuple
    cause: str = ""
    """The words that follow the count in the error for a model that is too large."""


NO_PROPOSAL = Proposal(float("inf"))
