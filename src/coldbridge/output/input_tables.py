"""The input of a case as tables for its report: materials and boundary conditions."""

from collections.abc import Iterator
from typing import Any

from coldbridge.case.environments import ByMonth, ByTime, Environment, Sine
from coldbridge.case.schema import Case
from coldbridge.case.series_file import SeriesFile
from coldbridge.case.table import normalise_name
from coldbridge.i18n import environment_name, format_number, format_quantity, join_numbers, translatable, translate
from coldbridge.output.summary.parts import Column, Section, Table, add_unit, tabulate
from coldbridge.output.summary.phrases import format_date, format_list, join_with_and
from coldbridge.reading.units import Unit, describe_duration
from coldbridge.results.figures import Figures
from coldbridge.results.inputs import Curve, Material

_MOST_POINTS = 8
"""A longer series would not fit in a table cell, so only its range is given."""
_CAVITY_MODELS = {"iso-6946": "ISO 6946", "iso-10077-2": "ISO 10077-2", "grashof": translatable("Grashof number")}
_FILE_KEYS = {
    "column": translatable("column {column}"),
    "azimuth": translatable("azimuth {azimuth:.7g °}"),
    "tilt": translatable("tilt {tilt:.7g °}"),
}
_INITIAL_STATES = {
    "steady": translatable("the steady state under the initial conditions"),
    "cycle": translatable("the state to which the model settles if the run is repeated for ever"),
}
_COMPUTED_ORIGINS = translatable("unit-cell solve"), translatable("heat paths")
"""The values of a material's `origin` that mean that the program computed its conductivity."""
_OTHER_ORIGINS = translatable("case"), translatable("library, typical value")
"""These values of `origin` are listed only so that they reach the catalogues."""


def parameters_sections(case: Case) -> list[Section]:
    """List the value of each parameter, and the expression that it comes from. A case without any has no section."""
    if not case.parameters:
        return []
    units = [case._formulas.units.get(normalise_name(name), Unit("")).name for name in case.parameters]
    values = [
        format_quantity(value, f".7g {unit}") for value, unit in zip(case.parameters.values(), units, strict=True)
    ]
    columns = [Column(translate("Parameter"), case.parameters), Column(translate("Value"), values)]
    if any(texts := [case._formulas.texts.get(("parameters", name)) for name in case.parameters]):
        columns.append(Column(translate("Expression"), texts))
    return [Section("details", translate("Parameters"), tables=[tabulate(*columns)])]


def materials_section(figures: Figures) -> Section:
    """List the properties of each material, and where they come from."""
    rows, notes = [], []
    for name, material in figures.materials.items():
        density, capacity = _property(material.density, ".7g kg/m³"), _property(material.specific_heat, ".7g J/(kg·K)")
        rows.append((name, _conductivity(material), density, capacity, translate(material.origin)))
        if source := material.heat_source:
            notes.append(translate("{material} releases {source:.7g W/m³}.", material=name, source=source))
        if absorption := material.heat_absorption:
            text = translatable("{material} has a heat absorption s of {absorption:.7g W/(m²·K)}.")
            notes.append(translate(text, material=name, absorption=absorption))
    if any("typical value" in material.origin for material in figures.materials.values()):
        notes.append(translate("A typical value has not been checked against a standard or a data sheet."))
    properties = add_unit("λ", "W/(m·K)"), add_unit("ρ", "kg/m³"), add_unit("c", "J/(kg·K)")
    table = Table((translate("Material"), *properties, translate("Origin")), rows)
    return Section("details", translate("Materials"), tables=[table], notes=notes)


def _conductivity(material: Material) -> str:
    """Write a conductivity as it was given, or with three digits if it was computed. A cavity names its model."""
    if material.cavity:
        walls = material.emissivity if isinstance(material.emissivity, tuple) else [material.emissivity or 0.9]
        emissivities = join_with_and([format_number(wall, ".7g") for wall in walls])
        text = translatable("cavity by {model}, ε = {emissivity}")
        if material.slightly_ventilated:
            text = translatable("slightly ventilated cavity by {model}, ε = {emissivity}")
        return translate(text, model=translate(_CAVITY_MODELS[material.cavity]), emissivity=emissivities)
    form = ".3r W/(m·K)" if material.origin in _COMPUTED_ORIGINS else ".7g W/(m·K)"
    if isinstance(material.conductivity, tuple):
        by_axis = zip("xyz", material.conductivity, strict=False)
        return join_numbers(f"{axis}: {format_number(value, form)}" for axis, value in by_axis)
    return _property(material.conductivity, form)


def _property(value: float | Curve | None, specification: str) -> str:
    """Write a constant, or each point of a curve against temperature, without the unit."""
    if not isinstance(value, Curve):
        return format_number(value, specification)
    points = zip((format_number(level, specification) for level in value.values), value.temperatures, strict=True)
    return "; ".join(translate("{value} at {temperature:.7g °C}", value=level, temperature=at) for level, at in points)


def conditions_section(case: Case, figures: Figures) -> Section:
    """List the boundary conditions of each environment, and the initial condition of a transient."""
    environments = case.environments.values()
    columns = [
        Column(translate("Environment"), map(environment_name, case.environments)),
        Column(translate("Temperature"), [_temperature(case, figures, name) for name in case.environments]),
        Column(
            translate("Surface resistance"), [_surface_resistance(case, figures, name) for name in case.environments]
        ),
        Column(translate("Humidity"), map(_humidity, environments)),
    ]
    gains = ["; ".join(_gains(environment)) or None for environment in environments]
    if any(gains):
        columns.append(Column(translate("Radiation and flux"), gains))
    sources = {name: material.heat_source for name, material in case.materials.items() if name in figures.materials}
    rows = [
        (translate("Heat source in {material}", material=name), _describe_signal(source, "W/m³"))
        for name, source in sources.items()
        if not isinstance(source, float)
    ]
    if figures.transient and figures.transient.start:
        rows.append((translate("The transient starts on"), format_date(figures.transient.start)))
    if case.transient:
        initial = case.transient.initial_temperature
        start = (
            format_quantity(initial, ".7g °C") if isinstance(initial, float) else translate(_INITIAL_STATES[initial])
        )
        rows.append((translate("The transient starts from"), start))
    notes = [translate("Every face that meets no environment is adiabatic.")] if figures.dimension > 1 else []
    return Section("details", translate("Boundary conditions"), rows, [tabulate(*columns)], notes)


def _temperature(case: Case, figures: Figures, name: str) -> str:
    signal, mean = case.environments[name].temperature, figures.environments[name].temperature
    if isinstance(signal, ByTime | SeriesFile):
        return translate("{signal}; mean {mean:.3r2 °C}", signal=_describe_signal(signal, "°C"), mean=mean)
    return _describe_signal(signal, "°C")


def _humidity(environment: Environment) -> str:
    if environment.humidity_class:
        return translate("class {number} of ISO 13788", number=environment.humidity_class)
    return _describe_signal(environment.relative_humidity, "%")


def _surface_resistance(case: Case, figures: Figures, name: str) -> str:
    environment, resistance = case.environments[name], figures.environments[name].surface_resistance
    coefficient = environment.heat_transfer_coefficient
    if not isinstance(coefficient, float | None):
        signal, mean = _describe_signal(coefficient, "W/(m²·K)"), 1 / resistance if resistance else 0
        return translate("h: {signal}. The steady state takes its mean, {mean:.3r W/(m²·K)}", signal=signal, mean=mean)
    if coefficient:
        return f"{format_quantity(1 / coefficient, '.3r m²·K/W')} (h = {format_quantity(coefficient, '.7g W/(m²·K)')})"
    if environment.surface_resistance == 0:
        return translate("0: fixed temperature")
    return format_quantity(environment.surface_resistance, ".7g m²·K/W")


def _gains(environment: Environment) -> Iterator[str]:
    """Describe an imposed heat flux, the absorbed sunlight and the long-wave radiation."""
    if environment.heat_flux is not None:
        yield translate("flux {flux}", flux=_describe_signal(environment.heat_flux, "W/m²"))
    if sun := environment.sun:
        irradiance = _describe_signal(sun.irradiance, "W/m²")
        yield translate("sun: {absorptance:.7g} × {irradiance}", absorptance=sun.absorptance, irradiance=irradiance)
    if environment.radiant_temperature is not None:
        sky = _describe_signal(environment.radiant_temperature, "°C")
        yield translate("ε = {emissivity:.7g}, radiating to {sky}", emissivity=environment.emissivity, sky=sky)
    elif environment.emissivity:
        yield f"ε = {format_number(environment.emissivity, '.7g')}"


def _describe_signal(signal: Any, unit: str) -> str:
    """Describe a value that may vary in time, in any of the forms that a case accepts."""
    form = f".7g {unit}"
    if signal == "iso-834":
        return translate("the standard fire of ISO 834")
    if isinstance(signal, SeriesFile):
        keys = [key for key in _FILE_KEYS if getattr(signal, key) not in (None, "")]
        text = ", ".join([signal.file.name, *(translate(_FILE_KEYS[key], **dict(signal)) for key in keys)])
        return translate("{signal}, repeated every year", signal=text) if signal.repeat else text
    if isinstance(signal, Sine):
        swing = f"{format_number(signal.mean, form)} ± {format_quantity(abs(signal.amplitude), form)}"
        period = describe_duration(signal.period)
        text = translate("{swing}, a sine with a period of {period}", swing=swing, period=period)
        if signal.peak_at is None:
            return text
        if isinstance(signal.peak_at, str):
            return translate("{signal}, highest on {date} (month-day)", signal=text, date=signal.peak_at)
        return translate("{signal}, highest at {time}", signal=text, time=describe_duration(signal.peak_at))
    if isinstance(signal, ByMonth):
        return translate("by month: {values}", values=format_list(signal.months, form))
    if not isinstance(signal, ByTime):
        return format_quantity(signal, form)
    text = _describe_points(signal, form)
    if not signal.repeat:
        return text
    return translate("{signal}, repeated every {period}", signal=text, period=describe_duration(signal.repeat))


def _describe_points(signal: ByTime[Any], form: str) -> str:
    if len(signal.times) > _MOST_POINTS:
        low, high = format_number(min(signal.values), form), format_quantity(max(signal.values), form)
        return translate("{count} points from {low} to {high}", count=len(signal.times), low=low, high=high)
    values = [format_quantity(value, form) for value in signal.values]
    points = zip(values, map(describe_duration, signal.times), strict=True)
    return ", ".join(translate("{value} at {time}", value=value, time=time) for value, time in points)
