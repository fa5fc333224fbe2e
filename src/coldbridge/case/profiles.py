"""The cross-sections that a panel's members may have. A new one needs only its entry here."""

from collections.abc import Callable
from dataclasses import dataclass

from coldbridge.i18n import translatable

Range = tuple[float, float]


@dataclass(frozen=True)
class Profile:
    """Ranges of x are in mm from the member's own position, for a sheet thickness t and a flange width f."""

    title: str
    webs: Callable[[float, float], list[Range]]
    flanges: Callable[[float, float], list[Range]] = lambda t, f: []
    """The inner and the outer, or none."""
    lips: Callable[[float, float], list[Range]] = lambda t, f: []
    """At the free edge of each flange, where it may have one."""

    @property
    def has_flanges(self) -> bool:
        return bool(self.flanges(1, 1))


def _one_web(t: float, f: float) -> list[Range]:
    return [(-t / 2, t / 2)]


PROFILES = {
    "strip": Profile(translatable("strip"), _one_web),
    "i-beam": Profile(translatable("I-beam"), _one_web, lambda t, f: [(-f / 2, f / 2)] * 2),
    "box": Profile(
        translatable("box"), lambda t, f: [(-f / 2, t - f / 2), (f / 2 - t, f / 2)], lambda t, f: [(-f / 2, f / 2)] * 2
    ),
    "channel": Profile(
        translatable("channel"),
        _one_web,
        lambda t, f: [(-t / 2, f - t / 2)] * 2,
        lambda t, f: [(f - 1.5 * t, f - t / 2)] * 2,
    ),
    "z": Profile(
        translatable("Z"),
        _one_web,
        lambda t, f: [(t / 2 - f, t / 2), (-t / 2, f - t / 2)],
        lambda t, f: [(t / 2 - f, 1.5 * t - f), (f - 1.5 * t, f - t / 2)],
    ),
}
