"""From a save to the new page in an open browser, under `watch`."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.measuring import CASES, measure, table


def _row(page: Page, name: str, folder: Path) -> tuple[str, str, str]:
    text, case = (CASES / f"{name}.toml").read_text("utf-8"), folder / f"{name}.toml"
    case.write_text(text, "utf-8")
    whole, times = measure("-m", "coldbridge", "run", str(case), "--out", str(folder / "run")).seconds, []
    command = [sys.executable, "-m", "coldbridge", "watch", str(case), "--out", str(folder / name)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            while not (folder / name / "report.html").exists():
                time.sleep(0.1)
            page.goto((folder / name / "report.html").as_uri())
            for thickness in range(110, 160, 10):
                time.sleep(1)
                started = time.perf_counter()
                case.write_text(text.replace("thickness = 100", f"thickness = {thickness}"), "utf-8")
                page.wait_for_function(f"document.body?.innerText.includes('{thickness} mm ')", polling=20)
                times.append(time.perf_counter() - started)
        finally:
            process.terminate()
    return f"`{name}.toml`", f"{statistics.median(times):.2f} s", f"{statistics.median(times) / whole:.2f} × a run"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        rows = [_row(page, name, Path(folder)) for name in ("solid-strip", "panel-joint")]
    table(("From save to page, median of five", "Time", "Ratio"), rows)
