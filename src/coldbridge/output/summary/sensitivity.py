"""What the figures hang on, and how far the materials' tolerances move them."""

from collections.abc import Iterator

from coldbridge.i18n import format_quantity, translate
from coldbridge.output.summary.numbers import fixed, significant
from coldbridge.output.summary.parts import Section, Table
from coldbridge.output.summary.view import View
from coldbridge.results.steady import Ranges, Sensitivity

_MOST_IN_TERMINAL = 4


def sensitivity_sections(view: View) -> Iterator[Section]:
    if view.is_fire:
        return
    if view.steady.ranges:
        yield _ranges(view, view.steady.ranges)
    if not (found := view.steady.sensitivity):
        return
    entries, title = _ranked(found), translate("What 10 % more conductance would do")
    heads = ["U, %" if view.steady.u_value else "L, %" if view.steady.coupling else translate("Heat flow, %")]
    heads += [translate("Coldest point, {0}, K", found.coldest_point.environment)] if found.coldest_point else []
    rows = [(name, *(format_quantity(own, "+z.2f") for own in effects[: len(heads)])) for name, effects in entries]
    yield Section("details", title, tables=[Table([translate("In"), *heads], rows, (1, 2))], only_in="report")
    if view.dimension > 1:  # the table of layers has said as much
        lines = [(head, _leading({name: own[column] for name, own in entries})) for column, head in enumerate(heads)]
        yield Section("details", title, lines, only_in="terminal")


def _leading(effects: dict[str, float]) -> str:
    names = sorted(effects, key=lambda name: -abs(effects[name]))[:_MOST_IN_TERMINAL]
    return (
        "; ".join(f"{name} {format_quantity(effects[name], '+.2f')}" for name in names if abs(effects[name]) >= 0.005)
        or "0"
    )


def _ranked(found: Sensitivity) -> list[tuple[str, tuple[float, float]]]:
    """The effects in % and in K, by whichever of the two is the greater share of all."""
    coldest = found.coldest_point
    entries = [(name, own, coldest.materials[name] if coldest else 0) for name, own in found.materials.items()]
    entries += [
        (translate("{0} film", name), own, coldest.films[name] if coldest else 0) for name, own in found.films.items()
    ]
    if found.contacts is not None:
        entries.append((translate("contacts"), found.contacts, (coldest.contacts or 0) if coldest else 0))
    kelvins = sum(abs(entry[2]) for entry in entries) or 1
    entries.sort(key=lambda entry: -max(abs(entry[1]), abs(entry[2]) / kelvins))
    return [(name, (10 * share, slope / 10)) for name, share, slope in entries]


def _ranges(view: View, ranges: Ranges) -> Section:
    steady, error = view.steady, view.steady.error
    of_u = None if error.heat_flow is None else error.heat_flow * (steady.u_value or 0)
    rows = [
        (label, translate("{0} to {1}", *map(significant, ends)), "–" if mesh is None else f"± {significant(mesh, 1)}")
        for label, ends, mesh in (
            ("U, W/(m²·K)", ranges.u_value, of_u),
            ("ψ, W/(m·K)", ranges.psi, error.psi),
            ("χ, W/K", ranges.chi, error.chi),
        )
        if ends
    ]
    if ends := ranges.min_surface_temperature:
        mesh = error.decisive_temperature or error.temperature
        span = translate("{0} to {1}", *(fixed(end, view.decimals + 1) for end in ends))
        rows.append((translate("Coldest point, °C"), span, "–" if mesh is None else f"± {significant(mesh, 1)}"))
    given = {name: own.conductivity_tolerance for name, own in view.figures.materials.items()}
    notes = [", ".join(f"{name}: λ ± {format_quantity(own)} %" for name, own in given.items() if own)]
    table = Table(("", translate("By the materials' tolerances"), translate("Error of the mesh")), rows, (1, 2))
    return Section("headline", translate("Ranges"), tables=[table], notes=notes)
