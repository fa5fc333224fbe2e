"""Interstitial condensation in a model's plain sections."""

from dataclasses import dataclass

from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.physics.glaser import AIR_LAYER, Year, year_of
from coldbridge.physics.layers import Profile, Slab, layers_in_words
from coldbridge.physics.media import Materials
from coldbridge.results.verdicts import Interstitial, Plane


@dataclass(frozen=True)
class Glaser:
    profile: Profile
    year: Year

    def figures(self) -> Interstitial:
        year, slabs = self.year, (slab for slab in self.profile.wall.slabs if not slab.is_contact)
        return Interstitial(
            section=layers_in_words(slabs),
            accumulated=year.accumulated,
            peak=year.accumulated.max(),
            left=year.left,
            planes=[
                Plane(depth=1000 * depth, accumulated=held)
                for depth, held in zip(year.depths, year.held.T, strict=True)
                if held.any()
            ],
        )


def plain_profiles(solution: ComparedSolution) -> list[Profile]:
    """Of layers, of a panel's clear section, or of a detail's cut planes but for its windows."""
    return [solution.profile] if solution.profile else [own.profile for own in solution.plains if not own.is_window]


def glaser_years(solution: ComparedSolution) -> tuple[list[Glaser], list[tuple[str, ...]]]:
    """The one that holds the most first; and for each that could not be judged, the keys that would help."""
    found, lacking, materials = [], list[tuple[str, ...]](), solution.model.materials
    for profile in (profiles := plain_profiles(solution)):
        wall = profile.wall
        thicknesses = [_air_thickness(slab, materials) for slab in wall.slabs]
        needs = [
            f"environments.{side.name}.relative_humidity" for side in (wall.inside, wall.outside) if not side.humidity
        ]
        unknown = (slab.medium.name for slab, own in zip(wall.slabs, thicknesses, strict=True) if own is None)
        needs += [f"materials.{name}.vapour_resistance_factor" for name in dict.fromkeys(unknown)]
        if needs or profile.moving_air:
            lacking.append(() if profile.moving_air else tuple(needs))
        else:
            found.append(Glaser(profile, year_of(profile, [own or 0 for own in thicknesses])))
    if not profiles:
        lacking.append(())
    return sorted(found, key=lambda own: -own.year.accumulated.max()), list(dict.fromkeys(lacking))


def _air_thickness(slab: Slab, materials: Materials) -> float | None:
    """s_d, m."""
    if slab.is_contact or not slab.weight:
        return 1e-6
    if slab.medium.cavity:
        return AIR_LAYER
    factor = materials[slab.medium.name].vapour_resistance_factor if materials.knows(slab.medium.name) else None
    return factor and factor * slab.thickness
