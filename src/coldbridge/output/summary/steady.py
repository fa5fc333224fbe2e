"""The steady state: the headline figures, the surfaces, and how ψ and χ come about."""

from collections.abc import Iterator

from coldbridge.assessment.steady import Figures
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.numbers import (
    counted,
    fixed,
    given,
    listed,
    point,
    significant,
    with_error,
)
from coldbridge.output.summary.parts import Row, Section, Table
from coldbridge.output.summary.verdict import extent_in_words
from coldbridge.output.summary.view import View, since_start

_MOST_PATCHES = 40


def headline_sections(view: View) -> Iterator[Section]:
    rows = [*_transmittance(view), *_bridges(view)]
    for side in view.warm_sides or view.steady["environments"]:
        rows += _surface(view, side)
    varies = any(each["varies"] for each in view.figures["environments"].values())
    yield Section("headline", "Steady state, at the mean conditions" if varies else "Steady state", rows)


def _transmittance(view: View) -> Iterator[Row]:
    steady, clear = view.steady, view.steady.get("clear", {})
    for key, label, unit in (("resistance", "Resistance R", "m²·K/W"), ("u_value", "U-value", "W/(m²·K)")):
        if key in steady:
            words = f"{significant(steady[key])} {unit}"
            if key in clear and _is_bridged(steady):
                words += f" with bridges, {significant(clear[key])} without"
            yield label, words
    if "u_value" not in steady and len(steady["coupling"]) == 2:
        (coupling,) = next(iter(steady["coupling"].values())).values()
        if coupling is not None:
            yield "Coupling coefficient L", f"{significant(coupling, 4)} {view.coupling_unit}"


def _is_bridged(steady: Figures) -> bool:
    """A plain panel's ψ is round-off."""
    return "clear" not in steady or abs(steady.get("psi", 0)) > 1e-7


def _bridges(view: View) -> Iterator[Row]:
    steady = view.steady
    for key, label, unit in (("psi", "Linear transmittance ψ", "W/(m·K)"), ("chi", "Point transmittance χ", "W/K")):
        if key not in steady or (key == "psi" and not _is_bridged(steady)):
            continue
        if steady[key] is None:
            yield label, "no finite value"
            continue
        if bridge := steady.get("bridge"):
            scope = f"by {bridge['dimensions']} dimensions"
        elif key == "psi":
            scope = "for all bridges together"
        else:
            scope = f"for each fastener ({counted(steady['fasteners'], 'fastener')} in the model)"
        yield label, f"{with_error(steady[key], steady['error'].get(key))} {unit} {scope}"
    if joint := steady.get("joint"):
        psi, u_value = significant(joint["psi"], most=5), significant(joint["u_value"])
        yield "Joint alone", f"ψ = {psi} W/(m·K), which makes U = {u_value} W/(m²·K)"


def _surface(view: View, side: str) -> Iterator[Row]:
    surface = view.steady["environments"][side]
    yield f"Heat flow from {side}", view.heat_flow(surface["heat_flow"])
    lowest, highest = (view.temperature(surface[f"{end}_surface_temperature"]) for end in ("min", "max"))
    if lowest == highest:
        yield f"Surface, {side}", f"{lowest} all over"
    else:
        yield f"Coldest point, {side}", f"{lowest} at {point(surface['coldest_at'])} (warmest {highest})"
    if "temperature_factor" not in surface:
        return
    which = f", {side}" if len(view.warm_sides) > 1 else ""
    yield f"Temperature factor f_Rsi{which}", fixed(surface["temperature_factor"], 3)
    if "dew_point" in surface:
        humidity = fixed(view.figures["environments"][side]["relative_humidity"], 0)
        dry = f"the surface stays dry up to {fixed(surface['max_dry_humidity'] // 1, 0)} %"
        yield f"Dew point{which}", f"{view.temperature(surface['dew_point'])} at {humidity} % humidity; {dry}"


def surface_sections(view: View) -> Iterator[Section]:
    surfaces = view.steady["environments"]
    rows = [
        (
            name,
            *(view.degrees(each[f"{end}_surface_temperature"]) for end in ("min", "mean", "max")),
            fixed(each.get("temperature_factor"), 3),
            significant(each["heat_flow"], most=4),
        )
        for name, each in surfaces.items()
    ]
    flow = f"Heat flow in, {view.per_size('W')}"
    table = Table(("Surface", "Lowest, °C", "Mean, °C", "Highest, °C", "f_Rsi", flow), rows, range(1, 6))
    yield Section("surfaces", "Surface temperatures", tables=[table], only_in="report" if len(surfaces) < 3 else None)
    yield from _patches(view)
    yield from _coupling(view)
    if probes := view.steady["probes"]:
        yield _probes(view, probes)


def _patches(view: View) -> Iterator[Section]:
    flags = view.figures["flags"]
    if len(flags) < 4 or view.dimension == 1:  # the verdict has named each
        return
    rows = [
        (
            FLAG_WORDS[flag["kind"]],
            flag["environment"],
            point(flag["at"]),
            extent_in_words(view, flag["extent"]),
            view.degrees(flag["temperature"]),
            view.degrees(flag["threshold"]),
        )
        for flag in flags[:_MOST_PATCHES]
    ]
    table = Table(("Flag", "Surface", "Coldest at", "Extent", "Lowest, °C", "Threshold, °C"), rows, (3, 4, 5))
    notes = [f"results.json lists all {len(flags)}."] if len(flags) > len(rows) else []
    yield Section("surfaces", "Flagged patches", tables=[table], notes=notes, only_in="report")


def _coupling(view: View) -> Iterator[Section]:
    coupling, surfaces = view.steady["coupling"], view.steady["environments"]
    names = list(coupling)
    if len(names) < 3:
        return
    columns = range(1, len(names) + 1)
    matrix = [(name, *(significant(coupling[name].get(other), 4) for other in names)) for name in names]
    table = Table(("Between", *names), matrix, columns)
    yield Section("surfaces", f"Coupling coefficients, {view.coupling_unit}", tables=[table])
    weights = [
        (name, *(fixed(each["weighting_factors"].get(other), 3) for other in names))
        for name, each in surfaces.items()
        if "weighting_factors" in each
    ]
    if weights:
        table = Table(("Coldest point on", *names), weights, columns)
        note = "A point's temperature is the sum of each factor times its air temperature."
        yield Section("surfaces", "Temperature weighting factors", tables=[table], notes=[note])


def _probes(view: View, probes: Figures) -> Section:
    heads, rows = ["Probe", "Steady, °C"], [[name, view.degrees(each)] for name, each in probes.items()]
    if transient := view.figures.get("transient"):
        heads.append(f"{since_start(transient['times'][-1]).capitalize()}, °C")
        rows = [[*row, view.degrees(transient["probes"][row[0]][-1])] for row in rows]
    return Section("surfaces", "Probes", tables=[Table(heads, rows, (1, 2))])


def flanking_sections(view: View) -> Iterator[Section]:
    if not (bridge := view.steady.get("bridge")):
        return
    unit, symbol = view.coupling_unit, "ψ" if view.dimension == 2 else "χ"
    rows = [
        (
            each["name"],
            f"U = {significant(each['u_value'], 4)} W/(m²·K)"
            if each["psi"] is None
            else f"ψ = {given(each['psi'])} W/(m·K)",
            f"{given(each['area'])} m²" if each["area"] else f"{given(each['length'])} mm",
            significant(each["conductance"], 4),
        )
        for each in bridge["flanking"]
    ]
    table = Table(("Section", "Transmittance", "Over", f"Product, {unit}"), rows, (2, 3))
    coupling = "no finite value" if bridge["coupling"] is None else f"{significant(bridge['coupling'], 4)} {unit}"
    lines = [
        ("Coupling coefficient L", f"{coupling}, from {listed(bridge['warm'])} to {bridge['cold']}"),
        ("Convention", f"{bridge['dimensions']} dimensions; {symbol} is L less the sum of the products"),
    ]
    yield Section("details", "Flanking sections", lines, [table])
