"""The few shapes that span the temperature and the nonlinear flux on a face, and the points at which that is evaluated.

The shapes come from samples of a run (proper orthogonal decomposition). A pivoted QR factorisation chooses as many
points (discrete empirical interpolation). The flux is that of the temperature's projection on the shapes, so a film is
projected exactly, and stays symmetric and stable however it varies.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import qr

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.signals import Signal
from coldbridge.fem.linear.surface_terms import Radiation, SurfaceTerm, VaryingFilm
from coldbridge.fem.linear.system import System

_LEAST_FILM = 0.1
"""A flux is judged by the temperature that it drives across the film, taken as at least this share of its mean."""


class ShapedFace:
    """The terms that act on the same facets, with the shapes that they share."""

    def __init__(self, terms: Sequence[SurfaceTerm]) -> None:
        self._terms, self.environment, self.condition = terms, terms[0].environment, terms[0].condition
        areas = terms[0].matrix[terms[0].nodes].diagonal()
        self.nodes, self._matrix = terms[0].nodes[areas > 0], terms[0].matrix[:, areas > 0]
        self._weights = np.sqrt(areas[areas > 0])[:, None]
        self.shapes: Floats = np.ones((len(self.nodes), 1))
        """[node of the face, shape]. The first is uniform."""
        radiates, varies = (any(isinstance(term, kind) for term in terms) for kind in (Radiation, VaryingFilm))
        condition = self.condition
        self.emissivity = condition.emissivity if radiates else 0.0
        film = (condition.varying_coefficient if varies else None) or Signal.constant(condition.coefficient)
        assert condition.temperature
        self.signals = condition.temperature, condition.radiant, film
        """T_air, T_r and h."""
        self.linear_film = condition.coefficient + radiates * condition.radiative_coefficient
        """The coefficient that the linear model holds in place of these terms, W/(m²·K)."""
        self.least_film = max(
            self.linear_film - condition.coefficient + film.values.min(), _LEAST_FILM * self.linear_film
        )

    def interpolation(self) -> tuple[Floats, Floats]:
        """Return the heat from a unit flux at each point, and the weights of its temperature, as [node, point]."""
        cardinal = self.shapes @ np.linalg.inv(self.shapes[independent_rows(self.shapes)])
        loads = self._matrix @ cardinal
        return loads, loads @ np.linalg.inv(cardinal.T @ loads[self.nodes])

    def outflow(self, surface: Floats, times: Floats | float) -> Floats:
        """Return the flux out of the face that the linear model leaves out, W/m²."""
        return np.asarray(sum(term.flux(surface, times) for term in self._terms))

    def left_out(self, surface: Floats, times: Floats) -> Floats:
        """Return what the shapes miss of the flux at these temperatures, given as [node of the face, time].

        It is in K: the rise that the missed flux would cause across the film, if no heat spread into the solid.
        The samples of the flux are followed by those of the temperature, times the flux that 1 K adds.
        """
        slopes = np.asarray(sum(term.slope(surface, times) for term in self._terms))
        films = np.maximum(self.linear_film + slopes.mean(axis=0), self.least_film)
        samples = np.hstack([self.outflow(surface, times) / films, np.abs(slopes).max(axis=0) * surface / films])
        known = np.linalg.qr(self._weights * self.shapes)[0]
        return np.asarray(samples - known @ (known.T @ (self._weights * samples)) / self._weights)

    def add_shapes(self, left_out: Floats, negligible: float) -> Floats:
        """Add shapes until what is left out is `negligible`, K. Return the heat of each, as [node, new shape]."""
        count, weighted = self.shapes.shape[1], self._weights * left_out
        for shape in np.linalg.svd(weighted, full_matrices=False)[0].T:
            if np.abs(weighted / self._weights).max() <= negligible:
                break
            weighted -= np.outer(shape, shape @ weighted)
            self.shapes = np.column_stack([self.shapes, shape / self._weights[:, 0]])
        self.shapes /= np.abs(self.shapes).max(axis=0)
        return np.asarray(self._matrix @ self.shapes[:, count:])


def shaped_faces(system: System) -> list[ShapedFace]:
    """Group the surface terms by their facets. A film may vary on only a part of a face that radiates."""
    groups: dict[tuple[int, float], list[SurfaceTerm]] = {}
    for term in system.boundary.surface_terms:
        if area := float(term.matrix.sum()):
            groups.setdefault((term.environment, area), []).append(term)
    return [ShapedFace(terms) for terms in groups.values()]


def independent_rows(matrix: Floats) -> Integers:
    """Return the rows of a matrix that are the most independent of each other, as many as it has columns."""
    return np.asarray(qr(matrix.T, pivoting=True, mode="r")[1][: matrix.shape[1]])
