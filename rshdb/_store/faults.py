"""What can be wrong with a store, and the one place that turns it into a StoreError with a remedy."""

from collections.abc import Iterator
from contextlib import contextmanager

from .._errors import StoreError

_REBUILD = "Copy or fetch it again, or rebuild it with rshdb-build --force."


class Damaged(Exception):
    verdict, remedy = "is damaged", _REBUILD


class Foreign(Damaged):
    verdict = "is not an rshdb store, or is a damaged or unfinished one"
    remedy = "Check the path, or make a store with rshdb-build."


class TooNew(Damaged):
    verdict, remedy = "is too new", "Upgrade rshdb."


@contextmanager
def reporting(path: str, part: str) -> Iterator[None]:
    """Any failure while reading `part` is the store's: h5py, zarr and json raise many types on bad bytes."""
    try:
        yield
    except (StoreError, Warning):
        raise
    except Damaged as fault:
        raise StoreError(f"the store {path} {fault.verdict}: {fault}. {fault.remedy}") from None
    except PermissionError as error:
        raise StoreError(
            f"the store {path} cannot be read: no permission for {part}. Run chmod -R a+rX on it."
        ) from error
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        if isinstance(error, OSError) and error.errno in (12, 23, 24):  # ENOMEM, ENFILE, EMFILE
            raise StoreError(f"the store {path} cannot be read: {cause}. Raise the ulimit.") from error
        raise StoreError(f"the store {path} is damaged: {part} cannot be read ({cause}). {_REBUILD}") from error
