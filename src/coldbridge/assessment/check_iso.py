"""The rows of ISO 13788: the humidity at the surface, and the condensate within."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.check_rows import Row, judge, leave_out, surface_conditions
from coldbridge.assessment.interstitial import Glaser, glaser_years
from coldbridge.assessment.sections import plain_sections
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.fem.readings import Surface
from coldbridge.i18n import join_messages, translate
from coldbridge.physics import codes
from coldbridge.physics.layers import describe_layers
from coldbridge.physics.moisture import highest_humidity, saturation_pressure
from coldbridge.physics.prescriptions import Prescription, State

_LEAST_DIFFERENCE = 1e-3
"""K. Between airs that are closer than this, a temperature factor would be mostly the error of the solve."""


def surface_humidity(solution: ComparedSolution, prescription: Prescription) -> Iterator[Row]:
    """Judge the humidity at each room's coldest point, under the conditions that last."""
    state, limit = prescription.surface, codes.limit(prescription.check, "max_surface_humidity")
    for room in prescription.rooms:
        air, coldest = state.conditions[room], solution.references[state.name].surfaces[room].lowest
        assert air.humidity and limit
        saturating = highest_humidity(air.air, coldest, 100)  # the room humidity, %, at which dew forms there
        yield judge(
            prescription,
            room,
            limit,
            100 * air.humidity.mean / saturating,
            max_room_humidity=min(100.0, saturating * limit.value / 100),
            surface_resistance=1 / air.coefficient if air.coefficient else None,
            surface_temperature=coldest,
            **surface_conditions(prescription, room, with_humidity=True),
        )


def year(solution: ComparedSolution, prescription: Prescription) -> Iterator[Row]:
    """Judge the surface in its worst month, and the interstitial condensate at its peak and after a year."""
    if prescription.coldest_month:
        yield from (_worst_month(solution, prescription, room) for room in prescription.rooms)
    elif prescription.rooms:
        yield leave_out(prescription, "worst-month")
    years, lacking = glaser_years(solution, prescription)
    yield from (leave_out(prescription, "interstitial", needs=keys) for keys in lacking)
    if any(section.is_on_ground for section in plain_sections(solution)):
        yield leave_out(prescription, "ground")
    judged = [glaser for glaser in years if glaser.is_monthly or not glaser.year.condensate.any()]
    if len(judged) < len(years):
        yield leave_out(prescription, "drying")
        judged = [glaser for glaser in judged if glaser.year.condensate.any()]  # a dry one would speak for the wet
    if judged:
        yield _peak(prescription, judged)
        worst = max(judged, key=lambda glaser: glaser.year.remaining)
        limit = codes.limit(prescription.check, "max_interstitial_left")
        yield judge(prescription, _room(prescription, worst), limit, worst.year.remaining, **_conditions(worst))


def _peak(prescription: Prescription, years: list[Glaser]) -> Row:
    """Judge the amount that comes nearest to its limit: that of a whole section, or of a plane where it can run off."""
    whole, at_plane = (codes.limit(prescription.check, "max_interstitial_peak", runs_off=on) for on in (False, True))
    assert whole and at_plane
    amounts = [(glaser, whole, glaser.year.accumulated) for glaser in years]
    for glaser in years:
        amounts += [(glaser, at_plane, water) for water in glaser.year.condensate.T[glaser.runs_off]]
    glaser, limit, water = max(amounts, key=lambda amount: amount[2].max() / amount[1].value)
    month = int(water.argmax()) + 1 if water.any() else None
    return judge(prescription, _room(prescription, glaser), limit, water.max(), month=month, **_conditions(glaser))


def _room(prescription: Prescription, glaser: Glaser) -> str:
    """Name the room that a section encloses: a heated one, or else a cold store."""
    return min(glaser.airs, key=lambda air: (air.name not in prescription.rooms, air.kind != "room")).name


def _conditions(glaser: Glaser) -> dict[str, Any]:
    """State the conditions of a Glaser calculation, as fields of its row."""
    section = describe_layers(glaser.profile.wall.slabs)
    parts = [section, translate("monthly means") if glaser.is_monthly else translate("constant conditions")]
    if any(air.radiant_temperature for air in glaser.airs):
        parts.append(translate("the radiant temperatures of the case"))
    if glaser.cooling:
        parts.append(translate("the outdoor air {cooling:.7g K} colder for a roof", cooling=glaser.cooling))
    parts.append(translate("no sun"))
    if glaser.year.is_sealed.any():
        parts.append(translate("the core sealed by vapour-tight layers"))
    return {"section": section, "conditions": join_messages(parts, ", ")}


def _worst_month(solution: ComparedSolution, prescription: Prescription, room: str) -> Row:
    """Judge the highest monthly surface humidity.

    The coldest point may move with the seasons, so that of the mean state and that of the coldest month are followed.
    Where superposition does not hold, only the latter is, since the worst month is near it.
    """
    assert prescription.coldest_month
    states = [
        state for state in (prescription.surface, prescription.coldest_month) if state.name in solution.references
    ]
    surfaces = [solution.references[state.name].surfaces[room] for state in states]
    years = [_through_year(prescription, *pair, room) for pair in zip(states, surfaces, strict=True)]
    surface = np.min(years, axis=0) if solution.on_mesh and surfaces[0].weights else years[-1]
    air = prescription.climate[room]
    assert air.temperature and air.humidity
    room_air, room_humidity = air.temperature.monthly_means_or_mean, air.humidity.monthly_means_or_mean
    humidities = room_humidity * saturation_pressure(room_air) / saturation_pressure(surface)
    month = int(humidities.argmax())
    return judge(
        prescription,
        room,
        codes.limit(prescription.check, "max_surface_humidity"),
        humidities.max(),
        quantity="monthly_surface_humidity",
        month=month + 1,
        **surface_conditions(prescription.for_month(month), room, with_humidity=True),
    )


def _through_year(prescription: Prescription, state: State, surface: Surface, room: str) -> Floats:
    """Return the temperature in each month, °C, of the point that is coldest in a state: θ + Σ g·Δθ_air."""
    airs, weights = state.airs, surface.weights
    if not weights:
        coldest = min(airs, key=airs.__getitem__)
        difference = airs[room] - airs[coldest]
        share = (airs[room] - surface.lowest) / difference if difference > _LEAST_DIFFERENCE else 0.0
        weights = {coldest: share, room: 1 - share}
    temperatures = np.full(12, surface.lowest)
    for name, weight in weights.items():
        air = name if name in airs else name.rpartition(" window ")[0]  # a window's air is read off separately
        signal = prescription.climate[air].temperature
        assert signal
        temperatures += weight * (signal.monthly_means_or_mean - airs[air])
    return temperatures
