"""One variant as a worker gets it, and what comes back."""

import base64
import hashlib
import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, Literal

from coldbridge import analysis
from coldbridge.case.schema import Case
from coldbridge.deferred import Deferred
from coldbridge.errors import CaseError, ColdbridgeError
from coldbridge.frozen import plain
from coldbridge.i18n import retranslate, use_language
from coldbridge.results.group import STORED
from coldbridge.solved import Results
from coldbridge.studies.running.copies import Copies
from coldbridge.version import VERSION

if TYPE_CHECKING:
    from coldbridge.output.pictures.meshed import gallery
else:
    gallery = Deferred("coldbridge.output.pictures.meshed.gallery")

_LONGEST_LIST = 50


@dataclass(frozen=True)
class Task:
    """A case to solve."""

    key: str
    """Stands for all that the answer depends on: the values, the content of the files, and the version."""
    tree: dict[str, Any]
    wants_picture: bool = False


@dataclass(frozen=True)
class Record:
    """The answer to a task."""

    key: str
    status: Literal["solved", "refused", "failed"]
    """A refused case is wrong in itself. One that failed may be solved at another try."""
    reason: str = ""
    figures: dict[str, Any] | None = None
    picture: str | None = None
    """A PNG file in base 64; empty where there is nothing to draw, and None where none was asked for."""
    translations: dict[str, str] | None = None
    """Of the figures' warnings and sources, where the case has another language than English."""

    @cached_property
    def results(self) -> Results | None:
        """The figures, typed. Materials and long series are empty."""
        return Results.model_validate(self.figures, context=STORED) if self.figures else None

    def said(self, text: str) -> str:
        """One of its warnings or sources, in the case's language."""
        return (self.translations or {}).get(text, text)

    def answers(self, task: Task) -> bool:
        if self.status == "solved":
            return self.picture is not None or not task.wants_picture
        return self.status == "refused"


def task_of(case: Case, wants_picture: bool, copies: Copies) -> Task:
    tree = with_files(plain(case), copies.of)
    tree = {key: value for key, value in tree.items() if key not in ("title", "heading")}
    content = with_files(tree, lambda path: [path.name, _digest(path)])
    return Task(hashlib.sha256(json.dumps([VERSION, content]).encode()).hexdigest(), tree, wants_picture)


def with_files(node: Any, replacement: Callable[[PurePath], Any]) -> Any:
    """The same keys with something else in place of each file."""
    if isinstance(node, dict):
        return {name: with_files(value, replacement) for name, value in node.items()}
    if isinstance(node, list):
        return [with_files(value, replacement) for value in node]
    return replacement(node) if isinstance(node, PurePath) else node


@lru_cache(maxsize=1024)
def _digest(copy: PurePath) -> str:
    with Path(copy).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def reason_of(error: Exception) -> str:
    """On one line."""
    words = str(error) if isinstance(error, ColdbridgeError) else f"unexpected {type(error).__name__}: {error}"
    return "; ".join(words.splitlines())


def solve(task: Task) -> Record:
    """Any error becomes the record's reason."""
    try:
        results = analysis.run(case := Case(**task.tree))
        with use_language(case.output.language):
            picture = _picture(results) if task.wants_picture else None
            texts = [*results.warnings, *(check.source for check in results.checks)]
            translations = {text: retranslate(text) for text in texts if retranslate(text) != text}
    except Exception as error:
        status: Literal["refused", "failed"] = "refused" if isinstance(error, CaseError) else "failed"
        return Record(task.key, status, _without_folders(reason_of(error), task))
    figures = _without_series(results.figures) | {"materials": {}, "input_hash": ""}
    return Record(
        task.key, "solved", "", figures, picture, {str(one): str(other) for one, other in translations.items()} or None
    )


def _without_folders(reason: str, task: Task) -> str:
    """Where the files lie differs from worker to worker."""
    paths: list[PurePath] = []
    with_files(task.tree, paths.append)
    for path in sorted(paths, key=lambda path: -len(path.parts)):
        reason = reason.replace(f"{path.parent}{os.sep}", "")
    return reason


def _without_series(node: Any) -> Any:
    if isinstance(node, dict):
        return {name: _without_series(child) for name, child in node.items()}
    is_series = isinstance(node, list) and len(node) > _LONGEST_LIST and not isinstance(node[0], dict | str)
    return [] if is_series else node


def _picture(results: Results) -> str:
    return base64.b64encode(gallery.thumbnail(results._solved("a picture"))).decode() if results.dimension > 1 else ""
