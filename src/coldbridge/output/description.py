"""The input of a case as tables for its report: materials and boundary conditions."""

from typing import Any

from coldbridge.assessment.steady import Figures
from coldbridge.case.environments import ByTime, Environment, SeriesFile, Sine
from coldbridge.case.schema import Case
from coldbridge.case.units import time_in_words
from coldbridge.output.summary.numbers import MISSING, given, significant
from coldbridge.output.summary.parts import Section, Table

_MOST_POINTS = 8
_CAVITY_MODELS = {"iso-6946": "ISO 6946", "iso-10077-2": "ISO 10077-2", "grashof": "Grashof number"}


def materials_section(figures: Figures) -> Section:
    materials = figures["materials"]
    rows = [
        (name, _conductivity(each), given(each.get("density")), _property(each.get("specific_heat")), each["origin"])
        for name, each in materials.items()
    ]
    extras = {"heat_source": "releases {} W/m³", "heat_absorption": "has a heat absorption s of {} W/(m²·K)"}
    notes = [
        f"{name} {words.format(given(each[key]))}."
        for name, each in materials.items()
        for key, words in extras.items()
        if each.get(key)
    ]
    if any("typical value" in each["origin"] for each in materials.values()):
        notes.append("A typical value has not been checked against a standard or a data sheet.")
    table = Table(("Material", "λ, W/(m·K)", "ρ, kg/m³", "c, J/(kg·K)", "Origin"), rows)
    return Section("details", "Materials", tables=[table], notes=notes)


def _conductivity(material: Figures) -> str:
    if model := material.get("cavity"):
        emissivity = material.get("emissivity", 0.9)
        walls = " and ".join(map(given, emissivity if isinstance(emissivity, list) else [emissivity]))
        kind = "slightly ventilated cavity" if material.get("slightly_ventilated") else "cavity"
        return f"{kind} by {_CAVITY_MODELS[model]}, ε = {walls}"
    conductivity = material["conductivity"]
    written = significant if material["origin"] in ("unit-cell solve", "heat paths") else given
    if isinstance(conductivity, list):
        return ", ".join(f"{axis}: {written(each)}" for axis, each in zip("xyz", conductivity, strict=False))
    return _property(conductivity) if isinstance(conductivity, dict) else written(conductivity)


def _property(value: Any) -> str:
    if not isinstance(value, dict):
        return given(value)
    pairs = zip(value["values"], value["temperatures"], strict=True)
    return "; ".join(f"{given(each)} at {given(temperature)} °C" for each, temperature in pairs)


def conditions_section(case: Case, figures: Figures) -> Section:
    rows = []
    for name, environment in case.environments.items():
        means = figures["environments"][name]
        temperature = _varying(environment.temperature, "°C")
        if isinstance(environment.temperature, ByTime | SeriesFile):
            temperature += f"; mean {significant(means['temperature'], most=2)} °C"
        humidity = _varying(environment.relative_humidity, "%")
        rows.append((name, temperature, _film(environment), humidity, _gains(environment)))
    heads = ("Environment", "Temperature", "Surface resistance", "Humidity", "Radiation and flux")
    columns = 5 if any(row[4] != MISSING for row in rows) else 4
    lines = []
    if transient := case.transient:
        initial = transient.initial_temperature
        start = "the steady field of the first conditions" if initial == "steady" else f"{given(initial)} °C"
        lines.append(("The transient starts from", start))
    notes = [] if case.layers else ["Every face that meets no environment is adiabatic."]
    table = Table(heads[:columns], [row[:columns] for row in rows])
    return Section("details", "Boundary conditions", lines, [table], notes)


def _film(environment: Environment) -> str:
    if coefficient := environment.heat_transfer_coefficient:
        return f"{significant(1 / coefficient)} m²·K/W (h = {given(coefficient)} W/(m²·K))"
    if (resistance := environment.surface_resistance) is None:
        return MISSING
    return f"{given(resistance)} m²·K/W" if resistance else "0: fixed temperature"


def _gains(environment: Environment) -> str:
    parts = []
    if environment.heat_flux is not None:
        parts.append(f"flux {_varying(environment.heat_flux, 'W/m²')}")
    if sun := environment.sun:
        parts.append(f"sun: {given(sun.absorptance)} × {_varying(sun.irradiance, 'W/m²')}")
    if environment.emissivity:
        radiant = environment.radiant_temperature
        parts.append(
            f"ε = {given(environment.emissivity)}" + ("" if radiant is None else f" to {_varying(radiant, '°C')}")
        )
    return "; ".join(parts) or MISSING


def _varying(value: Any, unit: str) -> str:
    if isinstance(value, SeriesFile):
        return value.file.name + (f", column {value.column}" if value.column else "")
    if isinstance(value, Sine):
        return f"{given(value.mean)} ± {given(abs(value.amplitude))} {unit}, sine of {time_in_words(value.period)}"
    if not isinstance(value, ByTime):
        return MISSING if value is None else f"{given(value)} {unit}"
    if len(value.times) > _MOST_POINTS:
        return f"{len(value.times)} points from {given(min(value.values))} to {given(max(value.values))} {unit}"
    pairs = zip(value.values, value.times, strict=True)
    return ", ".join(f"{given(each)} {unit} at {time_in_words(time)}" for each, time in pairs)
