"""The subtraction that gives ψ and χ, with their errors and their ranges."""

import math
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.bridges.comparison import JOINT_ALONE, WITHOUT_FASTENERS, ComparedSolution
from coldbridge.bridges.elements import Account, Term, bridged_pairs
from coldbridge.case.settings import Dimensions
from coldbridge.fem.readings import Readings
from coldbridge.results.steady import Bridge, Flanking, Joint
from coldbridge.solving.model import Model


class Transmittance(NamedTuple):
    """ψ in W/(m·K) or χ in W/K. None stands for a figure that does not apply, and NaN for one that is not known."""

    value: float | None = None
    error: float | None = None
    """The estimated error of the discretisation."""
    spread: float | None = None
    """The most by which the materials' tolerances move the value either way."""


def psi_and_chi(solution: ComparedSolution, detail: Bridge | None) -> tuple[Transmittance, Transmittance]:
    """Return ψ and χ of a panel, or of a detail whose `bridge_figures` are given.

    A panel has ψ = (U − U_clear)·width, and χ = (U − U_unfastened)·area for each fastener. By ISO 10211,
    a detail has ψ = L₂D − Σ U·l in 2D, and χ = L₃D − Σ U·A − Σ ψ·l in 3D.
    """
    model, readings, clear = solution.model, solution.readings, solution.clear
    psi = chi = Transmittance()
    if (module := model.geometry.module) and clear:
        changes = tolerance_changes(model, readings, readings.u_value) - tolerance_changes(model, clear, clear.u_value)
        psi = _excess(readings, clear, module.width)._replace(spread=module.width * np.abs(changes).sum())
        if module.fasteners:
            chi = _excess(readings, solution.references.get(WITHOUT_FASTENERS), module.area / module.fasteners)
    elif detail and solution.bridge:
        account, pairs = solution.account, bridged_pairs(solution.bridge, model.sides)
        if account.doubts_between(pairs):
            return psi, chi
        coupling, error = np.array([detail.coupling, readings.heat_flow_error], float)
        error = coupling * error + sum(term.error for term in account.terms_between(pairs))
        changes = tolerance_changes(model, readings, detail.coupling) - np.array(solution.flanking_changes)
        excess = Transmittance(coupling - account.conductance(pairs), error, np.abs(changes).sum())
        if solution.dimension == 2:
            return excess, chi
        chi = excess
        if solution.bridge.length:
            psi = Transmittance(*(1000 * np.array(chi, float) / solution.bridge.length))
    return psi, chi


def tolerance_changes(model: Model, readings: Readings, value: float | None) -> Floats:
    """Return, to first order, how each material's tolerance changes a value that is proportional to the coupling."""
    slopes = readings.sensitivity.coupling if readings.sensitivity else {}
    shares = [tolerance * slopes.get(("materials", name), 0) for name, tolerance in model.materials.tolerances.items()]
    return np.asarray((value or 0) * np.array(shares))


def _excess(bridged: Readings | None, reference: Readings | None, size: float) -> Transmittance:
    """Return (U − U_reference)·size, for a size in m or m²."""
    if not (bridged and bridged.u_value and reference and reference.u_value):
        return Transmittance()
    if bridged.heat_flow_error is None or reference.heat_flow_error is None:
        error = math.nan
    elif reference.error_of_difference is not None:
        error = reference.u_value * reference.error_of_difference
    else:
        error = bridged.u_value * bridged.heat_flow_error + reference.u_value * reference.heat_flow_error
    return Transmittance((bridged.u_value - reference.u_value) * size, error * size)


def joint_figures(solution: ComparedSolution) -> Joint | None:
    """Return the figures of a panel that has its joint and no other bridge."""
    joint, module = solution.references.get(JOINT_ALONE), solution.model.geometry.module
    if not (joint and module) or (psi := _excess(joint, solution.clear, module.width).value) is None:
        return None
    return Joint(psi=psi, u_value=joint.u_value, resistance=joint.resistance)


def bridge_figures(solution: ComparedSolution) -> Bridge | None:
    """Return a detail's thermal coupling, and the terms that are subtracted from it."""
    if (bridge := solution.bridge) is None:
        return None
    account, pairs = solution.account, bridged_pairs(bridge, solution.model.sides)
    coupling = np.array([solution.readings.coupling.get(warm, {}).get(cold) for warm, cold in pairs], float).sum()
    other_psi = None
    if not bridge.flanking and solution.dimension == 2 and not account.doubts_between(pairs):
        other: Dimensions = "internal" if bridge.dimensions == "external" else "external"
        terms = [term for element in account.elements for term in element.terms(other)]
        other_psi = coupling - Account(terms=terms).conductance(pairs)
    by_pair = _psi_by_pair(solution)
    listed = account.terms_between(
        [*pairs, *((warm, cold) for warm in by_pair or () for cold in (by_pair or {})[warm])]
    )
    # The terms of ψ itself come first. Those between two warm airs serve `psi_by_pair` alone.
    main = account.terms_between(pairs)
    return Bridge(
        dimensions=bridge.dimensions,
        warm=list(dict.fromkeys(warm for warm, _ in pairs)),
        cold=pairs[-1][1],
        coupling=coupling,
        flanking=[_flanking_figures(term) for term in main],
        other_flanking=[_flanking_figures(term) for term in listed if term not in main] or None,
        accounted=not account.doubts_between(pairs),
        psi_by_other_dimensions=other_psi,
        psi_by_pair=by_pair,
    )


def _flanking_figures(term: Term) -> Flanking:
    return Flanking(**{key: getattr(term, key) for key in Flanking.model_fields})


def _psi_by_pair(solution: ComparedSolution) -> dict[str, dict[str, float]] | None:
    """Return ψ between each two of three or more airs, where all between them is accounted for."""
    bridge, couplings, account = solution.bridge, solution.readings.coupling, solution.account
    if not bridge or solution.dimension != 2 or len(couplings) < 3:
        return None
    if not all(element.environment or element.at for element in bridge.flanking):
        return None
    psi: dict[str, dict[str, float]] = defaultdict(dict)
    for pair in combinations(solution.model.sides.by_warmth, 2):
        coupling = couplings[pair[0]][pair[1]]
        is_asked = not bridge.between or account.terms_between([pair])
        if coupling is not None and is_asked and not account.doubts_between([pair]):
            psi[pair[0]][pair[1]] = coupling - account.conductance([pair])
    return dict(psi)
