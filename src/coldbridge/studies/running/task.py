"""A task is one variant as a worker receives it, and a record is the worker's answer."""

import base64
import filecmp
import hashlib
import json
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path, PurePath
from typing import Any, Literal

from coldbridge import analysis, limits
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError, ColdbridgeError
from coldbridge.frozen import to_plain_data
from coldbridge.i18n import retranslate, use_language
from coldbridge.output.folder import hash_file
from coldbridge.results.group import STORED
from coldbridge.solved import Results
from coldbridge.studies.keys import find_leaves
from coldbridge.version import VERSION

_LONGEST_LIST = 50
"""A longer list of numbers is taken for a series. No output of a sweep shows one, so records leave it out."""


@dataclass(frozen=True)
class Task:
    """A case to solve."""

    key: str
    """A hash of all that the answer depends on: the case's values, the content of its files, and the version."""
    tree: dict[str, Any]
    """The case, as nested dictionaries."""
    wants_picture: bool = False


@dataclass(frozen=True)
class Record:
    """The answer to a task. Its fields are the keys of a line in the journal."""

    key: str
    status: Literal["solved", "refused", "failed"]
    """A refused case is wrong in itself. A case that failed may be solved at another attempt."""
    reason: str = ""
    figures: dict[str, Any] | None = None
    """The content of `results.json`, with its `warnings` and `warning_codes`, but without materials or series."""
    picture: str | None = None
    """A PNG file in base 64. It is empty if there is nothing to draw, and None if no picture was asked for."""
    translations: dict[str, str] | None = None
    """The warnings and the sources of checks in the case's language, by their English text."""

    @cached_property
    def results(self) -> Results | None:
        return Results.model_validate(self.figures, context=STORED) if self.figures else None

    def localise(self, text: str) -> str:
        """Return one of the record's warnings or sources in the case's language."""
        return (self.translations or {}).get(text, text)

    def answers(self, task: Task) -> bool:
        """Tell whether the task need not be solved again. A record from before warnings had codes is no answer."""
        if self.figures is None:
            return self.status == "refused"
        return "warning_codes" in self.figures and (self.picture is not None or not task.wants_picture)


class Copies:
    """A sweep solves from its own copies of the input files, so that saving one during the sweep changes nothing.

    Their folder must outlast the sweep's workers.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._copies: dict[Path, Path] = {}

    def copy(self, file: PurePath) -> Path:
        """Return the copy of a file, which has the same name, and make it at the first call.

        An unreadable file is refused here, so that the error is the same wherever the workers are.
        """
        path = Path(file)
        if path not in self._copies:
            copy = self._folder / str(len(self._copies)) / path.name
            try:
                if not path.is_file():
                    raise CaseError(f"{path.name}: there is no such file in {path.parent}")
                if (size := path.stat().st_size) > limits.MESH_FILE_BYTES:
                    raise CaseError(f"{path.name}: the file has {size:,} bytes, which is too large to read")
                copy.parent.mkdir(exist_ok=True)
                self._copies[path] = Path(shutil.copyfile(path, copy))
            except OSError as error:
                raise CaseError(f"{path.name}: the file cannot be read ({error.strerror})") from None
        return self._copies[path]

    def changed_files(self) -> list[Path]:
        """Return the files that were changed or removed after they were copied."""
        pairs = self._copies.items()
        return [path for path, copy in pairs if not (path.is_file() and filecmp.cmp(path, copy, shallow=False))]


def build_task(case: Case, wants_picture: bool, copies: Copies) -> Task:
    """Make the task of a case. Its expressions are computed, so its parameters change no figure, nor do its texts."""
    keys = {key: value for key, value in to_plain_data(case).items() if key not in ("title", "heading", "parameters")}
    tree = map_files(keys, copies.copy)
    content = map_files(tree, lambda path: [path.name, _hash_copy(path)])
    return Task(hashlib.sha256(json.dumps([VERSION, content]).encode()).hexdigest(), tree, wants_picture)


def map_files(node: Any, replacement: Callable[[PurePath], Any]) -> Any:
    """Copy nested dictionaries and lists, with `replacement(path)` in place of each path."""
    if isinstance(node, dict):
        return {name: map_files(value, replacement) for name, value in node.items()}
    if isinstance(node, list):
        return [map_files(value, replacement) for value in node]
    return replacement(node) if isinstance(node, PurePath) else node


_hash_copy = lru_cache(maxsize=1024)(hash_file)


def describe_error(error: Exception) -> str:
    """Write any error on one line."""
    text = str(error) if isinstance(error, ColdbridgeError) else f"unexpected {type(error).__name__}: {error}"
    return "; ".join(text.splitlines())


def solve(task: Task) -> Record:
    """Solve a task in this process. Any error becomes the record's reason."""
    try:
        case = Case(**task.tree)
        results = analysis.run(case)
        with use_language(case.output.language):
            picture = _draw_thumbnail(results) if task.wants_picture else None
            texts = [*results.warnings, *(check.source for check in results.checks)]
            translations = {str(text): str(retranslate(text)) for text in texts if retranslate(text) != text}
    except Exception as error:
        reason = _drop_folders(describe_error(error), task)
        return Record(task.key, "refused" if isinstance(error, CaseError) else "failed", reason)
    figures = _drop_series(results.figures) | {"materials": {}, "input_hash": ""}
    return Record(task.key, "solved", "", figures, picture, translations or None)


def _drop_folders(reason: str, task: Task) -> str:
    """Remove the folders of the task's files from a message, since they differ from worker to worker."""
    for path in sorted(find_leaves(task.tree, PurePath), key=lambda path: -len(path.parts)):
        reason = reason.replace(f"{path.parent}{os.sep}", "")
    return reason


def _drop_series(node: Any) -> Any:
    if isinstance(node, dict):
        return {name: _drop_series(child) for name, child in node.items()}
    is_series = isinstance(node, list) and len(node) > _LONGEST_LIST and not isinstance(node[0], dict | str)
    return [] if is_series else node


def _draw_thumbnail(results: Results) -> str:
    if results.dimension == 1:
        return ""
    from coldbridge.output.pictures.meshed.gallery import render_thumbnail  # noqa: PLC0415 (matplotlib)

    return base64.b64encode(render_thumbnail(results._require_outcome("a picture"))).decode()
