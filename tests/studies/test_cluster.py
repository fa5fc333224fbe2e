import json
import shutil
import socket
import subprocess
import sys

import dask
import pytest

pytestmark = pytest.mark.usefixtures("no_charts")

# Within the Dask workers and their children, the folder of the case cannot be read.
BLINDFOLD = """
def refuse(event, arguments):
    if event == "open" and os.environ.get("HIDDEN", "?") in str(arguments[0]):
        raise FileNotFoundError(arguments[0])
sys.addaudithook(refuse)
"""


@pytest.fixture
def scheduler(tmp_path, watcher, eventually, monkeypatch):
    """A scheduler and two workers of two threads each, with nothing to restart them."""
    with (watcher.folder / "sitecustomize.py").open("a") as file:
        file.write(BLINDFOLD)
    processes, card = [], tmp_path / "scheduler.json"

    def launch(role, *options):
        program = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", "--no-dashboard"]
        program += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(card), *options]
        processes.append(subprocess.Popen(program, cwd=watcher.folder, stderr=subprocess.DEVNULL))

    try:
        with monkeypatch.context() as patch:
            patch.setenv("HIDDEN", str(tmp_path / "private"))
            launch("scheduler", "--port", "0")
            for _ in range(2):
                launch("worker", "--no-nanny", "--nthreads", "2", "--local-directory", str(watcher.folder))
        assert eventually(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_table_of_a_local_sweep(command, wall, table, watcher, scheduler, tmp_path):
    address, processes = scheduler
    private = tmp_path / "private"
    private.mkdir()
    wall.write_text(wall.read_text().replace("temperature = -24", 'temperature = { file = "a.csv", column = "air" }'))
    (private / "a.csv").write_text("time (h),air\n0,-10\n1,-20\n")
    (private / "empty.csv").write_text("")
    (watcher.folder / "crash-20").touch()
    sweep = ["sweep", shutil.copy(wall, private), "--jobs", 2, "--vary", "layers.1.thickness=10,30,-1,20"]
    sweep += ["--vary", "environments.outside.temperature.file=a.csv,empty.csv"]

    assert command(*sweep, "--out", tmp_path / "dask", "--scheduler", address).status == 0
    assert command(*sweep, "--out", tmp_path / "local").status == 0
    rows = table(tmp_path / "dask")
    assert [row["status"] for row in rows] == ["solved", "failed"] * 2 + ["failed"] * 4
    assert rows[1]["reason"].startswith("empty.csv")
    assert "crashed" in rows[6]["reason"]
    assert (tmp_path / "dask/sweep.csv").read_bytes() == (tmp_path / "local/sweep.csv").read_bytes()
    assert all(process.poll() is None for process in processes)


def test_a_scheduler_that_does_not_answer_is_one_line(command, wall, tmp_path):
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        run = command("sweep", wall, "--vary", "layers.1.thickness=1,2", "--out", tmp_path, "--scheduler", address)
    assert run.status == 1
    assert run.err.splitlines() == [
        f"error: no Dask scheduler answers at {address}; check the address and that it runs"
    ]


def test_without_dask_the_message_says_what_to_install(command, wall, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = command("sweep", wall, "--vary", "layers.1.thickness=1,2", "--out", tmp_path, "--scheduler", "unused")
    assert run.status == 1
    assert "coldbridge[dask]" in run.err


@pytest.mark.parametrize("address", ["", "foo://127.0.0.1:1", "127.0.0.1"])
def test_a_malformed_address_is_bad_input(command, wall, tmp_path, address):
    run = command("sweep", wall, "--vary", "layers.1.thickness=1,2", "--out", tmp_path, "--scheduler", address)
    assert run.status == 2
    assert "tcp://host:8786" in run.err
