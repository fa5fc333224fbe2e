"""Interstitial condensation in the layered parts of a model, by the Glaser method of ISO 13788."""

from dataclasses import dataclass

from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.physics.glaser import AIR_LAYER_SD, MoistureBalance, moisture_balance
from coldbridge.physics.layers import Profile, Slab, describe_layers
from coldbridge.physics.media import Materials
from coldbridge.results.verdicts import Interstitial, Plane

_OPEN_TO_VAPOUR = 1e-6
"""m. The s_d of a contact or of a layer that does not count. It resists nothing, but 0 could not be divided by."""


@dataclass(frozen=True)
class Glaser:
    """The condensate in one set of layers through a year."""

    profile: Profile
    year: MoistureBalance

    def figures(self) -> Interstitial:
        year = self.year
        planes = zip(year.depths, year.condensate.T, strict=True)
        return Interstitial(
            section=describe_layers(self.profile.wall.slabs),
            accumulated=year.accumulated,
            peak=year.accumulated.max(),
            left=year.remaining,
            planes=[Plane(depth=1000 * depth, accumulated=water) for depth, water in planes if water.any()],
        )


def layered_profiles(solution: ComparedSolution) -> list[Profile]:
    """Return the profile of layers, of a panel's clear section, or of each flanking element that is not a window."""
    if solution.profile:
        return [solution.profile]
    return [
        element.profile for element in solution.flanking_elements if not (element.is_window or element.is_on_ground)
    ]


def glaser_years(solution: ComparedSolution) -> tuple[list[Glaser], list[tuple[str, ...]]]:
    """Return the year of each profile, the wettest first. For each that has none, return the keys that it lacks."""
    profiles, years = layered_profiles(solution), []
    lacking: list[tuple[str, ...]] = [] if profiles else [()]
    for profile in profiles:
        slabs, airs = profile.wall.slabs, (profile.wall.inside, profile.wall.outside)
        thicknesses = [_equivalent_air_thickness(slab, solution.model.materials) for slab in slabs]
        unknown = (slab.medium.name for slab, thickness in zip(slabs, thicknesses, strict=True) if thickness is None)
        keys = [f"environments.{air.name}.relative_humidity" for air in airs if not air.humidity]
        keys += [f"materials.{name}.vapour_resistance_factor" for name in dict.fromkeys(unknown)]
        if keys or profile.moving_air:
            lacking.append(() if profile.moving_air else tuple(keys))
        else:
            years.append(Glaser(profile, moisture_balance(profile, [thickness or 0 for thickness in thicknesses])))
    return sorted(years, key=lambda glaser: -glaser.year.accumulated.max()), list(dict.fromkeys(lacking))


def _equivalent_air_thickness(slab: Slab, materials: Materials) -> float | None:
    """Return s_d = μ·d, m, or None if the vapour resistance factor μ is not known."""
    if slab.is_contact or not slab.weight:
        return _OPEN_TO_VAPOUR
    if slab.medium.cavity:
        return AIR_LAYER_SD
    factor = materials[slab.medium.name].vapour_resistance_factor if materials.knows(slab.medium.name) else None
    return None if factor is None else factor * slab.thickness
