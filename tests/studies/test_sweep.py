import json
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import coldbridge
from coldbridge.studies.running.journal import open_journal

pytestmark = pytest.mark.usefixtures("no_charts")
THICKNESS = "layers.1.thickness"


def resistance(thickness, conductivity=0.037):
    return 1 / 8.7 + 0.25 / 0.7 + thickness / 1000 / conductivity + 1 / 23


def test_rows_come_in_grid_order_and_a_bad_value_fails_only_its_own(command, wall, table, tmp_path):
    vary = ["--vary", "materials.xps.conductivity=0.03,0.04", "--vary", f"{THICKNESS}=200,0.1 m,-5"]
    run = command("sweep", wall, *vary, "--out", tmp_path / "out")
    rows = table(tmp_path / "out")
    assert run.status == 0
    assert "2 of 6 variants could not be solved" in run.err
    assert [(row["materials.xps.conductivity"], row[THICKNESS]) for row in rows] == [
        (conductivity, thickness) for conductivity in ("0.03", "0.04") for thickness in ("200", "100", "-5")
    ]
    assert [row["status"] for row in rows] == ["solved", "solved", "failed"] * 2
    assert float(rows[4]["steady.resistance"]) == pytest.approx(resistance(100, 0.04))
    assert "must be above 0" in rows[2]["reason"]
    assert (tmp_path / "out/sweep.csv").read_bytes().startswith(b"materials.xps.conductivity,layers.1.thickness,")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["layers.1.thicknes=1,2"], 'did you mean "thickness"'),
        (["layers.2.thickness=1,2"], "not an index"),
        (["materials.xsp.conductivity=1,2"], 'did you mean "xps"'),
        ([f"{THICKNESS}=-1,-2"], "must be above 0"),
        ([THICKNESS], "KEY=A,B,C"),
        ([f"{THICKNESS}=1", f"{THICKNESS}=2"], "varied twice"),
        ([], "nothing is varied"),
        ([f"layers.{layer}.thickness={','.join(['9'] * 400)}" for layer in (0, 1)], "160,000 variants"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(command, wall, tmp_path, options, message):
    run = command("sweep", wall, *(f"--vary={each}" for each in options), "--out", tmp_path / "out")
    assert run.status == 2
    assert message in run.err
    assert not (tmp_path / "out").exists()


def test_only_what_crashed_or_is_new_is_solved_again(command, wall, table, watcher, tmp_path):
    def sweep(values):
        assert command("sweep", wall, "--vary", f"{THICKNESS}={values}", "--out", tmp_path, "--jobs", 1).status == 0
        return table(tmp_path)

    (watcher.folder / "crash-20").touch()
    rows = sweep("10,20,30,10")
    assert [row["status"] for row in rows] == ["solved", "failed", "solved", "solved"]
    assert rows[1]["reason"] == "the worker process crashed (exit status 7)"
    assert watcher.take() == [10, 20, 30]

    (watcher.folder / "crash-20").unlink()
    wall.write_text(wall.read_text().replace('"Wall"', '"Renamed"  # and commented'))
    assert {row["status"] for row in sweep("1 cm,20,30,40")} == {"solved"}
    assert watcher.take() == [20, 40]


def test_a_changed_file_is_solved_again(command, wall, table, watcher, tmp_path):
    wall.write_text(wall.read_text().replace("temperature = -24", 'temperature = { file = "a.csv", column = "air" }'))
    key = "environments.outside.temperature.file"
    for first in (-10, -200):
        for name, air in (("a", first), ("b", -5)):
            (tmp_path / f"{name}.csv").write_text(f"time (h),air\n0,{air / 10}\n1,{air / 10}\n")
        command("sweep", wall, "--vary", f"{key}=a.csv,b.csv,c.csv", "--out", tmp_path / "out", "--jobs", 1)
        rows = table(tmp_path / "out")
        flow = float(rows[0]["steady.environments.inside.heat_flow"])
        assert flow == pytest.approx((20 - first / 10) / resistance(140))
    assert len(watcher.take()) == 3
    assert rows[2]["reason"].startswith("c.csv: there is no such file")


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_sweep_leaves_no_worker_and_resumes(command, start, wall, table, watcher, eventually, tmp_path, stop):
    out = tmp_path / "out"
    out.mkdir()
    (out / "sweep.csv").write_text("earlier")
    (watcher.folder / "hang-30").touch()
    arguments = ("sweep", wall, "--vary", f"{THICKNESS}=10,20,30,40", "--out", out, "--jobs", 1)
    process, journal = start(*arguments), out / ".coldbridge-sweep.jsonl"
    assert eventually(lambda: len(watcher.seen()) == 3 and journal.read_bytes().count(b"\n") == 3)
    worker = psutil.Process(watcher.seen()[-1][1])
    process.send_signal(signal.Signals[stop])
    errors = process.communicate(timeout=120)[1]
    assert len(errors.splitlines()) == (stop == "SIGINT")
    assert eventually(lambda: has_ended(worker))
    assert (out / "sweep.csv").read_text() == "earlier"

    journal.write_bytes(journal.read_bytes()[:-30])
    (watcher.folder / "hang-30").unlink()
    watcher.take()
    assert command(*arguments).status == 0
    assert watcher.take() == [20, 30, 40]
    assert [float(row["steady.resistance"]) for row in table(out)] == pytest.approx(
        [resistance(thickness) for thickness in (10, 20, 30, 40)]
    )


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_second_sweep_into_a_folder_waits_for_the_first(wall, table, caplog, eventually, tmp_path):
    with ThreadPoolExecutor(1) as threads:
        with open_journal(tmp_path):
            second = threads.submit(coldbridge.sweep, wall, {THICKNESS: [20]}, out=tmp_path, jobs=1)
            assert eventually(lambda: caplog.records)
            assert [record.msg.code for record in caplog.records] == ["folder-in-use"]
            assert not second.done()
        second.result()
    assert [row[THICKNESS] for row in table(tmp_path)] == ["20"]


def sweep_materials(wall, folder):
    """Each variant leaves one of xps and cork unused, and both leave spare unused."""
    case = coldbridge.load_case(wall).with_values(
        {"materials.cork.conductivity": 0.05, "materials.spare.conductivity": 1}
    )
    return coldbridge.sweep(case, {"layers.1.material": ["xps", "cork"]}, out=folder, jobs=1)


def read_journal(folder):
    return [json.loads(line) for line in (folder / ".coldbridge-sweep.jsonl").read_text().splitlines()]


def test_warnings_keep_their_codes_and_only_a_material_that_no_variant_uses_is_reported(wall, tmp_path):
    rows = sweep_materials(wall, tmp_path)
    _, *records = read_journal(tmp_path)
    assert [record["figures"]["warning_codes"] for record in records] == [["unused-material"] * 2] * 2
    assert [row["warnings"].count("materials.") for row in rows] == [1, 1]
    assert all(row["warnings"].startswith("materials.spare: ") for row in rows)


def test_a_record_without_warning_codes_is_kept_but_solved_again(wall, watcher, tmp_path):
    rows = sweep_materials(wall, tmp_path)
    header, old, recent = read_journal(tmp_path)
    del old["figures"]["warning_codes"]
    lines = "".join(f"{json.dumps(line)}\n" for line in (header, old, recent))
    (tmp_path / ".coldbridge-sweep.jsonl").write_text(lines)
    watcher.take()
    assert sweep_materials(wall, tmp_path) == rows
    assert len(watcher.take()) == 1
    assert read_journal(tmp_path)[:3] == [header, old, recent]
