"""Output files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


@contextmanager
def new_file(name: str, force: bool) -> Iterator[IO[bytes]]:
    path = Path(name).expanduser()
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"{path} is {'a folder' if path.is_dir() else 'in a folder that does not exist'}; name a file")
    # A device or a pipe. /dev/stdout can also stand for a log file, which must only be added to.
    if path.exists() and (not path.is_file() or str(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))):
        with path.open("ab") as file:
            yield file
        return
    if path.exists() and not force:
        raise FileExistsError(f"{path} exists. Use --force to replace it.")
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.{os.getpid()}")
    if not os.access(path.parent, os.W_OK):
        raise PermissionError(f"{path.parent} is read-only. Make it writable, or give -o a file in another folder.")
    try:
        with temporary.open("wb") as file:
            yield file
        if path.exists():
            shutil.copymode(path, temporary)
        temporary.replace(path)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(
            f"writing {path} failed: {os.strerror(error.errno)}. Mend that, or give -o a file in another folder."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
