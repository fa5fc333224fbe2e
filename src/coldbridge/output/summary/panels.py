"""A panel's declared values, and its bow."""

from collections.abc import Iterator

from coldbridge.i18n import translate
from coldbridge.output.summary.numbers import fixed, given, significant
from coldbridge.output.summary.parts import Row, Section, Table
from coldbridge.output.summary.view import View, time_span
from coldbridge.results.walls import Declared

_EN_14509_FILMS = (0.10, 0.13, 0.17), (0.04,)
"""m²·K/W, inside and outside."""


def panel_sections(view: View) -> Iterator[Section]:
    declared = view.figures.declared
    if declared and not view.is_fire and declared.shares.clear < 1 - 1e-6:
        yield _declared(view, declared)
    if rows := list(_bows(view)):
        note = translate("The ribs' own stiffness is left out, so the real bow is smaller.")
        yield Section(
            "details", translate("Thermal bow at mid-span"), rows, notes=[note] * bool(declared and declared.is_ribbed)
        )


def _declared(view: View, declared: Declared) -> Section:
    shares, whole = declared.shares, view.steady.u_value or 0

    def row(label: str, detail: str, value: float, share: float | None = None) -> tuple[str, ...]:
        return label, detail, fixed(value, 3 if whole > 1 else 4), "" if share is None else fixed(100 * share, 1)

    rows = [row(translate("U_n, the clear section"), "", declared.nominal_u_value, shares.clear)]
    if view.steady.joint:
        detail = f"ψ_j = {significant(declared.joint_psi, most=5)} W/(m·K)"
        factor = f"f_joint = {significant(declared.joint_factor, 2)}"
        rows += [
            row(translate("+ joint"), detail, shares.joint * whole, shares.joint),
            row(f"= U_d, B = {given(declared.width)} mm", factor, declared.design_u_value),
        ]
    if declared.members_per_area:
        rows.append(
            row(
                translate("+ members"),
                f"{significant(declared.members_per_area)} m/m²",
                declared.members,
                shares.members,
            )
        )
    elif abs(shares.members) > 5e-4:
        rows.append(row(translate("+ supports and other parts"), "", declared.members, shares.members))
    if count := declared.fasteners_per_area:
        rows.append(
            row(
                translate("+ fasteners"),
                translate("{0} per m²", significant(count)),
                declared.fasteners,
                shares.fasteners,
            )
        )
    if abs(whole - declared.design_u_value) > 5e-4 * whole:
        rows.append(row(translate("= U as built"), "", whole, 1))
    films = [view.figures.environments[side].surface_resistance or 0 for side in ("inside", "outside")]
    notes = []
    if view.steady.joint and any(round(own, 3) not in usual for own, usual in zip(films, _EN_14509_FILMS, strict=True)):
        notes.append(translate("With this case's films. A wall is declared with R_si = 0.13 and R_se = 0.04 m²·K/W."))
    table = Table((translate("Part"), "", "W/(m²·K)", translate("% of the loss")), rows, (2, 3))
    return Section("headline", translate("Declared values, in EN 14509's terms"), tables=[table], notes=notes)


def _bows(view: View) -> Iterator[Row]:
    def words(bow: float) -> str:
        size = significant(abs(bow), 2 if abs(bow) < 10 else 3, most=2)
        return translate("{0} mm outward", size) if bow >= 0 else translate("{0} mm inward", size)

    if view.steady.bow is not None and not view.is_fire:
        yield translate("Steady state"), words(view.steady.bow)
    if worst := view.figures.transient and view.figures.transient.bow:
        later = translate("{0} after {1}", words(worst.greatest), time_span(worst.time))
        yield (
            translate("At its worst"),
            translate("{0}, on {1}", words(worst.greatest), worst.date) if worst.date else later,
        )
