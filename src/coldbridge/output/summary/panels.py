"""The sections on a sandwich panel: its declared values and its thermal bow."""

from collections.abc import Iterator

from coldbridge.i18n import format_quantity, translatable, translate
from coldbridge.output.summary.parts import Column, Row, Section, tabulate
from coldbridge.output.summary.phrases import add_moment
from coldbridge.output.summary.view import ResultView
from coldbridge.results.walls import Declared

_STANDARD_RESISTANCES = {"inside": (0.10, 0.13, 0.17), "outside": (0.04,)}
"""m²·K/W. These are the surface resistances with which EN 14509 declares a panel."""
_ROUND_OFF_SHARE = 1e-6
"""A panel whose bridges carry a smaller share of the heat loss is plain, and needs no table."""
_VISIBLE_SHARE = 5e-4
"""A smaller share of the heat loss would read 0.0 %, so it gets no row."""


def panel_sections(view: ResultView) -> Iterator[Section]:
    """Yield the declared values of a panel with bridges, and the bow of a panel with a span."""
    declared = view.figures.declared
    if declared and not view.is_fire and declared.shares.clear < 1 - _ROUND_OFF_SHARE:
        yield _declared_section(view, declared)
    if rows := list(_bow_rows(view)):
        note = translate("The ribs' own stiffness is left out, so the real bow is smaller.")
        notes = [note] if declared and declared.is_ribbed else []
        yield Section("details", translate("Thermal bow at mid-span"), rows, notes=notes)


def _declared_section(view: ResultView, declared: Declared) -> Section:
    u_value = view.steady.u_value or 0
    labels, details, terms, shares = zip(*_u_value_terms(view, declared, u_value), strict=True)
    table = tabulate(
        Column(translate("Part"), labels),
        Column("", details),
        Column("U", terms, ".3f W/(m²·K)" if u_value > 1 else ".4f W/(m²·K)"),
        Column(translate("Share"), ["" if share is None else 100 * share for share in shares], ".1f %"),
    )
    resistances = {side: view.figures.environments[side].surface_resistance or 0 for side in _STANDARD_RESISTANCES}
    notes = []
    is_standard = all(round(resistances[side], 3) in _STANDARD_RESISTANCES[side] for side in resistances)
    if view.steady.joint and not is_standard:
        notes.append(translate("These values are for the surface resistances of this case."))
        text = translatable("A wall is declared with R_si = {inner:g m²·K/W} and R_se = {outer:g m²·K/W}.")
        notes.append(translate(text, inner=0.13, outer=0.04))
    return Section("headline", translate("Declared values, in EN 14509's terms"), tables=[table], notes=notes)


def _u_value_terms(view: ResultView, panel: Declared, u_value: float) -> Iterator[tuple[str, str, float, float | None]]:
    """Yield each term of U with a detail, its value, W/(m²·K), and its share. EN 14509 has U_d = U_n + ψ_j / B."""
    shares = panel.shares
    yield translate("U_n, the clear section"), "", panel.nominal_u_value, shares.clear
    if view.steady.joint:
        psi = f"ψ_j = {format_quantity(panel.joint_psi, '.3r5 W/(m·K)')}"
        yield translate("+ joint"), psi, shares.joint * u_value, shares.joint
        factor = f"f_joint = {format_quantity(panel.joint_factor, '.2r')}"
        yield f"= U_d, B = {format_quantity(panel.width, '.7g mm')}", factor, panel.design_u_value, None
    if panel.members_per_area:
        yield translate("+ members"), format_quantity(panel.members_per_area, ".3r m/m²"), panel.members, shares.members
    elif abs(shares.members) > _VISIBLE_SHARE:
        yield translate("+ supports and other parts"), "", panel.members, shares.members
    if panel.fasteners_per_area:
        density = translate("{count:.3r} per {unit:m²}", count=panel.fasteners_per_area)
        yield translate("+ fasteners"), density, panel.fasteners, shares.fasteners
    if abs(u_value - panel.design_u_value) > _VISIBLE_SHARE * u_value:
        yield translate("= U as built"), "", u_value, 1


def _bow_rows(view: ResultView) -> Iterator[Row]:
    if view.steady.bow is not None and not view.is_fire:
        yield translate("Steady state"), _describe_bow(view.steady.bow)
    if view.figures.transient and (bow := view.figures.transient.bow):
        time = None if bow.date else bow.time
        yield translate("At its worst"), add_moment(_describe_bow(bow.greatest), time, bow.date)


def _describe_bow(bow: float) -> str:
    """Describe a bow, mm, which is positive outward."""
    size = format_quantity(abs(bow), ".2r2 mm" if abs(bow) < 10 else ".3r2 mm")
    return translate("{bow} outward", bow=size) if bow >= 0 else translate("{bow} inward", bow=size)
