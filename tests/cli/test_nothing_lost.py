"""Several commands in one folder, a file that is saved during a sweep, and tables that are too wide."""

import json
import re
from pathlib import Path

import pytest
from builders import AIRS, ROOT, case_of, layers

import coldbridge
from coldbridge.cli import tables
from coldbridge.output.summary.parts import Table

WALL = ROOT / "cases/layered-wall.toml"
SWEEP = "sweep", WALL, "--vary", "layers.1.thickness=50,100", "--jobs", 1
SIZE = "size", WALL, "--vary", "layers.1.thickness=0:400", "--until", "steady.resistance>=4"


def files():
    return {path.as_posix()[4:]: path.read_bytes() for path in Path("out").rglob("[!.]*.*")}


@pytest.mark.parametrize("is_old", [False, True], ids=["new", "first release"])
def test_each_command_keeps_the_files_of_the_others(command, is_old):
    seen = []
    for arguments in (("run", WALL), SWEEP, SIZE, ("check", WALL)):
        before = files()
        assert command(*arguments, "--out", "out").status == 0
        assert set(before.values()) <= set(files().values())
        seen.append(files())
        if is_old and len(seen) == 1:
            manifest = json.loads(Path("out/.coldbridge-files.json").read_text())
            Path("out/.coldbridge-files.json").write_text(json.dumps({"format": 1, "files": manifest["files"]}))
    assert (seen[-1]["run-report.html"], seen[-1]["sweep-report.html"]) == (
        seen[0]["report.html"],
        seen[1]["report.html"],
    )
    command("run", WALL, "--out", "out")
    assert sorted(name for name in files() if "report" in name) == [
        "report.html",
        "size-report.html",
        "sweep-report.html",
    ]


def test_check_keeps_a_picture_of_the_users_own(command):
    Path("out").mkdir()
    Path("out/geometry.png").write_bytes(b"mine")
    assert "geometry.backup.png" in command("check", WALL, "--out", "out").err
    assert command("check", ROOT / "cases/ventilated-wall.toml", "--out", "out").err == ""
    assert files().keys() == {"geometry.png", "geometry.backup.png"}
    assert files()["geometry.backup.png"] == b"mine"


def test_a_file_that_is_saved_during_a_sweep_poisons_nothing(tmp_path, caplog):
    log, calls = tmp_path / "air.csv", []
    log.write_text(cold := "hour,T\n0,-10\n1,-10\n")
    case = case_of(
        layers=layers(("foam", 50)), environments=AIRS | {"outside": AIRS["outside"] | {"temperature": {"file": log}}}
    )

    def save_meanwhile(*_):
        calls.append(None)
        if len(calls) == 3:  # the first task is made, and no worker has started on it
            log.write_text("hour,T\n0,15\n1,15\n")

    for progress in (save_meanwhile, None):
        rows = coldbridge.sweep(
            case, {"layers.0.thickness": [40, 80, 120]}, out=tmp_path / "out", jobs=1, progress=progress
        )
        flows = [row["steady.environments.inside.heat_flow"] for row in rows]
        assert flows == pytest.approx([30 / (0.17 + layer) for layer in (1, 2, 3)])
        log.write_text(cold)
    assert [record.msg.code for record in caplog.records] == ["file-changed-during-sweep"]
    assert "air.csv" in caplog.text


@pytest.mark.parametrize("width", [30, 60, 80])
def test_a_number_is_never_split(monkeypatch, capsys, width):
    monkeypatch.setattr(tables, "_line_width", lambda: width)
    numbers = [f"{12345.678 + index:.3f}" for index in range(5)]
    name = "a very long name of a variant, with liners and expanded metal on both of its skins"
    tables.print_table(Table(["Variant", *["core thickness 100 mm"] * 5], [[name, *numbers]], range(1, 6)))
    out = capsys.readouterr().out
    assert re.search(" +".join(numbers), out)
    assert width < 80 or max(map(len, out.splitlines())) <= width


def test_a_folder_that_refuses_is_tried_once(command, monkeypatch):
    tries = []

    def refuse(path, **_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "touch", refuse)
    done = command("run", WALL)
    assert (done.status, len(tries)) == (1, 1)
    assert "Access is denied" in done.err
