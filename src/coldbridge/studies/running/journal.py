"""The records of a folder's sweeps, one line of JSON each, added as they come so that a sweep can resume."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from coldbridge.errors import OutputError
from coldbridge.studies.running.task import Record

_NAME = ".coldbridge-sweep.jsonl"
_LOCK = ".coldbridge-sweep.lock"
_HEADER = b'{"format": 1'
"""How the first line starts. Each key stands for a version too, so the records of other releases can stay."""


class Journal:
    """Only the place of each record is kept in memory. The last record of a key counts."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._places: dict[str, int] = {}
        file.seek(0)
        if not re.fullmatch(re.escape(_HEADER) + rb"[,}].*\n", file.readline()):
            file.truncate(0)
            self._append(_HEADER + b"}\n")
            return
        end = file.tell()
        for line in file:
            if not line.endswith(b"\n"):  # Torn by a kill.
                break
            if record := _parsed(line):
                self._places[record.key] = end
            end += len(line)
        file.truncate(end)

    def get(self, key: str) -> Record | None:
        if key not in self._places:
            return None
        self._file.seek(self._places[key])
        return _parsed(self._file.readline())

    def __getitem__(self, key: str) -> Record:
        return self.get(key) or Record(key, "failed", f"{_NAME} was changed during the sweep")

    def add(self, record: Record) -> None:
        self._places[record.key] = self._append(json.dumps(asdict(record), separators=(",", ":")).encode() + b"\n")

    def _append(self, line: bytes) -> int:
        place = self._file.seek(0, 2)
        self._file.write(line)
        self._file.flush()
        return place


def _parsed(line: bytes) -> Record | None:
    try:
        return Record(**json.loads(line))
    except (ValueError, TypeError):
        return None


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """A second sweep into the same folder waits for the first."""
    lock = FileLock(folder / _LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            logging.getLogger("coldbridge").warning("another sweep is using %s; waiting for it to end", folder)
            lock.acquire()
        with (folder / _NAME).open("a+b") as file:
            yield Journal(file)
    except OSError as error:
        raise OutputError(f"cannot sweep into {folder}: {error.strerror or error}") from error
    finally:
        lock.release()
