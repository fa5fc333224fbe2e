"""Solve tasks on Dask distributed. The workers need see none of our files.

A Dask worker hands each task to a child process, as a local sweep does. So a crash costs one row and no Dask
worker, and gmsh, which is one global state, is safe on a worker with several threads.
"""

import importlib
import logging
import tempfile
import time
import uuid
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from coldbridge.deferred import Deferred
from coldbridge.errors import CaseError, ColdbridgeError, Problem, SolveError
from coldbridge.studies.running.processes import Processes, Solver
from coldbridge.studies.running.task import Record, Task, reason_of, with_files
from coldbridge.version import VERSION

distributed = Deferred("distributed")
_PATIENCE = 60
"""How long to wait for a scheduler to have any worker, s."""
_AGAIN = "run the sweep again to go on"
_processes: dict[str, Processes] = {}
"""On a Dask worker: the child processes of each sweep."""


@contextmanager
def cluster_solver(address: str, jobs: int | None) -> Iterator[Solver]:
    client, sweep = _connect(address), uuid.uuid4().hex

    def solve(tasks: Iterable[Task]) -> Iterator[Record]:
        try:
            yield from _solve_all(client, sweep, iter(tasks), jobs)
        except ColdbridgeError:
            raise
        except Exception as error:
            if client.status != "running" or isinstance(error, CancelledError):
                raise SolveError(f"the Dask scheduler at {address} was lost or stopped the work; {_AGAIN}") from error
            advice = f"the scheduler and every worker need coldbridge {VERSION}; {_AGAIN}"
            raise SolveError(f"Dask at {address} failed ({type(error).__name__}: {error}); {advice}") from error

    try:
        yield solve
    finally:
        with suppress(Exception):
            if client.status == "running":
                client.run(_end_sweep, sweep)
        client.close()


def _connect(address: str) -> Any:
    try:
        importlib.import_module("distributed")
    except ImportError:
        raise ColdbridgeError('--scheduler needs Dask; install it with: pip install "coldbridge[dask]"') from None
    for name in ("distributed", "distributed.client"):  # What matters comes back as an exception.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        # Checked first, since a client with a bad address hangs as it is discarded.
        distributed.comm.get_address_host_port(address)
        return distributed.Client(address, set_as_default=False)
    except ValueError:
        raise CaseError(Problem(f'"{address}" must be an address such as tcp://host:8786', "--scheduler")) from None
    except OSError:
        raise SolveError(f"no Dask scheduler answers at {address}; check the address and that it runs") from None


def _solve_all(client: Any, sweep: str, waiting: Iterator[Task], jobs: int | None) -> Iterator[Record]:
    running: dict[Any, str] = {}
    staffed_at = time.monotonic()
    while True:
        if threads := sum(client.nthreads().values()):
            staffed_at = time.monotonic()
        for task in islice(waiting, max((jobs or 2 * max(threads, 1)) - len(running), 0)):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                parcel = _Parcel(sweep, task)
                running[client.submit(parcel.solve, key=f"coldbridge-{uuid.uuid4().hex}")] = task.key
        if not running:
            return
        if time.monotonic() - staffed_at > _PATIENCE:
            raise SolveError(f"the Dask scheduler has had no worker for {_PATIENCE} s; start one, and {_AGAIN}")
        with client.as_current(), suppress(TimeoutError):
            distributed.wait(list(running), timeout=2, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            key = running.pop(future)
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield Record(key, "failed", "the Dask worker died, at each try")


class _Parcel:
    """A task with the content of its files, under names that mean the same on any system."""

    def __init__(self, sweep: str, task: Task) -> None:
        self.sweep, self.version = sweep, VERSION
        self.files: dict[PurePath, bytes] = {}
        self.task = replace(task, tree=with_files(task.tree, self._pack))

    def _pack(self, path: PurePath) -> PurePath:
        name = PurePosixPath(str(len(self.files)), path.name)
        self.files[name] = Path(path).read_bytes()
        return name

    def solve(self) -> Record:
        if self.version != VERSION:
            raise SolveError(f"a Dask worker has coldbridge {VERSION}, and the sweep needs {self.version}")
        try:
            with tempfile.TemporaryDirectory(prefix="coldbridge-") as folder:
                for name, content in self.files.items():
                    (folder / Path(name)).parent.mkdir()
                    (folder / Path(name)).write_bytes(content)
                task = replace(self.task, tree=with_files(self.task.tree, lambda name: folder / Path(name)))
                return _processes.setdefault(self.sweep, Processes()).solve(task)
        except OSError as error:
            return Record(self.task.key, "failed", reason_of(error))


def _end_sweep(sweep: str) -> None:
    # The closed entry stays, so that a task that is still queued starts no new process.
    _processes.setdefault(sweep, Processes()).close()
