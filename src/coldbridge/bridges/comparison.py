"""A model, solved together with the reference models that its thermal bridges are measured against."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from coldbridge.bridges.elements import Account, FlankingElement
from coldbridge.case.settings import Bridge
from coldbridge.deferred import Deferred
from coldbridge.fem.readings import Readings
from coldbridge.physics.layers import Wall
from coldbridge.solving.driver import add_runs_in_time, prepare, solve
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.references import ReferenceModel, can_share_mesh, simpler_model
from coldbridge.solving.solution import Solution, Start

if TYPE_CHECKING:
    from coldbridge.bridges import survey
else:
    survey = Deferred("coldbridge.bridges.survey")

CLEAR, JOINT_ALONE, WITHOUT_FASTENERS = "clear", "joint alone", "without fasteners"
"""The names of a panel's reference models."""


@dataclass(frozen=True)
class ComparedSolution(Solution):
    """A solution with all that is subtracted from it to give ψ and χ."""

    bridge: Bridge | None = None
    account: Account = field(default_factory=Account)
    """What is subtracted from a detail's coupling."""
    flanking_changes: Sequence[float] = ()
    """For each material with a tolerance, the change in what is subtracted if it conducts that much better."""

    @property
    def flanking_elements(self) -> Sequence[FlankingElement]:
        """The elements that a detail shows, whether or not it asks for ψ or χ."""
        return self.account.elements

    @property
    def clear(self) -> Readings | None:
        """The steady state of a panel without its bridges."""
        return self.references.get(CLEAR)


def check_bridge(model: Model, bridge: Bridge | None, start: Start) -> None:
    """Raise for each fault of `[bridge]` that shows without a solve."""
    if bridge and not isinstance(start, Wall):
        survey.Survey("detail", model, bridge, start)


def solve_and_compare(model: Model, bridge: Bridge | None, progress: Progress) -> ComparedSolution:
    """Solve a model and its reference models. `bridge` is the case's request for the ψ or χ of a detail."""
    start = prepare(model, progress)
    references = list(_panel_references(model, start))
    if isinstance(start, Wall) or model.geometry.module:
        area = model.geometry.module.area if model.geometry.module else 0.0
        solution = solve(model, start, references, lambda solved: area * _reference_u_value(solved), progress)
        return ComparedSolution(**vars(add_runs_in_time(solution, (), progress)))

    detail = survey.Survey("detail", model, bridge, start)
    # A term may come from a formula, from layers or from a solve, so the effect of a tolerance is a finite difference.
    variants = []
    for name, tolerance in model.materials.tolerances.items() if bridge else ():
        varied_model = replace(model, materials=replace(model.materials, factors={name: 1 + tolerance}))
        variants.append(survey.Survey(f"detail with {name} at its tolerance", varied_model, bridge, start))
    references += [reference for variant in (detail, *variants) for reference in variant.references()]
    pairs = detail.pairs
    solution = solve(model, start, references, lambda solved: detail.account(solved).conductance(pairs), progress)

    account = detail.account(solution.references, solution.readings)
    subtracted = account.conductance(pairs)
    changes = [variant.account(solution.references).conductance(pairs) - subtracted for variant in variants]
    solution = add_runs_in_time(solution, _soils(bridge, account), progress)
    return ComparedSolution(**vars(solution), bridge=bridge, account=account, flanking_changes=changes)


def _soils(bridge: Bridge | None, account: Account) -> list[str]:
    """List the materials under each floor on the ground that the case lists or the model shows."""
    listed = [element.ground.material for element in (bridge.flanking if bridge else ()) if element.ground]
    return listed + [element.limb.layers[-1][0] for element in account.elements if element.is_on_ground]


def _panel_references(model: Model, start: Start) -> Iterator[ReferenceModel]:
    if clear := model.geometry.clear:
        needs_sensitivity = bool(model.materials.tolerances)  # for the range of ψ
        yield ReferenceModel(CLEAR, replace(simpler_model(model, clear), needs_sensitivity=needs_sensitivity))
    if joint_alone := model.geometry.joint_alone:
        yield ReferenceModel(JOINT_ALONE, simpler_model(model, joint_alone))
    if unfastened := model.geometry.without_fasteners:
        yield ReferenceModel(WITHOUT_FASTENERS, simpler_model(model, unfastened), can_share_mesh(unfastened, start))


def _reference_u_value(solved: Mapping[str, Readings]) -> float:
    """Return the U-value, W/(m²·K), of the solved reference model that is nearest to the whole panel, or 0."""
    nearest = solved.get(WITHOUT_FASTENERS) or solved.get(CLEAR)
    return (nearest.u_value or 0.0) if nearest else 0.0
