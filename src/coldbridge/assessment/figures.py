"""All the figures of `results.json`, gathered from a solution."""

from collections.abc import Mapping, Sequence

from coldbridge.assessment.checks import check_figures
from coldbridge.assessment.dynamic import periodic_figures, transient_figures
from coldbridge.assessment.environments import environment_figures, series_read
from coldbridge.assessment.flags import Flag, flags_at_strands
from coldbridge.assessment.interstitial import glaser_years
from coldbridge.assessment.plain import PlainSurface
from coldbridge.assessment.steady import steady_figures
from coldbridge.assessment.walls import block_figures, declared_figures, heat_loss_figures, layered_figures
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.schema import Case
from coldbridge.frozen import to_plain_data
from coldbridge.i18n import Notice
from coldbridge.results.figures import Figures
from coldbridge.results.inputs import Material, RelativeConductance
from coldbridge.results.walls import HeatPaths
from coldbridge.version import RESULTS_FORMAT, VERSION


def figures_of(
    case: Case,
    solution: ComparedSolution,
    flags: Sequence[Flag],
    warnings: Sequence[Notice],
    plain_surfaces: Mapping[str, PlainSurface],
) -> Figures:
    model, paths = solution.model, case.heat_paths
    steady = steady_figures(solution)
    checks, unjudged = check_figures(case.checks, solution)
    has_glaser = any(check.quantity == "interstitial_peak" for check in checks)
    return Figures(
        format=RESULTS_FORMAT,
        version=VERSION,
        input_hash=case._digest(),
        title=case.title,
        dimension=solution.dimension,
        materials={name: _material(solution, name) for name in _material_names(solution)},
        environments={name: environment_figures(condition) for name, condition in model.conditions.items()},
        steady=steady,
        layered=layered_figures(solution.profile) if solution.profile else None,
        declared=declared_figures(model, steady, case.panel.ribs is not None) if case.panel else None,
        block=block_figures(model, steady, paths.resistance if paths else steady.resistance),
        heat_paths=HeatPaths(resistance=paths.resistance, conductivities=model.materials.derived) if paths else None,
        heat_loss=heat_loss_figures(case.heat_loss, solution) if case.heat_loss else None,
        transient=transient_figures(case.flags, solution, plain_surfaces) if solution.transient else None,
        periodic=periodic_figures(solution) if solution.periodic else None,
        flags=[flag.figures() for flag in flags],
        flags_at_strands=tuple(flags_at_strands(case.flags, solution, {flag.kind for flag in flags})) or None,
        checks=checks,
        unjudged=unjudged,
        checks_not_judged=sorted(set(range(len(case.checks))) - {row.check or 0 for row in checks}) or None,
        interstitial=glaser_years(solution)[0][0].figures() if has_glaser else None,
        warnings=warnings,
        warning_codes=[warning.code for warning in warnings],
    )


def _material_names(solution: ComparedSolution) -> list[str]:
    """List the materials of a model. Layers that were meshed also hold their contacts, which are none."""
    return [name for name in solution.start.materials if solution.dimension > 1 or solution.model.materials.knows(name)]


def _material(solution: ComparedSolution, name: str) -> Material:
    """Describe a material as it was solved, and where its values came from."""
    if solution.on_mesh and (sheet := solution.on_mesh.meshed.sheets.get(name)):
        return Material(
            conductivity=sheet.medium.conductivity,
            origin="unit-cell solve",
            solid_fraction=sheet.face.solid_fraction,
            relative_conductance=RelativeConductance(across=sheet.across, along=sheet.along),
        )
    materials = solution.model.materials
    properties = to_plain_data(materials[name]) | {"heat_source": materials.medium(name).source}
    if name in materials.sources:
        properties["varies"] = True
    if (source := materials.sources.get(name)) and source.source:
        properties |= {"files": {source.source: source.sha256}, "series": (series_read(source),)}
    return Material(**properties, origin=materials.origin(name))
