"""Solve tasks on a Dask cluster, whose workers need no access to our files.

A Dask worker hands each task to a child process, as a local sweep does. So a crash costs one row and no Dask
worker. It also makes gmsh, which has one global state, safe on a worker with several threads.
"""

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
from coldbridge.studies.running.processes import TASKS_PER_WORKER, ProcessPool, Solver
from coldbridge.studies.running.task import Record, Task, describe_error, map_files
from coldbridge.version import VERSION

distributed = Deferred("distributed")
_WAIT_FOR_WORKERS = 60
"""The longest wait, s, for a scheduler that has no worker. It is a judgement of how long one takes to restart."""
_RESUME = "run the sweep again to continue"
_pools: dict[str, ProcessPool] = {}
"""The child processes of each sweep. Only a Dask worker fills this."""


@contextmanager
def cluster_solver(address: str, jobs: int | None) -> Iterator[Solver]:
    """Yield a solver that keeps up to `jobs` tasks on the cluster, or by default enough for all its threads."""
    client = _connect(address)
    sweep_id = uuid.uuid4().hex

    def solve(tasks: Iterable[Task]) -> Iterator[Record]:
        try:
            yield from _solve_all(client, sweep_id, iter(tasks), jobs)
        except ColdbridgeError:
            raise
        except Exception as error:
            if client.status != "running" or isinstance(error, CancelledError):
                raise SolveError(f"the Dask scheduler at {address} was lost or stopped the work; {_RESUME}") from error
            advice = f"the scheduler and every worker need coldbridge {VERSION}; {_RESUME}"
            raise SolveError(f"Dask at {address} failed ({type(error).__name__}: {error}); {advice}") from error

    try:
        yield solve
    finally:
        with suppress(Exception):
            if client.status == "running":
                client.run(_close_pool, sweep_id)
        client.close()


def _connect(address: str) -> Any:
    try:
        # The address is checked first, since a client with a bad one hangs when it is discarded.
        distributed.comm.get_address_host_port(address)
        for name in ("distributed", "distributed.client"):  # Whatever matters also comes back as an exception.
            logging.getLogger(name).setLevel(logging.CRITICAL)
        return distributed.Client(address, set_as_default=False)
    except ImportError:
        raise ColdbridgeError('--scheduler needs Dask; install it with: pip install "coldbridge[dask]"') from None
    except ValueError:
        raise CaseError(Problem(f'"{address}" must be an address such as tcp://host:8786', "--scheduler")) from None
    except OSError:
        raise SolveError(f"no Dask scheduler answers at {address}; check the address and that it runs") from None


def _solve_all(client: Any, sweep_id: str, waiting: Iterator[Task], jobs: int | None) -> Iterator[Record]:
    running: dict[Any, str] = {}  # the task's key, by its future
    worker_seen_at = time.monotonic()
    while True:
        if threads := sum(client.nthreads().values()):
            worker_seen_at = time.monotonic()
        capacity = jobs or TASKS_PER_WORKER * max(threads, 1)
        for task in islice(waiting, max(capacity - len(running), 0)):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                running[client.submit(_Parcel(sweep_id, task).solve, key=f"coldbridge-{uuid.uuid4().hex}")] = task.key
        if not running:
            return
        if time.monotonic() - worker_seen_at > _WAIT_FOR_WORKERS:
            raise SolveError(f"the Dask scheduler has had no worker for {_WAIT_FOR_WORKERS} s; start one and {_RESUME}")
        with client.as_current(), suppress(TimeoutError):
            distributed.wait(list(running), timeout=2, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            key = running.pop(future)
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield Record(key, "failed", "the Dask worker died at every attempt")


class _Parcel:
    """A task together with the content of its files, under names that are valid on any operating system."""

    def __init__(self, sweep_id: str, task: Task) -> None:
        self.sweep_id = sweep_id
        self.version = VERSION
        self.files: dict[PurePath, bytes] = {}
        self.task = replace(task, tree=map_files(task.tree, self._pack))

    def _pack(self, path: PurePath) -> PurePath:
        name = PurePosixPath(str(len(self.files)), path.name)
        self.files[name] = Path(path).read_bytes()
        return name

    def solve(self) -> Record:
        """Unpack the files and solve the task. This runs on the Dask worker."""
        if self.version != VERSION:
            raise SolveError(f"a Dask worker has coldbridge {VERSION}, but the sweep needs {self.version}")
        try:
            with tempfile.TemporaryDirectory(prefix="coldbridge-") as folder:
                for name, content in self.files.items():
                    Path(folder, name).parent.mkdir()
                    Path(folder, name).write_bytes(content)
                task = replace(self.task, tree=map_files(self.task.tree, lambda name: Path(folder, name)))
                return _pools.setdefault(self.sweep_id, ProcessPool()).solve(task)
        except OSError as error:
            return Record(self.task.key, "failed", describe_error(error))


def _close_pool(sweep_id: str) -> None:
    # The closed pool stays listed, so that a task that is still queued starts no new process.
    _pools.setdefault(sweep_id, ProcessPool()).close()
