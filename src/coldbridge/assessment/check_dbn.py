"""The rows of DBN V.2.6-31. Surfaces are judged at the design temperature of the zone."""

from collections.abc import Iterator

from coldbridge.assessment.check_rows import Row, judge, leave_out, surface_conditions
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.i18n import translate
from coldbridge.physics import codes
from coldbridge.physics.moisture import critical_temperature
from coldbridge.physics.prescriptions import Prescription


def whole_element(solution: ComparedSolution, prescription: Prescription) -> Iterator[Row]:
    """Judge R with its bridges, and the difference between the room's air and the mean of its surface."""
    if not prescription.rooms:
        return
    check, design = prescription.check, solution.references[prescription.surface.name]
    # Under a sky, heat flow over temperature difference is no conductance. The design state has no sky.
    readings = solution.readings if solution.readings.resistance else design
    sides = readings.flat.sides if readings.flat else ()
    rooms = [room for room in prescription.rooms if room in sides]
    is_outer = any(prescription.roles[side] == "outdoor" for side in sides)
    if not (readings.resistance and rooms and (is_outer or check.min_resistance is not None)):
        yield leave_out(prescription, "resistance")
        return
    room = rooms[0]
    inertia = solution.profile.thermal_inertia if solution.profile else None
    limit = codes.limit(check, "min_resistance", None if inertia is None else inertia > codes.MASSIVE_INERTIA)
    conditions = translate("the whole model, with the surface resistances of the case")
    yield judge(prescription, room, limit, readings.resistance, conditions=conditions)
    difference = prescription.surface.airs[room] - design.surfaces[room].mean
    limit = codes.limit(check, "max_temperature_difference")
    yield judge(prescription, room, limit, difference, **surface_conditions(prescription, room))


def dew_point(solution: ComparedSolution, prescription: Prescription) -> Iterator[Row]:
    """Judge the coldest point of each room against its dew point."""
    for room in prescription.rooms:
        air = prescription.surface.conditions[room]
        if not air.humidity:
            yield leave_out(prescription, "dew-point", needs=[f"environments.{room}.relative_humidity"])
            continue
        lowest = solution.references[prescription.surface.name].surfaces[room].lowest
        dew = round(float(critical_temperature(air.air, air.humidity.mean, 100)), 2)
        limit = codes.Limit("min_surface_temperature", dew, "DBN V.2.6-31", confirmed=False, from_memory=True)
        yield judge(prescription, room, limit, lowest, **surface_conditions(prescription, room, with_humidity=True))
    if prescription.rooms:
        yield leave_out(prescription, "the-rest")
