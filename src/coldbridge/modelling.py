"""The step from a case to a model: its files are read, its names looked up, and its geometry laid out."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from importlib import import_module

from coldbridge.case.schema import Case
from coldbridge.climate.run_start import find_start, in_zone, zone_of
from coldbridge.climate.signals import Signal
from coldbridge.climate.unrolling import Span
from coldbridge.climate.written_date import WrittenDate
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.conditions import Condition, lay_conditions, read_conditions
from coldbridge.physics.heat_paths import derived_conductivities
from coldbridge.physics.media import Materials
from coldbridge.physics.prescriptions import Prescription, lasting_climate, prescribe
from coldbridge.physics.sides import Sides
from coldbridge.physics.varying import signal_of
from coldbridge.solving.model import Model


def model_of(case: Case) -> Model:
    start, conditions, sources = _on_one_calendar(case)
    materials = _materials(case, Sides(conditions), sources)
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
        start=start,
    )


def _on_one_calendar(case: Case) -> tuple[datetime | None, dict[str, Condition], dict[str, Signal]]:
    """Read all that changes with time. Return the date of t = 0, the conditions, and the varying heat sources."""
    settings = case.transient
    duration = settings.duration if settings else None
    for name, environment in case.environments.items():
        if settings and settings.initial_temperature == "cycle" and environment.temperature == "iso-834":
            message = f'"cycle" would repeat the fire of environments.{name} for ever; write a temperature or "steady"'
            raise CaseError(Problem(message, "transient.initial_temperature"))
    conditions = read_conditions(case.environments, None if duration == "until-steady" else duration)
    sources = {
        name: signal_of(material.heat_source, "heat-source", f"materials.{name}.heat_source")
        for name, material in case.materials.items()
        if not isinstance(material.heat_source, float)
    }
    signals = [*(signal for condition in conditions.values() for signal in condition.signals), *sources.values()]
    on_one_clock = partial(in_zone, zone=zone_of(signals))
    conditions = {name: condition.map(on_one_clock) for name, condition in conditions.items()}
    sources = {name: on_one_clock(source) for name, source in sources.items()}
    written = WrittenDate.read(settings.start) if settings and settings.start else None
    start = find_start(list(map(on_one_clock, signals)), written)
    span = Span(start, math.inf if duration == "until-steady" else duration or 0.0, is_start_given=bool(written))
    sources = {name: span.lay(source, f"materials.{name}.heat_source") for name, source in sources.items()}
    return start, lay_conditions(case.environments, conditions, span), sources


def _prescriptions(case: Case, conditions: Mapping[str, Condition]) -> tuple[Prescription, ...]:
    if not case.checks:
        return ()
    duration = case.transient.duration if case.transient else None
    classes = {name: air.humidity_class for name, air in case.environments.items() if air.humidity_class}
    climate = lasting_climate(conditions, math.inf if duration == "until-steady" else duration, classes)
    return tuple(prescribe(check, climate, f"checks.{index}") for index, check in enumerate(case.checks))


def _materials(case: Case, sides: Sides, sources: Mapping[str, Signal]) -> Materials:
    temperatures = list(sides.airs.values())
    if case.transient and isinstance(case.transient.initial_temperature, float):
        temperatures.append(case.transient.initial_temperature)
    contacts = {frozenset(contact.between): contact.resistance for contact in case.contacts}
    materials = Materials(case.materials, (min(temperatures), max(temperatures)), {}, contacts, sources=sources)
    if case.heat_paths:
        return replace(materials, derived=derived_conductivities(case.heat_paths, materials, sides))
    return materials
