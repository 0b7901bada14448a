"""Installing a release from a path or a URL: download, verify while unpacking, then rename."""

import json
import os
import sys
from pathlib import Path
from urllib.parse import urlsplit, urlunsplit
from urllib.request import url2pathname

from .._errors import StoreError
from .._store import manifest, staging, zarr, zarr_writer
from .._store.faults import reporting
from .._store.store import Store
from . import catalogue


def fetch(release: str, source: str, folder: str | None, force: bool, digest: str | None) -> tuple[Store, bool]:
    """The installed store, and whether this call installed it. `source` is a store, or a folder that has one."""
    label = _label(release)
    target = Path(folder or catalogue.user_folder()).expanduser().resolve() / f"{catalogue.stem(label)}.zarr"
    if os.path.lexists(target) and not force:  # needs no right to write
        return _check_installed(target, label, digest), False
    # A second fetch waits here for the first, and then finds the work done.
    with staging.workspace(target, wait=True) as work:
        if os.path.lexists(target) and not force:
            return _check_installed(target, label, digest), False
        staging.check_target(target, force)
        download, made = work / "download", work / "store"
        try:
            for leftover in (download, made):
                staging.remove(leftover)
            store = _open_source(source, label, download)
            _check(store, label, digest)
            staging.check_space(target, sum(spec.padded_bytes for spec in store.manifest.arrays.values()))
            zarr_writer.copy(store, made)
            staging.publish(made, target, force)
        except StoreError as error:
            raise StoreError(f"{str(error).replace(str(download), source)} Nothing was installed.") from None
        finally:
            for leftover in (download, made):
                staging.remove(leftover)
        return Store(str(target)), True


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


def _open_source(source: str, label: str, download: Path) -> Store:
    url = urlsplit(source)
    names = [catalogue.stem(label) + suffix for suffix in catalogue.SUFFIXES]
    if url.scheme in ("http", "https"):
        path = url.path.rstrip("/")
        paths = [path] if path.lower().endswith(catalogue.SUFFIXES) else [f"{path}/{name}" for name in names] + [path]
        if not any(_download_store(source, path, download) for path in paths):
            raise StoreError(f"there is no store at {source}, and no {' or '.join(names)} under it. Check the URL.")
        return Store(str(download))
    if "://" in source and url.scheme != "file":
        raise ValueError(f"--from takes a path or an http, https or file URL, not {source}")
    place = Path(url2pathname(url.path) if url.scheme == "file" else source).expanduser()
    return Store(str(next((place / name for name in names if (place / name).exists()), place)))


def _download_store(source: str, path: str, target: Path) -> bool:
    def get(*parts: str) -> bool:
        return _download(urlunsplit(urlsplit(source)._replace(path="/".join([path, *parts]))), target.joinpath(*parts))

    staging.remove(target)
    if not path.lower().endswith(".zarr"):
        return get()
    if not get(zarr.METADATA):
        return False
    with reporting(source, "its metadata"):
        arrays = manifest.parse(json.loads((target / zarr.METADATA).read_bytes()).get("attributes", {})).arrays
    for name in arrays:  # opening the store reports any that is missing
        get(name, zarr.METADATA)
        get(name, *zarr.SHARD)
    return True


def _download(url: str, target: Path) -> bool:
    """False if the server has no such file."""
    import pooch
    import requests

    target.parent.mkdir(parents=True, exist_ok=True)
    downloader = pooch.HTTPDownloader(progressbar=sys.stderr.isatty() and target.suffix != ".json", chunk_size=2**20)
    try:
        downloader(url, str(target), None)
    except requests.RequestException as error:
        status = getattr(error.response, "status_code", None)
        if status == 404:
            return False
        cause = f"HTTP status {status}" if status else type(error).__name__
        raise StoreError(f"downloading {url} failed ({cause}). Check the URL and the network, and try again.") from None
    return True
