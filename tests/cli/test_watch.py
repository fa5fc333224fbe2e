"""`watch` as a process of its own, with its report open in a real browser."""

import signal
import subprocess
import sys
import time

import pytest
from builders import ROOT

import coldbridge

TEXT = (ROOT / "cases/solid-strip.toml").read_text("utf-8")


@pytest.fixture
def watching(tmp_path, browser):
    processes, page = [], browser.new_page(viewport={"width": 1100, "height": 700}, offline=True)
    page.set_default_timeout(60_000)

    def start(text):
        (tmp_path / "case.toml").write_text(text, "utf-8")
        command = [sys.executable, "-m", "coldbridge", "watch", "case.toml", "--out", "out"]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        report, deadline = tmp_path / "out/report.html", time.monotonic() + 60
        while not (report.exists() and b"coldbridgeWatch" in report.read_bytes()) and time.monotonic() < deadline:
            time.sleep(0.1)
        page.goto(report.as_uri())
        return page, processes[-1]

    yield start
    page.close()
    for process in processes:
        process.kill()
        process.wait()


def shows(page, words):
    page.locator("#live", has_text=words).wait_for()
    return page.inner_text("#live")


def test_the_page_follows_each_save(watching, tmp_path):
    page, process = watching(TEXT)
    case = tmp_path / "case.toml"
    shows(page, "U: 0.553")
    page.evaluate("scrollTo(0, 1500)")

    case.write_text(TEXT.replace("thickness = 100", "thickness = 150"), "utf-8")
    assert "Coldest point, inside: 12.0" in shows(page, "U: 0.553 → 0.39")
    assert "150 mm eps" in page.inner_text("main")
    page.wait_for_function("scrollY == 1500")

    case.write_text(TEXT.replace("thickness = 100", "thicknes = 150"), "utf-8")
    assert "thicknes = 150" in shows(page, "line 7")
    assert "150 mm eps" in page.inner_text("main")

    (tmp_path / "air.csv").write_text("hour,T\n0,-5\n1,-5\n")
    case.write_text(TEXT.replace("-23,", '{ file = "air.csv" },'), "utf-8")
    shows(page, "→ 16.0")
    (tmp_path / "air.csv").write_text("hour,T\n0,-23\n1,-23\n")
    assert "unchanged" in shows(page, "→ 12.0")

    if sys.platform != "win32":
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
        shows(page, "No longer watching")
        assert "coldbridgeWatch" not in (tmp_path / "out/report.html").read_text("utf-8")
        assert not list((tmp_path / "out").glob("*backup*"))


def test_a_mistake_at_the_start_stands_over_the_results_of_an_earlier_run(watching, tmp_path):
    coldbridge.run(ROOT / "cases/layered-wall.toml", tmp_path / "out")
    page, _ = watching(TEXT.replace("[panel]", "[panel"))
    shows(page, "line 4")
    assert coldbridge.load_results(tmp_path / "out").title in page.inner_text("main")
    (tmp_path / "case.toml").write_text(TEXT, "utf-8")
    shows(page, "U: 0.553")
