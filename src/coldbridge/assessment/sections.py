"""The plain sections of a model that a check judges: its layers, a panel's clear section, or its flanking elements."""

from dataclasses import dataclass

from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.physics.layers import Profile, describe_layers


@dataclass(frozen=True)
class PlainSection:
    """The layers of an element between its frames."""

    profile: Profile
    resistance: float | None
    """R from air to air with frames and other bridges, m²·K/W, if there are any and it is known."""
    is_framed: bool = False
    is_on_ground: bool = False

    @property
    def name(self) -> str:
        return describe_layers(self.profile.wall.slabs)

    @property
    def between(self) -> tuple[str, str]:
        """The names of the airs at its first and its last layer."""
        return self.profile.wall.inside.name, self.profile.wall.outside.name


def plain_sections(solution: ComparedSolution) -> list[PlainSection]:
    """List each section that is not a window, once."""
    whole = solution.readings.resistance if solution.on_mesh and len(solution.model.sides.airs) == 2 else None
    if solution.profile:
        module = solution.model.geometry.module
        return [PlainSection(solution.profile, whole, is_framed=bool(module and module.members))]
    if solution.bridge or any(element.is_window for element in solution.flanking_elements):
        whole = None  # the R of a junction depends on where the model is cut
    sections = {}
    for element in solution.flanking_elements:
        if not element.is_window:
            resistance = whole
            if element.piece and element.solved:  # Without its piece, an element knows only the U of its layers.
                resistance = 1 / element.u_value if element.u_value > 0 else None  # it is NaN if it is not defined
            section = PlainSection(element.profile, resistance, bool(element.width), element.is_on_ground)
            sections[section.name, section.between, round(resistance or 0, 3), section.is_on_ground] = section
    return list(sections.values())
