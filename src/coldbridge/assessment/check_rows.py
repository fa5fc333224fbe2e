"""One row of a check: a value against its limit, with the conditions under which it was found."""

from typing import Any

from coldbridge.i18n import join_messages, translate
from coldbridge.physics import codes
from coldbridge.physics.prescriptions import Prescription
from coldbridge.results import verdicts

Row = verdicts.Check | verdicts.Unjudged


def judge(
    prescription: Prescription, room: str, limit: codes.Limit | None, value: float, **details: Any
) -> verdicts.Check:
    """Compare a value with its limit. The limit's key, such as "min_resistance", gives the bound and the quantity."""
    assert limit
    bound, _, quantity = limit.key.partition("_")
    return verdicts.Check(
        code=prescription.check.code,
        environment=room,
        value=value,
        bound=bound,
        limit=limit.value,
        unit=limit.unit,
        passed=value >= limit.value if bound == "min" else value <= limit.value,
        source=limit.source,
        confirmed=limit.confirmed,
        limit_from_memory=limit.from_memory,
        **{"quantity": quantity, **details},
    )


def leave_out(prescription: Prescription, part: verdicts.Part, **details: Any) -> verdicts.Unjudged:
    """Say that a part of the code is not judged."""
    return verdicts.Unjudged(code=prescription.check.code, part=part, **details)


def surface_conditions(prescription: Prescription, room: str, *, with_humidity: bool = False) -> dict[str, Any]:
    """State the conditions under which a room's surface is judged, as fields of its row."""
    check, state = prescription.check, prescription.surface
    parts, recalled = [], []
    for name, temperature in state.airs.items():
        design = None if name in check.temperatures else codes.design_temperature(check, prescription.roles[name])
        part = translate("{environment} at {temperature:.4g °C}", environment=name, temperature=temperature)
        if design and design.from_memory and design.value == temperature:
            recalled.append(name)
            part = join_messages([part, "†"], " ")
        parts.append(part)
    if with_humidity and (humidity := state.conditions[room].humidity):
        parts.append(translate("{humidity:.3g %} humidity in the room", humidity=humidity.mean))
    if room in state.film_rooms:
        parts.append(translate("R_si = {resistance:.7g m²·K/W}", resistance=codes.MOULD_SURFACE_RESISTANCE))
    if any(air.radiant_temperature for air in state.conditions.values()):
        parts.append(translate("the radiant temperatures of the case"))
    conditions = join_messages([*parts, translate("no sun")], ", ")
    return {"conditions": conditions, "temperatures": state.airs, "temperatures_from_memory": recalled or None}
