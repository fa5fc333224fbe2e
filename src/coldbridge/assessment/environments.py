"""The boundary conditions as they were solved, with what was read from files."""

import numpy as np

from coldbridge.climate.logger.measures import MEASURES
from coldbridge.climate.signals import Signal
from coldbridge.physics.conditions import Condition
from coldbridge.results.inputs import Environment, SeriesRead


def environment_figures(condition: Condition) -> Environment:
    """Describe an environment as it was solved. Whatever varies in time is given at its mean."""
    return Environment(
        kind=condition.kind,
        temperature=condition.air if condition.temperature else None,
        surface_resistance=1 / condition.coefficient if condition.coefficient else None,
        relative_humidity=condition.humidity.mean if condition.humidity else None,
        heat_flux=sum(flux.mean for flux in condition.fluxes) if condition.fluxes else None,
        emissivity=condition.emissivity or None,
        radiant_temperature=condition.radiant.mean if condition.radiant_temperature else None,
        varies=any(signal.varies for signal in condition.signals),
        files={signal.source: signal.sha256 for signal in condition.signals if signal.source} or None,
        series=tuple(series_read(signal) for signal in condition.signals if signal.source) or None,
    )


def series_read(signal: Signal) -> SeriesRead:
    """Describe a series that was read from a file, so that the user can see that it was read correctly."""
    assert signal.quantity
    return SeriesRead(
        file=signal.source,
        column=signal.column,
        duration=np.ptp((signal.given or signal).times),
        mean=signal.mean / signal.factor,
        unit=MEASURES[signal.quantity].unit,
        file_unit=signal.file_unit,
        unit_origin=signal.unit_origin,
        from_wind=signal.is_from_wind or None,
    )
