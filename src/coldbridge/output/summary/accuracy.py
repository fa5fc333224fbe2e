"""The mesh, and how far the figures can be trusted."""

from collections.abc import Iterator

from coldbridge.assessment.steady import Figures
from coldbridge.case.units import time_in_words
from coldbridge.output.summary.numbers import bound, counted, given
from coldbridge.output.summary.parts import FAIL, PASS, Row, Section
from coldbridge.output.summary.view import View

_METHODS = {
    "backward-euler": "backward Euler",
    "crank-nicolson": "Crank–Nicolson",
    "projection": "rational Krylov projection",
    "tr-bdf2": "TR-BDF2 with controlled steps",
}


def accuracy_sections(view: View) -> Iterator[Section]:
    yield Section("accuracy", "Mesh and accuracy", [*_steady(view.steady), *_dynamic(view.figures)])


def _steady(steady: Figures) -> Iterator[Row]:
    if not (mesh := steady.get("mesh")):
        yield "Steady state", "in closed form, with no mesh and no discretisation error"
        return
    error = steady["error"]
    cells = f"{mesh['cells']:,} " + f"{mesh['cell_type']}s".replace("hedrons", "hedra")
    refined = f", {counted(mesh['refinements'], 'refinement')}" if mesh["refinements"] else ""
    yield "Mesh", f"{cells} of order {mesh['order']}, {mesh['unknowns']:,} unknowns{refined}"
    yield "Estimated error", _estimate(error)
    if check := error.get("iso_10211"):
        change = bound(100 * check["change"], "%")
        label = f"ISO 10211 {given(100 * check['limit'])} % check"
        if error["heat_flow"] is None:
            yield label, "does not apply, since the heat flow is unbounded"
        else:
            yield label, f"{PASS if check['passed'] else FAIL}; change in heat flow on refinement: {change}"
    for failure in error["not_converged"]:
        yield "Not converged", f"{failure['figure'].replace('_', ' ')}: {failure['reason']}"


def _dynamic(figures: Figures) -> Iterator[Row]:
    if transient := figures.get("transient"):
        step = f" in steps of {time_in_words(transient['time_step'])}" if transient["time_step"] else ""
        yield "Transient", f"{_METHODS[transient['method']]}{step}, {transient['unknowns']:,} unknowns"
        yield "Transient error", _estimate(transient["error"]) + ("; that of the time steps is extra" if step else "")
    if periodic := figures.get("periodic"):
        yield "Periodic error", _estimate(periodic["error"])


def _estimate(error: Figures) -> str:
    parts = []
    if error["heat_flow"] is not None:
        parts.append(f"heat flow {bound(100 * error['heat_flow'], '%')}")
    if error.get("temperature") is not None:
        parts.append(f"temperature {bound(error['temperature'], 'K')}")
    if not parts:
        return "not estimated, since accuracy.estimate is false"
    unexplained = not error["converged"] and "not_converged" not in error
    return ", ".join(parts) + ("; not converged" if unexplained else "")
