"""The input of a case as tables for its report: materials and boundary conditions."""

from collections.abc import Iterator
from typing import Any

from coldbridge.case.environments import ByMonth, ByTime, Environment, SeriesFile, Sine
from coldbridge.case.schema import Case
from coldbridge.i18n import environment_name, join_numbers, translatable, translate
from coldbridge.output.summary.numbers import MISSING, given, listed, significant
from coldbridge.output.summary.parts import Section, Table
from coldbridge.reading.units import time_in_words
from coldbridge.results.figures import Figures
from coldbridge.results.inputs import Curve, Material

_MOST_POINTS = 8
_CAVITY_MODELS = {"iso-6946": "ISO 6946", "iso-10077-2": "ISO 10077-2", "grashof": translatable("Grashof number")}
_SOLVED = translatable("unit-cell solve"), translatable("heat paths")
_WRITTEN = translatable("case"), translatable("library, typical value")
"""Origins, like those above, that the report translates."""


def materials_section(figures: Figures) -> Section:
    rows, notes = [], []
    for name, own in figures.materials.items():
        rows.append((name, _conductivity(own), given(own.density), _property(own.specific_heat), translate(own.origin)))
        if own.heat_source:
            notes.append(translate("{0} releases {1} W/m³.", name, given(own.heat_source)))
        if own.heat_absorption:
            notes.append(translate("{0} has a heat absorption s of {1} W/(m²·K).", name, given(own.heat_absorption)))
    if any("typical value" in material.origin for material in figures.materials.values()):
        notes.append(translate("A typical value has not been checked against a standard or a data sheet."))
    table = Table((translate("Material"), "λ, W/(m·K)", "ρ, kg/m³", "c, J/(kg·K)", translate("Origin")), rows)
    return Section("details", translate("Materials"), tables=[table], notes=notes)


def _conductivity(material: Material) -> str:
    if material.cavity:
        walls = material.emissivity if isinstance(material.emissivity, tuple) else [material.emissivity or 0.9]
        parts = translate(_CAVITY_MODELS[material.cavity]), listed([given(wall) for wall in walls])
        ventilated = translate("slightly ventilated cavity by {0}, ε = {1}", *parts)
        return ventilated if material.slightly_ventilated else translate("cavity by {0}, ε = {1}", *parts)
    conductivity, written = material.conductivity, significant if material.origin in _SOLVED else given
    if isinstance(conductivity, tuple):
        return join_numbers(f"{axis}: {written(value)}" for axis, value in zip("xyz", conductivity, strict=False))
    return _property(conductivity) if isinstance(conductivity, Curve) else written(conductivity)


def _property(value: float | Curve | None) -> str:
    if not isinstance(value, Curve):
        return given(value)
    pairs = zip(value.values, value.temperatures, strict=True)
    return "; ".join(translate("{0} at {1} °C", *map(given, pair)) for pair in pairs)


def conditions_section(case: Case, figures: Figures) -> Section:
    rows = []
    for name, environment in case.environments.items():
        temperature, gains = _varying(environment.temperature, "°C"), "; ".join(_gains(environment)) or MISSING
        if isinstance(environment.temperature, ByTime | SeriesFile):
            mean = significant(figures.environments[name].temperature, most=2)
            temperature = translate("{0}; mean {1} °C", temperature, mean)
        humidity = _varying(environment.relative_humidity, "%")
        if environment.humidity_class:
            humidity = translate("class {0} of ISO 13788", environment.humidity_class)
        rows.append((environment_name(name), temperature, _film(environment), humidity, gains))
    heads = (
        translate("Environment"),
        translate("Temperature"),
        translate("Surface resistance"),
        translate("Humidity"),
        translate("Radiation and flux"),
    )
    columns = 5 if any(row[4] != MISSING for row in rows) else 4
    lines = []
    if transient := case.transient:
        initial = transient.initial_temperature
        start = translate("the steady field of the first conditions") if initial == "steady" else f"{given(initial)} °C"
        lines.append((translate("The transient starts from"), start))
    notes = [translate("Every face that meets no environment is adiabatic.")] if figures.dimension > 1 else []
    table = Table(heads[:columns], [row[:columns] for row in rows])
    return Section("details", translate("Boundary conditions"), lines, [table], notes)


def _film(environment: Environment) -> str:
    if coefficient := environment.heat_transfer_coefficient:
        return f"{significant(1 / coefficient)} m²·K/W (h = {given(coefficient)} W/(m²·K))"
    if (resistance := environment.surface_resistance) is None:
        return MISSING
    return f"{given(resistance)} m²·K/W" if resistance else translate("0: fixed temperature")


def _gains(environment: Environment) -> Iterator[str]:
    if environment.heat_flux is not None:
        yield translate("flux {0}", _varying(environment.heat_flux, "W/m²"))
    if sun := environment.sun:
        yield translate("sun: {0} × {1}", given(sun.absorptance), _varying(sun.irradiance, "W/m²"))
    if environment.radiant_temperature is not None:
        yield translate(
            "ε = {0} to {1}", given(environment.emissivity), _varying(environment.radiant_temperature, "°C")
        )
    elif environment.emissivity:
        yield f"ε = {given(environment.emissivity)}"


def _varying(value: Any, unit: str) -> str:
    if value == "iso-834":
        return translate("the standard fire of ISO 834")
    if isinstance(value, SeriesFile):
        words = [translate("{0}, column {1}", value.file.name, value.column) if value.column else value.file.name]
        words += [] if value.azimuth is None else [translate("azimuth {0}°", given(value.azimuth))]
        return ", ".join(words if value.tilt is None else [*words, translate("tilt {0}°", given(value.tilt))])
    if isinstance(value, Sine):
        swing = f"{given(value.mean)} ± {given(abs(value.amplitude))} {unit}"
        return translate("{0}, sine of {1}", swing, time_in_words(value.period))
    if isinstance(value, ByMonth):
        return translate("by month: {0} {1}", join_numbers(map(given, value.months)), unit)
    if not isinstance(value, ByTime):
        return MISSING if value is None else f"{given(value)} {unit}"
    if len(value.times) > _MOST_POINTS:
        return translate(
            "{0} points from {1} to {2} {3}",
            len(value.times),
            *map(given, (min(value.values), max(value.values))),
            unit,
        )
    pairs = zip(value.values, value.times, strict=True)
    return ", ".join(translate("{0} {1} at {2}", given(level), unit, time_in_words(time)) for level, time in pairs)
