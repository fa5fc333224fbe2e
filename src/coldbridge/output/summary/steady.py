"""The steady state: the headline figures, and how ψ and χ come about."""

from collections.abc import Iterator

from coldbridge.i18n import retranslate, translate, translate_plural
from coldbridge.output.summary.numbers import fixed, given, listed, point, significant, with_error
from coldbridge.output.summary.parts import Row, Section, Table
from coldbridge.output.summary.view import View
from coldbridge.results.steady import Steady

_HOT = 15
"""K above the outdoor air, from which a face is of interest itself."""


def headline_sections(view: View) -> Iterator[Section]:
    varies = any(environment.varies for environment in view.figures.environments.values())
    if varies and view.is_fire:  # the mean of a fire's curve is no state that anything is ever in
        return
    rows = [*_transmittance(view), *_bridges(view), *(row for side in view.shown for row in _surface(view, side))]
    rows += [row for side in view.steady.environments if side not in view.shown for row in _far_side(view, side)]
    yield Section(
        "headline", translate("Steady state, at the mean conditions") if varies else translate("Steady state"), rows
    )


def _transmittance(view: View) -> Iterator[Row]:
    steady = view.steady
    clear = steady.clear if _is_bridged(steady) else None
    for label, unit, value, without in (
        (translate("Resistance R"), "m²·K/W", steady.resistance, clear and clear.resistance),
        (translate("U-value"), "W/(m²·K)", steady.u_value, clear and clear.u_value),
    ):
        if value:
            figure = f"{significant(value)} {unit}"
            yield label, translate("{0} with bridges, {1} without", figure, significant(without)) if without else figure
    if not (steady.u_value or steady.bridge) and len(steady.coupling) == 2:
        (coupling,) = next(iter(steady.coupling.values())).values()
        if coupling is not None:
            yield translate("Coupling coefficient L"), f"{significant(coupling, 4)} {view.coupling_unit}"


def _is_bridged(steady: Steady) -> bool:
    """A plain panel's ψ is round-off."""
    return steady.clear is None or abs(steady.psi or 0) > 1e-7


def _bridges(view: View) -> Iterator[Row]:
    steady, linear, pointwise = view.steady, translate("Linear transmittance ψ"), translate("Point transmittance χ")
    psi = steady.psi is not None and f"{with_error(steady.psi, steady.error.psi)} W/(m·K)"
    chi = steady.chi is not None and f"{with_error(steady.chi, steady.error.chi)} W/K"
    if steady.bridge:
        words = translate("{0} by external dimensions", psi or chi)
        if steady.bridge.dimensions == "internal":
            words = translate("{0} by internal dimensions", psi or chi)
        yield linear if view.dimension == 2 or psi else pointwise, words if psi or chi else translate("no finite value")
        if psi and chi:
            yield pointwise, chi
    elif psi and _is_bridged(steady):
        yield linear, translate("{0} for all bridges together", psi)
    if count := steady.fasteners:
        yield (
            pointwise,
            translate_plural(
                "{1} for each fastener ({0:g} fastener in the model)",
                "{1} for each fastener ({0:g} fasteners in the model)",
                count,
                chi,
            ),
        )
    if (joint := steady.joint) and not view.figures.declared:
        figures = significant(joint.psi, most=5), significant(joint.u_value)
        yield translate("Joint alone"), translate("ψ = {0} W/(m·K), which makes U = {1} W/(m²·K)", *figures)


def _surface(view: View, side: str) -> Iterator[Row]:
    surface = view.steady.environments[side]
    yield translate("Heat flow from {0}", side), view.heat_flow(surface.heat_flow)
    lowest, highest = map(view.temperature, (surface.min_surface_temperature, surface.max_surface_temperature))
    if lowest == highest:
        yield translate("Surface, {0}", side), translate("{0} all over", lowest)
    else:
        yield (
            translate("Coldest point, {0}", side),
            translate("{0} at {1} (warmest {2})", lowest, point(surface.coldest_at), highest),
        )
    if (colder := surface.colder_at_strands) is not None:
        words = translate(
            "about {0} K colder under a strand; the expanded metal is solved as a uniform sheet",
            fixed(colder, 2 if colder < 0.1 else 1),
        )
        if colder < 0.01:
            words = translate("under 0.01 K colder at a strand; the expanded metal is solved as a uniform sheet")
        yield view.of_side(translate("Real coldest point"), side), words
    if surface.temperature_factor is not None:
        yield view.of_side(translate("Temperature factor f_Rsi"), side), fixed(surface.temperature_factor, 3)
    if surface.dew_point is not None and surface.max_dry_humidity is not None:
        humidities = (
            fixed(view.figures.environments[side].relative_humidity, 0),
            fixed(surface.max_dry_humidity // 1, 0),
        )
        words = translate(
            "{0} at {1} % humidity; the surface stays dry up to {2} %", view.temperature(surface.dew_point), *humidities
        )
        yield view.of_side(translate("Dew point"), side), words


def _far_side(view: View, side: str) -> Iterator[Row]:
    """In summer, in a cold store or round a hot pipe, the question is about the cooler air's face."""
    own, surface = view.figures.environments[side], view.steady.environments[side]
    if own.temperature is None or own.kind == "other":
        return
    if surface.max_surface_temperature > own.temperature + (1e-3 if own.kind == "room" else _HOT):
        yield translate("Heat gain to {0}", side), view.heat_flow(surface.heat_flow and -surface.heat_flow)
        yield translate("Warmest point, {0}", side), view.temperature(surface.max_surface_temperature)
    is_flagged = any(flag.environment == side for flag in view.figures.flags)
    if (
        surface.dew_point is not None
        and surface.min_surface_temperature < min(surface.dew_point, own.temperature)
        and not is_flagged
    ):
        lowest = view.temperature(surface.min_surface_temperature)
        words = (
            translate("frost forms, at {0}", lowest)
            if surface.min_surface_temperature < 0
            else translate("dew forms, at {0}", lowest)
        )
        yield translate("Surface, {0}", side), words


def flanking_sections(view: View) -> Iterator[Section]:
    if not (bridge := view.steady.bridge):
        return
    unit, symbol = view.coupling_unit, "ψ" if view.dimension == 2 else "χ"
    rows = [
        (
            retranslate(own.name),
            f"U = {significant(own.u_value, 4)} W/(m²·K)"
            if own.psi is None
            else f"ψ = {significant(own.psi, 4)} W/(m·K)",
            f"{given(own.area)} m²" if own.area else f"{given(own.length and round(own.length, 1))} mm",
            significant(own.conductance, 4),
        )
        for own in bridge.flanking
    ]
    table = Table(
        (translate("Section"), translate("Transmittance"), translate("Over"), translate("Product, {0}", unit)),
        rows,
        (2, 3),
    )
    coupling = translate("no finite value") if bridge.coupling is None else f"{significant(bridge.coupling, 4)} {unit}"
    convention = translate("external dimensions; {0} is L less the sum of the products", symbol)
    if bridge.dimensions == "internal":
        convention = translate("internal dimensions; {0} is L less the sum of the products", symbol)
    between = translate("{0}, from {1} to {2}", coupling, listed(bridge.warm), bridge.cold)
    lines = [(translate("Coupling coefficient L"), between), (translate("Convention"), convention)]
    if (other := bridge.psi_by_other_dimensions) is not None:
        label = (
            translate("ψ by external dimensions")
            if bridge.dimensions == "internal"
            else translate("ψ by internal dimensions")
        )
        lines.append((label, f"{with_error(other, view.steady.error.psi)} W/(m·K)"))
    for one, others in (bridge.psi_by_pair or {}).items():
        lines += [
            (translate("ψ from {0} to {1}", one, name), f"{with_error(psi, view.steady.error.psi)} W/(m·K)")
            for name, psi in others.items()
        ]
    yield Section("details", translate("Flanking sections"), lines, [table])
