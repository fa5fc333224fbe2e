"""A sweep solves from its own copies of the input files, so that saving one during the sweep changes nothing."""

import filecmp
import shutil
from pathlib import Path, PurePath

from coldbridge import limits
from coldbridge.errors import CaseError


class Copies:
    """The copies of a sweep's input files. Their folder must outlast the sweep's workers."""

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
