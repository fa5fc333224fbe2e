"""The program of a worker process. It reads tasks from standard input, and writes records to standard output."""

import os
import pickle
import queue
import threading
from contextlib import suppress
from typing import BinaryIO

from coldbridge.studies.running.task import Task, solve


def serve() -> None:
    """Solve tasks until the parent process ends."""
    # The pipes move to new descriptors, so that a library that prints or reads cannot corrupt them.
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    null_device = os.open(os.devnull, os.O_RDWR)
    os.dup2(null_device, 0)
    os.dup2(null_device, 1)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    with suppress(OSError):  # The parent has closed the pipe.
        while True:
            pickle.dump(solve(tasks.get()), replies)
            replies.flush()
    os._exit(0)


def _listen(requests: BinaryIO, tasks: queue.SimpleQueue[Task]) -> None:
    """Queue each task. The pipe closes however the parent ends, and the worker then exits, even during a solve."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
