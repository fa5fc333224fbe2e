"""The steady state's tables: surfaces, flagged patches, couplings and probes."""

from collections.abc import Iterator

from coldbridge.i18n import environment_name, translate
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.numbers import fixed, point, significant
from coldbridge.output.summary.parts import Section, Table
from coldbridge.output.summary.verdict import extent_in_words
from coldbridge.output.summary.view import View, time_span

_MOST_PATCHES = 40


def surface_sections(view: View) -> Iterator[Section]:
    if view.is_fire:
        return
    rows = [
        (
            environment_name(name),
            *map(
                view.degrees, (own.min_surface_temperature, own.mean_surface_temperature, own.max_surface_temperature)
            ),
            fixed(own.temperature_factor, 3),
            significant(own.heat_flow, most=4),
        )
        for name, own in view.steady.environments.items()
    ]
    heads = translate("Surface"), translate("Lowest, °C"), translate("Mean, °C"), translate("Highest, °C"), "f_Rsi"
    table = Table((*heads, translate("Heat flow in, {0}", view.per_size("W"))), rows, range(1, 6))
    yield Section(
        "surfaces", translate("Surface temperatures"), tables=[table], only_in="report" if len(rows) < 3 else None
    )
    if view.dimension > 1 and view.steady.u_value and len(view.steady.coupling) == 2:
        (coupling,) = next(iter(view.steady.coupling.values())).values()
        row = translate("Coupling coefficient L"), f"{significant(coupling, 4)} {view.coupling_unit}"
        yield Section("surfaces", translate("Coupling"), [row], only_in="report")
    yield from _patches(view)
    yield from _coupling(view)
    if view.steady.probes:
        yield _probes(view)


def _patches(view: View) -> Iterator[Section]:
    flags = view.figures.flags
    if len(flags) < 4 or view.dimension == 1:  # the verdict has named each
        return
    rows = [
        (
            translate(FLAG_WORDS[flag.kind]),
            environment_name(flag.environment),
            point(flag.at),
            extent_in_words(view, flag.extent),
            *map(view.degrees, (flag.temperature, flag.threshold)),
        )
        for flag in flags[:_MOST_PATCHES]
    ]
    heads = (
        translate("Flag"),
        translate("Surface"),
        translate("Coldest at"),
        translate("Extent"),
        translate("Lowest, °C"),
        translate("Threshold, °C"),
    )
    notes = [translate("results.json lists all {0}.", len(flags))] if len(flags) > len(rows) else []
    yield Section("surfaces", translate("Flagged patches"), (), [Table(heads, rows, (3, 4, 5))], notes, "report")


def _coupling(view: View) -> Iterator[Section]:
    coupling = view.steady.coupling
    if len(names := list(coupling)) < 3:
        return
    columns = range(1, len(names) + 1)
    matrix = [
        (environment_name(name), *(significant(coupling[name].get(other), 4) for other in names)) for name in names
    ]
    table = Table((translate("Between"), *map(environment_name, names)), matrix, columns)
    yield Section("surfaces", translate("Coupling coefficients, {0}", view.coupling_unit), tables=[table])
    factors = {name: surface.weighting_factors for name, surface in view.steady.environments.items()}
    if rows := [
        (environment_name(name), *(fixed(own.get(other), 3) for other in names)) for name, own in factors.items() if own
    ]:
        table = Table((translate("Coldest point on"), *map(environment_name, names)), rows, columns)
        note = translate("A point's temperature is the sum of each factor times its air temperature.")
        yield Section("surfaces", translate("Temperature weighting factors"), tables=[table], notes=[note])


def _probes(view: View) -> Section:
    heads = [translate("Probe"), translate("Steady, °C")]
    rows = [[name, view.degrees(temperature)] for name, temperature in view.steady.probes.items()]
    if transient := view.figures.transient:
        last = transient.times[-1]
        heads.append(translate("After {0}, °C", time_span(last)) if last else translate("At the start, °C"))
        rows = [[*row, view.degrees(transient.probes[row[0]][-1])] for row in rows]
    return Section("surfaces", translate("Probes"), tables=[Table(heads, rows, (1, 2))])
