"""A sweep solves from its own copies of the files that it reads, so that one saved meanwhile changes nothing."""

import filecmp
import shutil
from pathlib import Path, PurePath

from coldbridge import limits
from coldbridge.errors import CaseError


class Copies:
    """In a folder that outlasts the sweep's workers."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._made: dict[Path, Path] = {}

    def of(self, file: PurePath) -> Path:
        """Under the same name. One that cannot be read is refused here, and so alike wherever the workers are."""
        if (path := Path(file)) not in self._made:
            copy = self._folder / str(len(self._made)) / path.name
            try:
                if not path.is_file():
                    raise CaseError(f"{path.name}: there is no such file in {path.parent}")
                if (size := path.stat().st_size) > limits.MESH_FILE_BYTES:
                    raise CaseError(f"{path.name}: the file has {size:,} bytes, more than any that is read")
                copy.parent.mkdir(exist_ok=True)
                self._made[path] = Path(shutil.copyfile(path, copy))
            except OSError as error:
                raise CaseError(f"{path.name}: the file cannot be read ({error.strerror})") from None
        return self._made[path]

    def outdated(self) -> list[Path]:
        """The files that have changed since they were copied."""
        return [
            path for path, copy in self._made.items() if not (path.is_file() and filecmp.cmp(path, copy, shallow=False))
        ]
