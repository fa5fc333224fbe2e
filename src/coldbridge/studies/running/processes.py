"""Solve tasks in child processes, one task in each at a time, so that a crash has exactly one culprit.

`multiprocessing` will not do: a Dask worker may not use it, and its pools lose every task when one process dies.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from itertools import islice

from coldbridge.studies.running.task import Record, Task

Solver = Callable[[Iterable[Task]], Iterator[Record]]
"""Takes tasks only as fast as it solves them, and gives their records in any order."""

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_IDLE_LIFE = 60
"""A Dask worker is not told when a sweep is killed, so an idle process ends after this long, s."""
_Process = subprocess.Popen[bytes]


class Processes:
    """As many worker processes as there are threads in `solve` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: set[_Process] = set()
        self._idle: dict[_Process, threading.Timer] = {}
        self._closed = False

    def solve(self, task: Task) -> Record:
        if (process := self._take()) is None:
            return Record(task.key, "failed", "the sweep was stopped")
        assert process.stdin and process.stdout
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            record: Record = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            self._end(process)
            return Record(task.key, "failed", _crash(process.returncode))
        with self._lock:
            self._idle[process] = timer = threading.Timer(_IDLE_LIFE, self._retire, [process])
            timer.daemon = True
            timer.start()
        return record

    def close(self) -> None:
        """End every process, busy or not."""
        with self._lock:
            self._closed = True
            processes = list(self._all)
            for timer in self._idle.values():
                timer.cancel()
        for process in processes:
            self._end(process)

    def _take(self) -> _Process | None:
        with self._lock:
            if self._closed:
                return None
            while self._idle:
                process, timer = self._idle.popitem()
                timer.cancel()
                if process.poll() is None:
                    return process
            # In a group of its own, Ctrl-C reaches only the parent, which then ends the workers.
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "coldbridge.studies.running.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
                start_new_session=os.name == "posix",
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._all.add(process)
            return process

    def _retire(self, process: _Process) -> None:
        with self._lock:
            is_idle = self._idle.pop(process, None)
        if is_idle:
            self._end(process)

    def _end(self, process: _Process) -> None:
        process.kill()
        with suppress(OSError), process:  # Closes the pipes, and waits.
            pass
        with self._lock:
            self._all.discard(process)


def _crash(status: int | None) -> str:
    how = f"exit status {status}"
    with suppress(ValueError):
        how = signal.Signals(-(status or 0)).name
    return f"the worker process crashed ({how}{', perhaps for want of memory' if how == 'SIGKILL' else ''})"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_solver(jobs: int | None) -> Iterator[Solver]:
    jobs = jobs or cores()
    processes, threads = Processes(), ThreadPoolExecutor(jobs)

    def solve(tasks: Iterable[Task]) -> Iterator[Record]:
        waiting, running = iter(tasks), set[Future[Record]]()
        while True:
            running |= {threads.submit(processes.solve, task) for task in islice(waiting, 2 * jobs - len(running))}
            if not running:
                return
            # Windows delivers Ctrl-C only between waits.
            done, running = wait(running, 0.5, FIRST_COMPLETED)
            yield from (future.result() for future in done)

    try:
        yield solve
    finally:
        processes.close()
        threads.shutdown(cancel_futures=True)
