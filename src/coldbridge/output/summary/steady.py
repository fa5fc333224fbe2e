"""The section on the steady state: its headline figures."""

from collections.abc import Iterator

from coldbridge.i18n import format_quantity, translatable, translate, translate_plural
from coldbridge.output.summary import junctions
from coldbridge.output.summary.parts import Row, Section
from coldbridge.output.summary.phrases import format_point
from coldbridge.output.summary.view import ResultView
from coldbridge.results.figures import has_varying_inputs
from coldbridge.results.steady import Steady

_NO_BRIDGE = 1e-7
"""W/(m·K). A smaller ψ is the round-off of a plain panel."""
_WARM_FACE = {"room": 1e-3, "outdoor": 15}
"""K above its air, from which a face on the cooler side is reported. Any heat gain to a room matters, but an outdoor
face matters only when it is hot, as on an oven. These are judgements."""


def headline_sections(view: ResultView) -> Iterator[Section]:
    """Yield R, U, ψ and χ, and the heat flow and the coldest point of each side. A junction leads with ψ and f_Rsi."""
    varies = has_varying_inputs(view.figures)
    if varies and view.is_fire:  # The steady state at the mean temperature of a fire never occurs.
        return
    if bridge := view.steady.bridge:
        rows = list(junctions.transmittance_rows(view, bridge))
        rows += [row for side in view.shown for row in _temperature_factor_rows(view, side)]
    else:
        rows = [*_transmittance_rows(view), *_panel_bridge_rows(view)]
    rows += [row for side in view.shown for row in _surface_rows(view, side)]
    rows += [row for side in view.steady.environments if side not in view.shown for row in _cool_side_rows(view, side)]
    title = translate("Steady state, at the mean conditions") if varies else translate("Steady state")
    yield Section("headline", title, rows)


def _transmittance_rows(view: ResultView) -> Iterator[Row]:
    steady = view.steady
    clear = steady.clear if _is_bridged(steady) else None
    for label, unit, value, clear_value in (
        (translate("Resistance R"), "m²·K/W", steady.resistance, clear.resistance if clear else None),
        (translate("U-value"), "W/(m²·K)", steady.u_value, clear.u_value if clear else None),
    ):
        figure = format_quantity(value, f".3r {unit}")
        if clear_value:
            figure = translate("{value} with bridges, {clear:.3r} without", value=figure, clear=clear_value)
        if value:
            yield label, figure
    if not steady.u_value and len(steady.coupling) == 2:
        (coupling,) = next(iter(steady.coupling.values())).values()
        if coupling is not None:
            yield translate("Coupling coefficient L"), format_quantity(coupling, view.coupling_format)


def _is_bridged(steady: Steady) -> bool:
    """Tell whether the model is anything but a plain panel."""
    return steady.clear is None or abs(steady.psi or 0) > _NO_BRIDGE


def _panel_bridge_rows(view: ResultView) -> Iterator[Row]:
    steady = view.steady
    if (psi := view.psi(steady.psi)) and _is_bridged(steady):
        yield translate("Linear transmittance ψ"), translate("{psi} for all bridges together", psi=psi)
    if count := steady.fasteners:
        number = translate_plural("{count:g} fastener in the model", "{count:g} fasteners in the model", count)
        each = translate("{chi} for each fastener ({number})", chi=view.chi, number=number)
        yield translate("Point transmittance χ"), each
    if steady.joint and not view.figures.declared:
        text = translatable("ψ = {psi:.3r5 W/(m·K)}, which makes U = {u_value:.3r W/(m²·K)}")
        yield translate("Joint alone"), translate(text, **dict(steady.joint))


def _temperature_factor_rows(view: ResultView, side: str) -> Iterator[Row]:
    if (factor := view.steady.environments[side].temperature_factor) is not None:
        yield view.label_side(translate("Temperature factor f_Rsi"), side), format_quantity(factor, ".3f")


def _surface_rows(view: ResultView, side: str) -> Iterator[Row]:
    surface = view.steady.environments[side]
    yield translate("Heat flow from {side}", side=side), view.flow(surface.heat_flow, view.heat_flow_format)
    lowest, highest = map(view.temperature, (surface.min_surface_temperature, surface.max_surface_temperature))
    if lowest == highest:
        yield translate("Surface, {side}", side=side), translate("{temperature} all over", temperature=lowest)
    else:
        point = format_point(surface.coldest_at)
        extremes = translate("{lowest} at {point} (warmest {highest})", lowest=lowest, point=point, highest=highest)
        yield translate("Coldest point, {side}", side=side), extremes
    if (drop := surface.colder_at_strands) is not None:
        amount = translate("about {drop}", drop=format_quantity(drop, ".2f K" if drop < 0.1 else ".1f K"))
        if drop < 0.01:
            amount = translate("less than {drop:g K}", drop=0.01)
        text = translatable("{amount} colder under a strand; the expanded metal is solved as a uniform sheet")
        yield view.label_side(translate("Real coldest point"), side), translate(text, amount=amount)
    if not view.steady.bridge:
        yield from _temperature_factor_rows(view, side)
    if surface.dew_point is not None and surface.max_dry_humidity is not None:
        text = translatable("{dew_point} at {humidity:.0f %} humidity; the surface stays dry up to {limit:.0f %}")
        dew_point, humidity = view.temperature(surface.dew_point), view.figures.environments[side].relative_humidity
        figures = translate(text, dew_point=dew_point, humidity=humidity, limit=surface.max_dry_humidity // 1)
        yield view.label_side(translate("Dew point"), side), figures


def _cool_side_rows(view: ResultView, side: str) -> Iterator[Row]:
    """Describe the face towards the cooler air. It matters in summer, in a cold store and around a hot pipe."""
    air, surface = view.figures.environments[side], view.steady.environments[side]
    if air.temperature is None or air.kind == "other":
        return
    if surface.max_surface_temperature > air.temperature + _WARM_FACE[air.kind or "outdoor"]:
        gain = None if surface.heat_flow is None else -surface.heat_flow
        yield translate("Heat gain to {side}", side=side), view.flow(gain, view.heat_flow_format)
        yield translate("Warmest point, {side}", side=side), view.temperature(surface.max_surface_temperature)
    lowest = surface.min_surface_temperature
    is_flagged = any(flag.environment == side for flag in view.figures.flags)
    if surface.dew_point is not None and lowest < min(surface.dew_point, air.temperature) and not is_flagged:
        text = translatable("frost forms, at {lowest}") if lowest < 0 else translatable("dew forms, at {lowest}")
        yield translate("Surface, {side}", side=side), translate(text, lowest=view.temperature(lowest))
