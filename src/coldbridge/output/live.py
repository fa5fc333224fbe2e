"""The report under `coldbridge watch`. A script in it polls a state file, and reloads the page after each run."""

import json
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from coldbridge.i18n import format_number, format_quantity, translate
from coldbridge.output.files import write_outputs
from coldbridge.output.folder import replace_outputs, write_atomically
from coldbridge.output.outcome import Outcome
from coldbridge.output.page import render_page
from coldbridge.output.summary.parts import Verdict
from coldbridge.results.figures import Figures, judged_sides

_STATE_FILE = ".coldbridge-watch.js"
_SCRIPT_START = "<!-- live -->"


class LivePage:
    """The report in one output folder, while its case is watched."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / "report.html"
        self._stamp = ""
        """The stamp identifies the report on the disk. An open page with another stamp reloads."""

    def write(self, outcome: Outcome) -> None:
        """Write all the outputs of a run, with the script at the end of the report."""
        stamp = uuid.uuid4().hex
        write_outputs(outcome, self.folder, save_mesh=False, script=render_page("live.html", stamp=stamp))
        self._stamp = stamp

    def show(self, state: Verdict) -> None:
        """Show a state over the last good report. That may be an earlier run's report, or else an empty page."""
        if not self._stamp and state.tone == "bad":
            stamp = uuid.uuid4().hex
            self._replace_script(render_page("live.html", stamp=stamp))
            self._stamp = stamp
        data = {"stamp": self._stamp, "tone": state.tone, "headline": state.headline, "lines": list(state.findings)}
        write_atomically(self.folder / _STATE_FILE, f"coldbridgeWatch({json.dumps(data)});\n".encode())

    def close(self) -> None:
        """Remove the script from the report, so that the file can be handed over."""
        if self._stamp:
            self.show(Verdict("caution", translate("No longer watching")))
            self._replace_script("")

    def _replace_script(self, script: str) -> None:
        page = render_page("base.html")
        with suppress(FileNotFoundError):
            page = self.path.read_bytes().decode(errors="replace").partition(_SCRIPT_START)[0]
        with replace_outputs(self.folder, keep=True) as staging:
            (staging / self.path.name).write_bytes((page + script).encode())


def describe_changes(before: Figures | None, after: Figures) -> Iterator[str]:
    """Describe how U, ψ, χ and the coldest points changed from one run to the next."""
    earlier = {name: value for name, value, _ in _headline_figures(before)} if before else {}
    for name, value, form in _headline_figures(after):
        if value is None:
            continue
        old, now = earlier.get(name), format_quantity(value, form)
        if old is None:
            yield f"{name}: {now}"
        elif format_number(old, form) == format_number(value, form):
            yield translate("{name}: {value}, unchanged", name=name, value=now)
        else:
            sign = "+" if value > old else "−"
            yield f"{name}: {format_number(old, form)} → {now} ({sign}{format_number(abs(value - old), form)})"


def _headline_figures(figures: Figures) -> Iterator[tuple[str, float | None, str]]:
    """Yield the name, the value and the format of each figure that is watched."""
    steady = figures.steady
    yield from (("U", steady.u_value, ".3f W/(m²·K)"), ("ψ", steady.psi, ".4f W/(m·K)"), ("χ", steady.chi, ".4f W/K"))
    for side in judged_sides(figures):
        yield translate("Coldest point, {side}", side=side), steady.environments[side].min_surface_temperature, ".2f °C"
