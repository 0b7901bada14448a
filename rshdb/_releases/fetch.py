"""Installing a release from a path or a URL: download, verify while unpacking, then rename."""

import gc
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from .._errors import StoreError
from .._store import staging, urls, zarr_writer
from .._store.store import Store
from . import catalogue
from .download import Server

_ELSEWHERE = "Give a folder with --to, and add it to RSHDB_PATH."


def fetch(release: str, source: str, folder: str | None, force: bool, digest: str | None) -> tuple[Store, bool]:
    """The installed store, and whether this call installed it. `source` is a store, or a folder that has one."""
    label = _label(release)
    target = Path(folder or catalogue.user_folder()).expanduser().resolve() / f"{catalogue.stem(label)}.zarr"
    if os.path.lexists(target) and not force:  # needs no right to write
        return _check_installed(target, label, digest), False
    try:
        # A second fetch waits here for the first, and then finds the work done.
        with staging.workspace(target, wait=True) as work:
            if os.path.lexists(target) and not force:
                return _check_installed(target, label, digest), False
            staging.check_target(target, force)
            _install(source, label, digest, work, target, force)
    except OSError as error:
        if error.errno is not None:
            raise StoreError(
                f"writing {target} failed: {os.strerror(error.errno)}. Mend that, or choose another folder with --to."
            ) from error
        if isinstance(error, PermissionError) and not folder:
            raise StoreError(f"{error} {_ELSEWHERE}") from None
        raise
    return Store(str(target)), True


def _install(source: str, label: str, digest: str | None, work: Path, target: Path, force: bool) -> None:
    download, made, fault = work / "download", work / "store", None

    def accept(store: Store) -> None:
        _check(store, label, digest)
        staging.check_space(target, sum(spec.padded_bytes for spec in store.manifest.arrays.values()))

    for leftover in (download, made):
        staging.remove(leftover)
    try:
        zarr_writer.copy(_open_source(source, label, download, accept), made)
        staging.publish(made, target, force)
    except StoreError as error:
        fault = str(error).replace(str(download / "store"), urls.shown(source))
    finally:
        gc.collect()  # closes the download: on NFS, a folder cannot be removed while one of its files is open
        for leftover in (download, made):
            shutil.rmtree(leftover, ignore_errors=True)
    if fault is not None:
        raise StoreError(f"{fault} Nothing was installed.")


def _label(release: str) -> str:
    parsed = catalogue.parse(release)
    if parsed and (known := catalogue.pinned(*parsed)):
        return known.label
    if not parsed or parsed[1] is None:
        labels = ", ".join(known.label for known in catalogue.known())
        raise ValueError(f"{release!r} is none of {labels}. Name any other release with its version, as in mine@1.")
    return f"{parsed[0]}@{parsed[1]}"


def _check(store: Store, label: str, digest: str | None) -> None:
    catalogue.check_identity(store, label)
    if digest is not None and digest.strip().lower() != store.manifest.digest:
        raise StoreError(
            f"the store {store.path} has the digest {store.manifest.digest}, not {digest}. Check the source."
        )


def _check_installed(target: Path, label: str, digest: str | None) -> Store:
    try:
        store = Store(str(target))
        _check(store, label, digest)
        store.check_digest()
        store.check_arrays()
    except StoreError as error:
        raise StoreError(f"{error} To replace what is installed, fetch with --force.") from None
    return store


def _open_source(source: str, label: str, download: Path, accept: Callable[[Store], None]) -> Store:
    names = [catalogue.stem(label) + suffix for suffix in catalogue.SUFFIXES]
    scheme = source.partition(":")[0].lower()
    if urls.is_url(source) and scheme in ("http", "https"):
        place = download / "store"
        Server(source).download(names, place, accept)
    elif urls.is_url(source) and scheme != "file":
        raise ValueError(f"--from takes a path or an http, https or file URL, not {urls.shown(source)}")
    else:
        place = Path(url2pathname(urlsplit(source).path) if scheme == "file" else source).expanduser()
        place = next((place / name for name in names if os.path.exists(place / name)), place)
    accept(store := Store(str(place)))
    return store
