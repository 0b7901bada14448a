"""Output files that appear whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


@contextmanager
def new_file(name: str, force: bool) -> Iterator[IO[bytes]]:
    path = Path(name).expanduser()
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"{path} is {'a folder' if path.is_dir() else 'in a folder that does not exist'}; name a file")
    if path.exists() and not path.is_file():  # a device or a pipe, such as /dev/stdout
        with path.open("wb") as file:
            yield file
        return
    if path.exists() and not force:
        raise FileExistsError(f"{path} exists. Use --force to replace it.")
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with temporary.open("wb") as file:
            yield file
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
