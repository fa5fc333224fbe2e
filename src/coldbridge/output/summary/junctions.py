"""The sections on a junction: its ψ or χ, and the flanking elements that were subtracted to give it."""

from collections.abc import Iterator, Sequence

from coldbridge.i18n import environment_name, format_quantity, retranslate, translatable, translate
from coldbridge.output.summary.parts import Column, Row, Section, Table, tabulate
from coldbridge.output.summary.phrases import join_with_and
from coldbridge.output.summary.view import ResultView
from coldbridge.results.figures import Figures
from coldbridge.results.steady import Bridge, Flanking

_BY_DIMENSIONS = {
    "external": translatable("{value} by external dimensions"),
    "internal": translatable("{value} by internal dimensions"),
    "overall-internal": translatable("{value} by overall internal dimensions"),
}


def drawn_elements(figures: Figures) -> dict[int, Flanking]:
    """Return the flanking elements that have a stretch on a 2D section, by their number in tables and pictures."""
    bridge = figures.steady.bridge
    elements = [*bridge.flanking, *(bridge.other_flanking or ())] if bridge and figures.dimension == 2 else []
    return dict(enumerate((element for element in elements if element.stretch), 1))


def transmittance_rows(view: ResultView, bridge: Bridge) -> Iterator[Row]:
    """Yield ψ or χ with its convention. A 3D slice of a linear bridge has both."""
    linear, point = translate("Linear transmittance ψ"), translate("Point transmittance χ")
    psi, chi = view.psi(view.steady.psi), view.chi
    label = linear if view.dimension == 2 or psi else point
    if not bridge.accounted:
        yield label, translate("not given: see the warning")
    elif not (psi or chi):
        yield label, translate("no finite value")
    else:
        yield label, translate(_BY_DIMENSIONS[bridge.dimensions], value=psi or chi)
    if psi and chi:
        yield point, chi


def flanking_sections(view: ResultView) -> Iterator[Section]:
    """Yield the calculation of ψ or χ as in ISO 10211: L minus U·l, U·A or ψ·l of each flanking element."""
    if not (bridge := view.steady.bridge):
        return
    coupling = translate(
        "{value}, from {warm} to {cold}",
        value=view.flow(bridge.coupling, view.coupling_format),
        warm=join_with_and(bridge.warm),
        cold=bridge.cold,
    )
    rows = [(translate("Coupling coefficient L"), coupling)]
    if bridge.accounted:
        title = translate("Flanking elements")
        rows += _subtraction_rows(view, bridge)
    elif bridge.flanking:
        title = translate("Proposed flanking elements: NOT subtracted")
    else:
        title = translate("No flanking elements were found")
    yield Section("flanking", title, rows, list(_tables(view, bridge.flanking)))
    if rows := list(_pair_rows(view, bridge)):
        note = translate("Each is the L of its two airs, minus the products of the elements between those two.")
        tables = list(_tables(view, bridge.other_flanking or ()))
        yield Section("flanking", translate("ψ for each pair of airs"), rows, tables, [note])


def _subtraction_rows(view: ResultView, bridge: Bridge) -> Iterator[Row]:
    total = sum(element.conductance for element in bridge.flanking)
    yield translate("Sum of the products"), format_quantity(total, view.coupling_format)
    symbol = translate(_BY_DIMENSIONS[bridge.dimensions], value=view.bridge_symbol)
    yield translate("Convention"), translate("{symbol} is L minus the sum of the products", symbol=symbol)
    if other_psi := view.psi(bridge.psi_by_other_dimensions):
        other_dimensions = "internal" if bridge.dimensions == "external" else "external"
        yield translate(_BY_DIMENSIONS[other_dimensions], value="ψ"), other_psi


def _pair_rows(view: ResultView, bridge: Bridge) -> Iterator[Row]:
    for warm, psi_to in (bridge.psi_by_pair or {}).items():
        for cold, psi in psi_to.items():
            yield translate("ψ from {warm} to {cold}", warm=warm, cold=cold), view.psi(psi)


def _tables(view: ResultView, elements: Sequence[Flanking]) -> Iterator[Table]:
    """Yield the table of some elements, if there are any. A column that would be empty is left out."""
    numbers = {id(element): str(number) for number, element in drawn_elements(view.figures).items()}
    pairs = [element.between if len(view.steady.coupling) > 2 else None for element in elements]
    columns = [
        Column(translate("No."), [numbers.get(id(element), "") for element in elements], ">"),
        Column(translate("Element"), [retranslate(element.name) for element in elements]),
        Column(translate("Between"), [join_with_and(pair) if pair else "" for pair in pairs]),
        Column("U", [element.u_value for element in elements], ".4r W/(m²·K)"),
        Column("ψ", [element.psi for element in elements], ".4r W/(m·K)"),
        Column(translate("Extent"), [_extent(element) for element in elements], ">"),
        Column(translate("Along the faces of"), [environment_name(element.along or "") for element in elements]),
    ]
    products = Column(translate("Product"), [element.conductance for element in elements], view.coupling_format)
    if elements:
        yield tabulate(*(column for column in columns if any(column.cells)), products)


def _extent(element: Flanking) -> str:
    """Write the area or the length. The correction for an uneven bay has neither."""
    if element.area:
        return format_quantity(element.area, ".7g m²")
    return "" if element.length is None else format_quantity(round(element.length, 1), ".7g mm")
