"""Interstitial condensation in the layered parts of a model, by the Glaser method of ISO 13788."""

from dataclasses import dataclass, replace

import numpy as np

from coldbridge.arrays import Booleans
from coldbridge.assessment.sections import PlainSection, plain_sections
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.materials import METAL_CONDUCTIVITY
from coldbridge.physics.conditions import Condition
from coldbridge.physics.glaser import AIR_LAYER_SD, MoistureBalance, moisture_balance
from coldbridge.physics.layers import Profile, Slab, describe_layers
from coldbridge.physics.media import Materials
from coldbridge.physics.prescriptions import Prescription, is_monthly
from coldbridge.results.verdicts import Interstitial, Plane

ROOF_COOLING = 2.0
"""K. ISO 13788 takes the outdoor air over a roof this much colder, in place of its radiation to the sky."""
_OPEN_TO_VAPOUR = 1e-6
"""m. The s_d of a contact or of a layer that does not count. It resists nothing, but 0 could not be divided by."""
_FOIL_FACTOR = 1000.0
"""The vapour resistance factor μ from which a material has no open pores. Wood and concrete stay far below it."""
_INSULANT = 0.06
"""W/(m·K). What conducts less is taken as a foam or a mineral fibre, which takes up no water. That is the safe side."""
_PLANT_FIBRES = ("wood-fibre", "cellulose")
"""The library's insulants that do take up water."""


@dataclass(frozen=True)
class Glaser:
    """The condensate in one set of layers through a year."""

    profile: Profile
    year: MoistureBalance
    airs: tuple[Condition, Condition]
    """The climate at its first and its last layer."""
    cooling: float
    """By how much the outdoor air was taken colder, K."""
    runs_off: Booleans
    """For each plane, whether it lies between layers that take up no water."""

    @property
    def is_monthly(self) -> bool:
        return any(map(is_monthly, self.airs))

    def figures(self) -> Interstitial:
        year = self.year
        planes = zip(year.depths, year.condensate.T, strict=True)
        return Interstitial(
            section=describe_layers(self.profile.wall.slabs),
            accumulated=year.accumulated,
            peak=year.accumulated.max(),
            left=year.remaining,
            planes=[Plane(depth=1000 * depth, accumulated=water) for depth, water in planes if water.any()],
            sealed=bool(year.is_sealed.any()),
        )


def glaser_years(
    solution: ComparedSolution, prescription: Prescription | None = None
) -> tuple[list[Glaser], list[tuple[str, ...]]]:
    """Return the year of each section, the wettest first. For each that has none, return the keys that it lacks.

    The sections are those of one check, or by default of all checks against ISO 13788.
    """
    sections, materials, years = plain_sections(solution), solution.model.materials, []
    lacking: list[tuple[str, ...]] = [] if sections else [()]
    for prescribed in [prescription] if prescription else solution.model.checks:
        for section in sections:
            if prescribed.check.code != "iso-13788" or not _is_judged(section, prescribed):
                continue
            slabs = section.profile.wall.slabs
            thicknesses = [_equivalent_air_thickness(slab, materials) for slab in slabs]
            unknown = [slab.medium.name for slab, sd in zip(slabs, thicknesses, strict=True) if sd is None]
            dry_airs = [name for name in section.between if not prescribed.climate[name].humidity]
            keys = [f"environments.{name}.relative_humidity" for name in dry_airs]
            keys += [f"materials.{name}.vapour_resistance_factor" for name in dict.fromkeys(unknown)]
            if keys or section.profile.moving_air:
                lacking.append(() if section.profile.moving_air else tuple(keys))
            else:
                years.append(_follow_year(section.profile, [sd or 0 for sd in thicknesses], prescribed, materials))
    return sorted(years, key=lambda glaser: -glaser.year.accumulated.max()), list(dict.fromkeys(lacking))


def _is_judged(section: PlainSection, prescription: Prescription) -> bool:
    """Tell whether a section encloses a heated room, or a cold store, into which the vapour drives from outdoors."""
    if section.is_on_ground:
        return False
    if set(section.between) & set(prescription.rooms):
        return True
    cold, warm = sorted((prescription.climate[name] for name in section.between), key=lambda air: air.air)
    return not prescription.rooms and (cold.kind, warm.kind) == ("room", "outdoor")


def _follow_year(
    profile: Profile, air_thicknesses: list[float], prescription: Prescription, materials: Materials
) -> Glaser:
    wall = profile.wall
    # The section keeps its own films, which a ventilated layer or a region may have changed.
    inside, outside = (
        replace(prescription.climate[air.name], coefficient=air.coefficient) for air in (wall.inside, wall.outside)
    )
    is_roof = prescription.check.element == "roof"
    coolings = [
        ROOF_COOLING if is_roof and air.kind == "outdoor" and not air.radiant_temperature else 0.0
        for air in (inside, outside)
    ]
    year = moisture_balance(replace(wall, inside=inside, outside=outside), air_thicknesses, coolings)
    absorbs = np.array([_absorbs_water(slab, materials) for slab in wall.slabs])
    runs_off = ~absorbs[year.neighbours].any(axis=1)
    return Glaser(profile, year, (inside, outside), max(coolings), np.asarray(runs_off))


def _absorbs_water(slab: Slab, materials: Materials) -> bool:
    """Tell whether a layer takes up liquid water. Unless its material says so, its λ and μ decide."""
    name = slab.medium.name
    if slab.is_contact or slab.medium.cavity or not materials.knows(name):
        return False
    material = materials[name]
    if material.absorbs_water is not None:
        return material.absorbs_water
    is_porous = (material.vapour_resistance_factor or 0) < _FOIL_FACTOR
    return name in _PLANT_FIBRES or (is_porous and _INSULANT <= slab.medium.conductivity[1] < METAL_CONDUCTIVITY)


def _equivalent_air_thickness(slab: Slab, materials: Materials) -> float | None:
    """Return s_d = μ·d, m, or None if the vapour resistance factor μ is not known."""
    if slab.is_contact or not slab.weight:
        return _OPEN_TO_VAPOUR
    if slab.medium.cavity:
        return AIR_LAYER_SD
    factor = materials[slab.medium.name].vapour_resistance_factor if materials.knows(slab.medium.name) else None
    return None if factor is None else factor * slab.thickness
