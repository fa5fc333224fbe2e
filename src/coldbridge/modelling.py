"""The step from a case to a model: its files are read, its names looked up, and its geometry laid out."""

import math
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module

from coldbridge.case.schema import Case
from coldbridge.physics.conditions import Condition, build_conditions
from coldbridge.physics.heat_paths import derived_conductivities
from coldbridge.physics.media import Materials
from coldbridge.physics.prescriptions import Prescription, lasting_climate, prescribe
from coldbridge.physics.sides import Sides
from coldbridge.solving.model import Model


def model_of(case: Case) -> Model:
    duration = case.transient.duration if case.transient else None
    conditions = build_conditions(case.environments, None if duration == "until-steady" else duration)
    materials = _materials(case, Sides(conditions))
    # Each kind of geometry has a module that is named after its key. It is imported late, so layers load no shapely.
    geometry = import_module(f"coldbridge.geometry.{case._kind()}").geometry_of(case, materials)
    probes = case.probes
    if (module := geometry.module) and module.start:
        # The model begins in the neighbouring panel, so a probe beyond its end moves back by one width.
        width = 1000 * module.width
        probes = {name: (x - width * (module.start + width < x <= width), *rest) for name, (x, *rest) in probes.items()}
    return Model(
        geometry,
        conditions,
        materials,
        case.accuracy,
        probes,
        case.transient,
        case.periodic.period if case.periodic else None,
        checks=_prescriptions(case, conditions),
        needs_sensitivity=True,
        between=case.bridge.between if case.bridge else None,
    )


def _prescriptions(case: Case, conditions: Mapping[str, Condition]) -> tuple[Prescription, ...]:
    if not case.checks:
        return ()
    duration = case.transient.duration if case.transient else None
    classes = {name: air.humidity_class for name, air in case.environments.items() if air.humidity_class}
    climate = lasting_climate(conditions, math.inf if duration == "until-steady" else duration, classes)
    return tuple(prescribe(check, climate, f"checks.{index}") for index, check in enumerate(case.checks))


def _materials(case: Case, sides: Sides) -> Materials:
    temperatures = list(sides.airs.values())
    if case.transient and case.transient.initial_temperature != "steady":
        temperatures.append(case.transient.initial_temperature)
    contacts = {frozenset(contact.between): contact.resistance for contact in case.contacts}
    materials = Materials(case.materials, (min(temperatures), max(temperatures)), {}, contacts)
    if case.heat_paths:
        return replace(materials, derived=derived_conductivities(case.heat_paths, materials, sides))
    return materials
