"""A report that follows `coldbridge watch`: the script in it, and the state that this script keeps reading."""

import json
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from coldbridge.i18n import translate
from coldbridge.output.files import write_outputs
from coldbridge.output.folder import replace_outputs, write_atomically
from coldbridge.output.outcome import Outcome
from coldbridge.output.page import render_page
from coldbridge.output.summary.numbers import fixed
from coldbridge.output.summary.parts import Verdict
from coldbridge.results.figures import Figures, judged_sides

_STATE = ".coldbridge-watch.js"
_MARK = "<!-- live -->"


class LivePage:
    """The report in one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / "report.html"
        self._stamp = ""
        """Of the report that is there. An open page with another reloads."""

    def write(self, outcome: Outcome) -> None:
        """All the outputs of a run."""
        write_outputs(outcome, self.folder, False, render_page("live.html", stamp=(stamp := uuid.uuid4().hex)))
        self._stamp = stamp

    def show(self, state: Verdict) -> None:
        """Over the last good result: this command's, an earlier run's, or else an empty page."""
        if not self._stamp and state.tone == "bad":
            self._end_with(render_page("live.html", stamp=(stamp := uuid.uuid4().hex)))
            self._stamp = stamp
        told = {"stamp": self._stamp, "tone": state.tone, "headline": state.headline, "lines": list(state.findings)}
        write_atomically(self.folder / _STATE, f"coldbridgeWatch({json.dumps(told)});\n".encode())

    def close(self) -> None:
        """The report on the disk stands alone again, fit to hand over."""
        if self._stamp:
            self.show(Verdict("caution", translate("No longer watching")))
            self._end_with("")

    def _end_with(self, script: str) -> None:
        page = render_page("base.html")
        with suppress(FileNotFoundError):
            page = self.path.read_bytes().decode(errors="replace").partition(_MARK)[0]
        with replace_outputs(self.folder, keep=True) as staging:
            (staging / self.path.name).write_bytes((page + script).encode())


def changes(before: Figures | None, after: Figures) -> Iterator[str]:
    """In U, ψ, χ and the coldest points."""
    old = {name: value for name, value, *_ in _headlines(before)} if before else {}
    for name, value, unit, decimals in _headlines(after):
        now = f"{fixed(value, decimals)} {unit}"
        if name not in old:
            yield f"{name}: {now}"
        elif fixed(old[name], decimals) == fixed(value, decimals):
            yield translate("{0}: {1}, unchanged", name, now)
        else:
            difference = fixed(abs(value - old[name]), decimals)
            yield f"{name}: {fixed(old[name], decimals)} → {now} ({'+' if value > old[name] else '−'}{difference})"


def _headlines(figures: Figures) -> Iterator[tuple[str, float, str, int]]:
    steady = figures.steady
    known = ("U", steady.u_value, "W/(m²·K)", 3), ("ψ", steady.psi, "W/(m·K)", 4), ("χ", steady.chi, "W/K", 4)
    yield from ((name, value, unit, decimals) for name, value, unit, decimals in known if value is not None)
    for side in judged_sides(figures):
        yield translate("Coldest point, {0}", side), steady.environments[side].min_surface_temperature, "°C", 2
