"""Putting a store in place atomically. It is made in a hidden folder beside its target, then renamed."""

import ctypes
import os
import shutil
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from .._errors import StoreError
from .hdf5 import member_names
from .manifest import TEXT
from .zarr import METADATA


@contextmanager
def workspace(target: Path, *, wait: bool) -> Iterator[Path]:
    """The folder in which to make `target`, for one process at a time. It outlives a failure unless empty."""
    folder = target.with_name(f".{target.name}.partial")
    if target.parent.is_file():
        raise NotADirectoryError(f"{target.parent} is a file, where a folder is needed. Choose another path.")
    target.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(target.parent, os.W_OK):
        raise PermissionError(f"{target.parent} is read-only. Make it writable, or choose another folder.")
    with _locked(target, wait):
        if folder.is_symlink():
            raise StoreError(f"{folder} is a link, and rshdb needs that name for its own work. Remove it.")
        folder.mkdir(exist_ok=True)
        try:
            yield folder
            shutil.rmtree(folder, ignore_errors=True)  # on NFS, readers of a replaced store can pin its files
        finally:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def _locked(target: Path, wait: bool) -> Iterator[None]:
    """The holder removes the lock file when it is done. So a lock counts only if its file is still in place."""
    path = target.with_name(f".{target.name}.lock")
    while True:
        with path.open("ab") as file, suppress(Timeout), FileLock(path, timeout=0):
            if path.exists() and os.path.samestat(path.stat(), os.fstat(file.fileno())):
                try:
                    yield
                finally:
                    with suppress(OSError):
                        path.unlink()
                return
            continue
        if not wait:
            raise StoreError(f"another process is writing {target}. Wait for it, or choose another path.")
        time.sleep(0.1)


def check_target(target: Path, force: bool) -> None:
    if not os.path.lexists(target):
        return
    if not _is_store(target):
        raise FileExistsError(
            f"{target} exists and is not just an rshdb store, so not even --force replaces it. "
            "Remove it yourself, or choose another path."
        )
    if not force:
        raise FileExistsError(f"{target} exists. Use --force to replace it.")
    if target.is_dir() and not os.access(target, os.W_OK):
        raise PermissionError(f"{target} is read-only. To replace it, run chmod -R u+w on it first.")


def _is_store(path: Path) -> bool:
    """Whether `path` is a store, even a damaged one, that holds nothing but what its manifest names."""
    marker = path / METADATA if path.is_dir() else path
    if not marker.is_file():
        return False
    with marker.open("rb") as file:
        text = file.read(2**20)
        file.seek(max(0, marker.stat().st_size - 2**20))
        text += file.read()
    if path.is_dir():
        names = [entry.name for entry in path.iterdir() if entry != marker]
    elif text.startswith(b"\x89HDF"):
        names = member_names(str(path))
    else:
        return False
    text = text.replace(b"\\", b"")
    return TEXT.encode() in text and all(os.fsencode(f'"{name}":{{"chunk"') in text for name in names)


def check_space(target: Path, size: int) -> None:
    folder = next(parent for parent in target.parents if parent.exists())
    free = shutil.disk_usage(folder).free
    if size > free:
        raise StoreError(
            f"{target} needs {size / 1e6:,.1f} MB, but {folder} has {free / 1e6:,.1f} MB free. "
            "Free some space, or choose another path or lower limits."
        )


def _flush(store: Path) -> None:
    """Files are flushed together, since each is a round trip to the disk or the file server."""

    def flush_file(path: str | Path) -> None:
        with open(path, "rb+", buffering=0) as file:
            os.fsync(file.fileno())

    inside = [os.path.join(folder, name) for folder, _, names in os.walk(store) for name in names]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(flush_file, inside if store.is_dir() else [store]))


def publish(made: Path, target: Path, force: bool) -> None:
    """Flush `made` to disk and rename it to `target`. What it replaces is left in the workspace."""
    _flush(made)
    check_target(target, force)
    if not os.path.lexists(target) or (target.is_file() and made.is_file()):
        os.replace(made, target)
    elif not _exchange(made, target):
        old = made.with_name("replaced")
        remove(old)
        os.rename(target, old)
        try:
            os.rename(made, target)
        except BaseException:
            os.rename(old, target)
            raise


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two paths in one step, where the system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    here, exchange = -100, 2  # AT_FDCWD, RENAME_EXCHANGE
    return rename is not None and rename(here, os.fsencode(first), here, os.fsencode(second), exchange) == 0
