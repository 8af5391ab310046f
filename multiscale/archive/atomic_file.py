"""Changes to an HDF5 file that either happen whole or not at all."""

from __future__ import annotations

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py


class _Draft(io.FileIO):
    """A file that keeps its first write error to itself: HDF5 cannot close after one, and crashes at exit."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.error:
                rest = rest[self._write_some(rest) :]
        except OSError as error:
            self.error = error
        return size

    def _write_some(self, data: memoryview) -> int:
        return super().write(data)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0


def stamp(path: Path) -> tuple[int, ...] | None:
    """What changes with every transaction on a file; None if there is no file."""
    if not path.exists():
        return None
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@contextmanager
def transaction(path: Path, create: bool = False) -> Iterator[h5py.File]:
    """Edit a copy of the file, which then takes its place.

    HDF5 has no journal: a kill or a full disk during a write in place can leave a file that does not open.
    """
    target = path.resolve()  # a link stays a link
    draft = target.with_name(f".{target.name}.draft")
    try:
        if not create:
            shutil.copyfile(path, draft)
        with _Draft(draft, "w+" if create else "r+") as raw:
            try:
                with h5py.File(raw, "w" if create else "r+") as file:
                    yield file
            finally:
                if raw.error:
                    raise raw.error
            os.fsync(raw.fileno())
        draft.replace(target)
    except OSError as error:
        kept = "nothing was changed" if create else "it holds every step written before, and the run can be resumed"
        raise OSError(f"{path}: cannot be written ({error.strerror or error}); {kept}") from error
    finally:
        draft.unlink(missing_ok=True)
