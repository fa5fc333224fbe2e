"""A solution as the figures of `results.json`."""

from collections.abc import Iterator, Sequence

import numpy as np

from coldbridge.assessment.checks import check_figures
from coldbridge.assessment.dynamic import periodic_figures, transient_figures
from coldbridge.assessment.flags import Flag, flags_at_strands
from coldbridge.assessment.interstitial import glaser_years
from coldbridge.assessment.steady import steady_figures
from coldbridge.assessment.walls import block_figures, declared_figures, heat_loss_figures, layered_figures
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.schema import Case
from coldbridge.frozen import plain
from coldbridge.i18n import Notice
from coldbridge.physics.conditions import Condition
from coldbridge.results.figures import Figures
from coldbridge.results.inputs import Environment, Material, RelativeConductance, SeriesRead
from coldbridge.results.walls import HeatPaths
from coldbridge.version import RESULTS_FORMAT, VERSION


def figures_of(case: Case, solution: ComparedSolution, flags: Sequence[Flag], warnings: Sequence[Notice]) -> Figures:
    model, steady, paths = solution.model, steady_figures(solution), case.heat_paths
    hollow, target = model.geometry.hollow, paths.resistance if paths else steady.resistance
    checks, unjudged = check_figures(case.checks, solution)
    is_judged = any(check.quantity == "interstitial_peak" for check in checks)
    return Figures(
        format=RESULTS_FORMAT,
        version=VERSION,
        input_hash=case._digest(),
        title=case.title,
        dimension=solution.dimension,
        materials=dict(_materials(solution)),
        environments={name: _environment(condition) for name, condition in model.conditions.items()},
        steady=steady,
        layered=solution.profile and layered_figures(solution.profile),
        declared=case.panel and declared_figures(solution, steady, case.panel.ribs is not None),
        block=hollow and block_figures(hollow, model, steady, target),
        heat_paths=paths and HeatPaths(resistance=paths.resistance, conductivities=model.materials.derived),
        heat_loss=case.heat_loss and heat_loss_figures(case.heat_loss, solution),
        transient=solution.transient and transient_figures(case.flags, solution),
        periodic=solution.periodic and periodic_figures(solution),
        flags=[flag.figures() for flag in flags],
        flags_at_strands=tuple(flags_at_strands(case.flags, solution, {own.kind for own in flags})) or None,
        checks=checks,
        unjudged=unjudged,
        interstitial=glaser_years(solution)[0][0].figures() if is_judged else None,
        warnings=warnings,
        warning_codes=[warning.code for warning in warnings],
    )


def _materials(solution: ComparedSolution) -> Iterator[tuple[str, Material]]:
    materials, sheets = solution.model.materials, solution.on_mesh.meshed.sheets if solution.on_mesh else {}
    for name in solution.start.materials:
        if (sheet := sheets.get(name)) is None:
            yield (
                name,
                Material(
                    **plain(materials[name]) | {"heat_source": materials.medium(name).source},
                    origin=materials.origin(name),
                ),
            )
            continue
        relative = RelativeConductance(across=sheet.across, along=sheet.along)
        solved = Material(
            conductivity=sheet.medium.conductivity,
            origin="unit-cell solve",
            solid_fraction=sheet.solid_fraction,
            relative_conductance=relative,
        )
        yield name, solved


def _environment(condition: Condition) -> Environment:
    """Whatever varies is given at its mean."""
    return Environment(
        kind=condition.kind,
        temperature=condition.temperature and condition.air,
        surface_resistance=1 / condition.coefficient if condition.coefficient else None,
        relative_humidity=condition.humidity and condition.humidity.mean,
        heat_flux=sum(flux.mean for flux in condition.fluxes) if condition.fluxes else None,
        emissivity=condition.emissivity or None,
        radiant_temperature=condition.radiant_temperature and condition.radiant.mean,
        varies=any(signal.amplitude or np.ptp(signal.values) for signal in condition.signals),
        files={signal.source: signal.sha256 for signal in condition.signals if signal.source} or None,
        series=tuple(_series_read(condition)) or None,
    )


def _series_read(condition: Condition) -> Iterator[SeriesRead]:
    for signal in condition.signals:
        if signal.source:
            unit = "%" if signal is condition.humidity else "W/m²" if signal in condition.fluxes else "°C"
            duration, mean = np.ptp(signal.times), signal.mean / signal.factor
            yield SeriesRead(file=signal.source, column=signal.column, duration=duration, mean=mean, unit=unit)
