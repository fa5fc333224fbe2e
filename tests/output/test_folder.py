import errno
import hashlib
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from coldbridge.errors import OutputError
from coldbridge.output.folder import replace_outputs, write_atomically

FIRST = {"results.json": "1", "steady.vtu": "1", "transient/0001.vtu": "1", "transient/0002.vtu": "1"}
SECOND = {"results.json": "2", "steady.vtu": "2", "transient/0001.vtu": "2", "report.html": "2"}
RENAMES = 13  # Two to write the manifest and the journal, six files out and five in.


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def run(folder, files):
    with replace_outputs(folder) as staging:
        write(staging, files)


def visible(folder):
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_text() for name, path in files.items() if not name.startswith(".")}


def recover(folder):
    with pytest.raises(KeyboardInterrupt), replace_outputs(folder):
        raise KeyboardInterrupt


def before_each_rename(monkeypatch, action):
    rename, calls = Path.replace, []

    def replace(source, target):
        calls.append(source)
        action(len(calls), source)
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)


def test_a_rerun_removes_stale_files_and_only_those(tmp_path):
    run(tmp_path, FIRST)
    write(tmp_path, {"transient/notes.txt": "mine"})
    run(tmp_path, SECOND)
    assert visible(tmp_path) == SECOND | {"transient/notes.txt": "mine"}


def test_an_emptied_subfolder_and_the_staging_go(tmp_path):
    run(tmp_path / "нова" / "тека", FIRST)
    run(tmp_path / "нова" / "тека", {"results.json": "2"})
    assert not [path for path in (tmp_path / "нова" / "тека").iterdir() if path.is_dir()]


def test_foreign_and_edited_files_are_kept(tmp_path, caplog):
    run(tmp_path, FIRST)
    mine = {"report.backup.html": "older", "transient/0002.vtu": "edited"}
    write(tmp_path, mine | {"report.html": "mine", "steady.vtu": "9"})
    run(tmp_path, SECOND)
    assert visible(tmp_path) == SECOND | mine | {"report.backup2.html": "mine", "steady.backup.vtu": "9"}
    assert "report.backup2.html" in caplog.text


def test_edited_results_do_not_stay_beside_another_run(tmp_path):
    run(tmp_path, FIRST)
    write(tmp_path, {"results.json": "edited"})
    run(tmp_path, {"section.png": "2"})
    assert visible(tmp_path) == {"section.png": "2", "results.backup.json": "edited"}


def test_a_file_in_place_of_a_folder_and_the_reverse_are_kept(tmp_path):
    write(tmp_path, {"transient": "a", "steady.vtu/inner": "b"})
    run(tmp_path, FIRST)
    assert visible(tmp_path) == FIRST | {"transient.backup": "a", "steady.backup.vtu/inner": "b"}


def test_a_full_disk_keeps_the_earlier_results(tmp_path):
    run(tmp_path, FIRST)
    with pytest.raises(OutputError, match="No space left"), replace_outputs(tmp_path) as staging:
        write(staging, SECOND)
        raise OSError(errno.ENOSPC, "No space left on device")
    assert visible(tmp_path) == FIRST
    assert not staging.exists()


@pytest.mark.parametrize("failing", range(1, RENAMES + 1))
def test_ctrl_c_at_any_rename_rolls_back(tmp_path, monkeypatch, failing):
    def interrupt(number, source):
        if number == failing:
            raise KeyboardInterrupt

    run(tmp_path, FIRST)
    write(tmp_path, {"report.html": "mine"})
    before_each_rename(monkeypatch, interrupt)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, SECOND)
    assert visible(tmp_path) == FIRST | {"report.html": "mine"}


def test_a_kill_at_any_rename_even_while_recovering_is_undone(tmp_path, monkeypatch):
    folder, states = tmp_path / "out", []

    def copy_state(watched):
        return lambda *_: states.append(shutil.copytree(watched, tmp_path / str(len(states))))

    run(folder, FIRST)
    with monkeypatch.context() as patch:
        before_each_rename(patch, copy_state(folder))
        run(folder, SECOND)
    last = states[-1]
    with monkeypatch.context() as patch:
        before_each_rename(patch, copy_state(last))
        recover(last)
    assert len(states) > RENAMES
    for state in states:
        assert "results.json" not in visible(state) or visible(state) == FIRST
        recover(state)
        assert visible(state) == FIRST
        run(state, SECOND)
        assert visible(state) == SECOND


def test_a_killed_process_frees_the_folder_and_later_edits_survive(tmp_path):
    run(tmp_path, FIRST)
    script = """
import os, pathlib, sys
from coldbridge.output.folder import replace_outputs
rename = pathlib.Path.replace
last = lambda path: path.parts[-2:] == ("new", "results.json")
pathlib.Path.replace = lambda path, target: os._exit(9) if last(path) else rename(path, target)
with replace_outputs(pathlib.Path(sys.argv[1])) as staging:
    for name in "results.json", "steady.vtu":
        (staging / name).write_text("2")
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 9
    write(tmp_path, {"steady.vtu": "edited"})
    recover(tmp_path)
    assert visible(tmp_path) == FIRST | {"steady.backup.vtu": "edited"}


def test_a_file_open_in_another_program_is_named(tmp_path, monkeypatch):
    def refuse(number, source):
        if source.name == "steady.vtu":
            raise PermissionError(errno.EACCES, "Access is denied", str(source))

    run(tmp_path, FIRST)
    before_each_rename(monkeypatch, refuse)
    with pytest.raises(OutputError, match=r"steady\.vtu.*close any program"):
        run(tmp_path, SECOND)
    assert visible(tmp_path) == FIRST


def test_a_manifest_cannot_reach_outside(tmp_path):
    folder, outside = tmp_path / "out", tmp_path / "precious.txt"
    run(folder, FIRST)
    outside.write_text("x")
    if os.name != "nt":
        (folder / "link").symlink_to(tmp_path)
    names = ["../precious.txt", str(outside), "link/precious.txt", "", "a\0b"]
    files = dict.fromkeys(names, hashlib.sha256(b"x").hexdigest())
    (folder / ".coldbridge-files.json").write_text(json.dumps({"format": 1, "files": files}))
    run(folder, SECOND)
    assert outside.read_text() == "x"


@pytest.mark.parametrize("manifest", ["", "[]", '{"format": 1, "files": 3}', '{"format": 2}'])
def test_an_unreadable_manifest_removes_nothing(tmp_path, manifest):
    run(tmp_path, FIRST)
    (tmp_path / ".coldbridge-files.json").write_text(manifest)
    run(tmp_path, {"section.png": "2"})
    assert visible(tmp_path) == FIRST | {"section.png": "2"}


def test_a_second_run_waits_for_the_first(tmp_path):
    later = threading.Thread(target=run, args=(tmp_path, SECOND))
    with replace_outputs(tmp_path) as staging:
        later.start()
        write(staging, FIRST)
        time.sleep(0.2)
        assert visible(tmp_path) == {}
    later.join()
    assert visible(tmp_path) == SECOND


def test_a_file_given_as_the_folder_is_an_output_error(tmp_path):
    write(tmp_path, {"out": "mine"})
    with pytest.raises(OutputError, match="cannot write"):
        run(tmp_path / "out", FIRST)


def test_one_file_is_written_whole_or_not_at_all(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomically(tmp_path / "sweep.csv", b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OutputError, match=r"sweep\.csv: No space left"):
        write_atomically(tmp_path / "sweep.csv", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
