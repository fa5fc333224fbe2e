"""Failures, signals, streams and imports."""

import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest
from rich.console import Console

from coldbridge import SolveError, analysis
from coldbridge.__main__ import start
from coldbridge.cli import display
from coldbridge.cli.main import main

WALL = Path(__file__).parents[2] / "cases/layered-wall.toml"


def failing(monkeypatch, error):
    def run(*arguments, **keywords):
        raise error

    monkeypatch.setattr(analysis, "run", run)


def test_a_failed_solve_is_one_line(command, monkeypatch):
    failing(monkeypatch, SolveError("meshing failed: " + "why " * 50))
    done = command("run", WALL)
    assert (done.status, done.err.strip()) == (1, "error: meshing failed:" + " why" * 50)


def test_an_unexpected_error_has_a_traceback_only_on_request(command, monkeypatch):
    failing(monkeypatch, ZeroDivisionError("two\nlines"))
    done = command("run", WALL)
    assert done.status == 1
    assert done.err == "error: unexpected ZeroDivisionError: two lines (set COLDBRIDGE_DEBUG=1 for the traceback)\n"
    monkeypatch.setenv("COLDBRIDGE_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        command("run", WALL)


def test_ctrl_c_is_one_line(command, monkeypatch):
    failing(monkeypatch, KeyboardInterrupt())
    done = command("run", WALL)
    assert (done.status, done.err.strip()) == (130, "error: interrupted; no output is left half written")


def test_termination_is_one_line(command, monkeypatch):
    before = signal.getsignal(signal.SIGTERM)
    monkeypatch.setattr(analysis, "run", lambda *_, **__: signal.raise_signal(signal.SIGTERM))
    done = command("run", WALL)
    assert (done.status, done.err.strip()) == (143, "error: terminated; no output is left half written")
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [("ascii", ["Wand u ?????", "4.30 m2*K/W", "18.8 degC"]), ("cp1252", ["Wand ü", "m²·K/W"]), ("cp866", ["Ст?на"])],
)
def test_legacy_code_pages(tmp_path, monkeypatch, encoding, expected):
    title = "Wand ü Стіна"
    case = tmp_path / "стіна.toml"
    case.write_text(WALL.read_text("utf-8").replace("Concrete wall", title), "utf-8")

    def output(*arguments):
        stream = io.TextIOWrapper(io.BytesIO(), encoding)
        monkeypatch.setattr(sys, "stdout", stream)
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["run", str(case), "--out", str(tmp_path / "out"), *arguments])
        return stream.buffer.getvalue()

    summary = output().decode(encoding)
    assert [each for each in (*expected, "lambda") if each not in summary] == []
    assert json.loads(output("--json"))["title"].startswith(title)


def test_progress_is_drawn_on_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    terminal = Terminal()
    monkeypatch.setattr(display, "error_console", Console(file=terminal, force_interactive=True, force_terminal=True))
    monkeypatch.setenv("TERM", "xterm")
    with display.progress_bar() as progress:
        progress("Meshing", None)
        progress("Stepping [/b]", 0.5)
    assert "Stepping [/b]" in terminal.getvalue()
    assert "50%" in terminal.getvalue()


def test_a_closed_pipe_is_quiet_and_costs_no_output(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as closed:
        command = [sys.executable, "-m", "coldbridge", "run", str(WALL), "--out", str(tmp_path)]
        done = subprocess.run(command, stdout=closed, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, b"")
    assert (tmp_path / "results.json").exists()


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy", "pydantic"}), (["run", str(WALL)], {"gmsh", "vtk", "vtkmodules", "scipy", "skfem"})],
)
def test_only_what_is_needed_is_imported(tmp_path, arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "coldbridge", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace", check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & unwanted


def test_ctrl_c_while_the_command_loads_is_one_line(monkeypatch, capsys):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="130"):
        patch.setattr("builtins.__import__", Mock(side_effect=KeyboardInterrupt))
        start()
    assert capsys.readouterr().err == "error: interrupted\n"
