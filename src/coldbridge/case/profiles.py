"""The cross-sections that the members of a panel may have. A new one needs only its entry in `PROFILES`."""

from collections.abc import Callable
from dataclasses import dataclass

from coldbridge.i18n import translatable

Range = tuple[float, float]


def _one_web(t: float, f: float) -> list[Range]:
    return [(-t / 2, t / 2)]


@dataclass(frozen=True)
class Profile:
    """A cross-section of thin sheet.

    Each part is a function of the sheet thickness t and the flange width f, both in mm.
    It returns the ranges of x that the part covers, in mm from the position of the member.
    """

    title: str
    webs: Callable[[float, float], list[Range]] = _one_web
    flanges: Callable[[float, float], list[Range]] = lambda t, f: []
    """The inner and the outer flange, if the section has flanges."""
    lips: Callable[[float, float], list[Range]] = lambda t, f: []
    """The lip at the free edge of each flange, if the section may have lips."""

    @property
    def has_flanges(self) -> bool:
        return bool(self.flanges(1, 1))


PROFILES = {
    "strip": Profile(translatable("strip")),
    "i-beam": Profile(translatable("I-beam"), flanges=lambda t, f: [(-f / 2, f / 2)] * 2),
    "box": Profile(
        translatable("box"),
        webs=lambda t, f: [(-f / 2, t - f / 2), (f / 2 - t, f / 2)],
        flanges=lambda t, f: [(-f / 2, f / 2)] * 2,
    ),
    "channel": Profile(
        translatable("channel"),
        flanges=lambda t, f: [(-t / 2, f - t / 2)] * 2,
        lips=lambda t, f: [(f - 1.5 * t, f - t / 2)] * 2,
    ),
    "z": Profile(
        translatable("Z"),
        flanges=lambda t, f: [(t / 2 - f, t / 2), (-t / 2, f - t / 2)],
        lips=lambda t, f: [(t / 2 - f, 1.5 * t - f), (f - 1.5 * t, f - t / 2)],
    ),
}
