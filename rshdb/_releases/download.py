"""Copying a store from a web server or an object store. Pooch makes the requests, and repeats those that fail."""

import logging
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from .._errors import StoreError
from .._store import staging, urls, zarr
from .._store.faults import reporting
from .._store.store import Store
from .catalogue import SUFFIXES

_RETRIES = 3  # after 1, 2 and 3 seconds
_TRY_LATER = (408, 425, 429)  # and every status from 500 on


class _Absent(Exception):
    """The server will not give this file. S3 answers 403 for a missing one, so a refusal may mean either."""


class Server:
    def __init__(self, source: str) -> None:
        self._shown = urls.shown(source)
        self._refusals: set[int] = set()
        try:
            self._url = urlsplit(source)
            valid = self._url.hostname and self._url.port != 0
        except ValueError:
            valid = False
        if not valid:
            raise StoreError(f"{self._shown} is not a valid URL. In a password, write / ? # @ as %2F %3F %23 %40.")

    def download(self, names: list[str], target: Path, accept: Callable[[Store], None]) -> None:
        """Copy the store at the URL, or the first of `names` under it. `accept` can refuse one by its manifest."""
        path = self._url.path.rstrip("/")
        if path.lower().endswith(SUFFIXES):
            guesses = [(path, path.lower().endswith(".zarr"))]
        else:
            guesses = [(f"{path}/{name}", name.endswith(".zarr")) for name in names]
            guesses += [(path, True), (self._url.path, False)]
        for place, is_folder in guesses:
            staging.remove(target)
            if self._get_folder(place, target, accept) if is_folder else self._get(place, target, progress=True):
                return
        under = f", and no {' or '.join(names)} under it" * (len(guesses) > 1)
        statuses = " and ".join(map(str, sorted(self._refusals))) or "200, with something else"
        rights = " and your right to read it" * bool(self._refusals & {401, 403})
        raise StoreError(f"there is no store at {self._shown}{under} (HTTP status {statuses}). Check the URL{rights}.")

    def _get_folder(self, path: str, target: Path, accept: Callable[[Store], None]) -> bool:
        """A missing file is no failure here: opening the store tells a lost chunk from one of zeros."""
        from tqdm import tqdm

        root = target / zarr.METADATA
        # Some servers answer any path with a page.
        if not self._get(f"{path}/{zarr.METADATA}", root) or not root.read_bytes().lstrip().startswith(b"{"):
            return False
        accept(store := Store(str(target)))
        for name, spec in store.manifest.arrays.items():
            if not self._get(f"{path}/{name}/{zarr.METADATA}", metadata := target / name / zarr.METADATA):
                continue
            with reporting(store.path, f"the array {name}"):
                files = zarr.chunk_files(metadata.read_bytes(), spec)
            for file in tqdm(files, name, unit="file", disable=len(files) == 1 or None):
                self._get(f"{path}/{name}/{file}", target / name / file, progress=len(files) == 1)
        return True

    def _get(self, path: str, target: Path, *, progress: bool = False) -> bool:
        """False if the server has no such file."""
        import pooch
        import requests

        url = self._url._replace(path=path).geturl()
        http = pooch.HTTPDownloader(progressbar=progress and sys.stderr.isatty(), chunk_size=2**20)

        def attempt(_: str, *arguments: Any) -> None:
            """Pooch repeats whatever ends in an error of requests. It is not told the URL, which it would log."""
            try:
                http(url, *arguments)
            except requests.HTTPError as error:
                if (status := error.response.status_code) >= 500 or status in _TRY_LATER:
                    raise
                self._refusals.add(status)
                raise _Absent from None

        logger = pooch.get_logger()
        level = logger.level
        logger.setLevel(logging.WARNING)
        try:
            files = pooch.Pooch(target.parent, "", {target.name: None}, retry_if_failed=_RETRIES)
            files.fetch(target.name, downloader=attempt)
        except _Absent:
            return False
        except (requests.RequestException, ValueError) as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            cause = f"HTTP status {status}" if status else type(error).__name__
            raise StoreError(
                f"downloading {urls.shown(url)} failed {1 + _RETRIES} times ({cause}). "
                "Check the URL and the network, and try again."
            ) from None
        finally:
            logger.setLevel(level)
        return True
