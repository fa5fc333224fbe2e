"""Warnings where the flanking sections do not fit the model."""

from collections.abc import Iterator

import numpy as np

from coldbridge.errors import Problem
from coldbridge.i18n import translate
from coldbridge.solving.flanking import read_off
from coldbridge.solving.solution import Solution

_ALIKE = 0.02
_FELT = 0.002
"""Of the difference between the airs: by more than this at a cut's face, the bridge is still felt there."""


def doubts(solution: Solution) -> Iterator[Problem]:
    if not (bridge := solution.model.bridge):
        return
    yield from _too_near(solution)
    for plain in (own for own in solution.plains if own.width and not own.piece and not bridge.flanking):
        yield Problem(
            translate(
                "the studs or frame beside {0} count as part of the bridge, since a mesh file cannot be cropped",
                plain.name,
            ),
            "bridge",
        )
    given = [section.written for section in solution.flanking]
    shown = read_off(solution.model, solution.plains, bridge.dimensions)
    # A window's or a floor's own U stands for more than a cut plane shows.
    is_layered = all(own.layers and not own.ground for own in given) and not any(own.width for own in solution.plains)
    if not (bridge.flanking and shown and is_layered):
        return
    for index, section in enumerate(solution.flanking):
        if all(abs((section.u_value or 0) / (own.u_value or 1) - 1) > _ALIKE for own in shown):
            there = "; ".join(translate("U = {0:.3g} for {1}", own.u_value, own.written.name) for own in shown)
            yield Problem(
                translate("gives U = {0:.3g} W/(m²·K), but the model shows {1}", section.u_value, there),
                f"bridge.flanking.{index}",
            )
    total, (internal, external) = (
        sum(own.length or 0 for own in given),
        np.sum(
            [[(own.lengths or (0, 0))[own.face(way)] for way in ("internal", "external")] for own in solution.plains],
            axis=0,
        ),
    )
    expected = sum(own.written.length or 0 for own in shown)
    is_straight = all(abs(own.inward @ solution.plains[0].inward) > 0.999 for own in solution.plains)
    # Along a straight wall, internal dimensions may run through a floor or a partition.
    if abs(total - expected) > _ALIKE / 2 * expected and not (
        is_straight and abs(total - external) < _ALIKE / 2 * external
    ):
        message = translate(
            "the lengths add up to {0:g} mm, but the model measures {1:.5g} mm by internal and {2:.5g} mm by external "
            "dimensions; leave flanking out to take the model's",
            total,
            internal,
            external,
        )
        yield Problem(message, "bridge.dimensions")


def _too_near(solution: Solution) -> Iterator[Problem]:
    for plain in solution.plains:
        thickness, profile = float(np.linalg.norm(plain.ends[1] - plain.ends[0])), plain.profile
        if plain.width or plain.reach > (least := max(1000, 3 * thickness)) - 1:
            continue
        felt = np.abs(solution.temperature_at(plain.ends) - profile.temperatures[[0, -1]]).max()
        if felt > _FELT * abs(profile.wall.inside.air - profile.wall.outside.air) + 0.01:
            message = translate(
                "the cut at ({0:z.6g}, {1:z.6g}) mm is {2:.4g} mm from a change of section, which still moves its "
                "face by "
                "{3:.2g} K; unless it is a plane of symmetry, cut {4:.4g} mm away, as ISO 10211 asks",
                *plain.ends.mean(axis=0).round(1),
                plain.reach,
                felt,
                least,
            )
            yield Problem(message, "bridge")
