"""The disk cache of compiled kernels, in place of numba's.

numba numbers its files through an index, so processes that start cold together can pair one signature with
another's code. It also misses edits to callees, and cannot read from a folder that it cannot write to.
Here a file is named after everything that determines its contents, carries a checksum, and appears by rename.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from .._version import __version__
from .sources import fingerprint

_HERE = Path(__file__).parent


def folders() -> list[Path]:
    """Where kernels are looked for. A new one goes to the first of these that can be written."""
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, "rshdb")]
    import platformdirs

    return [_HERE / "__pycache__", Path(platformdirs.user_cache_dir("rshdb", appauthor=False))]


class DiskCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self.file: Path | None = None  # where the kernel was found or saved
        self._name = f"{function.__module__}.{function.__name__}"
        self._source = fingerprint(Path(sys.modules[function.__module__].__file__ or ""))

    def _file_name(self, signature: Any, codegen: Any) -> str:
        versions = __version__, sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__
        options = numba.config.OPT, numba.config.BOUNDSCHECK
        key = repr((self._source, str(signature), codegen.magic_tuple(), versions, options))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in folders():
            with suppress(OSError):
                file = folder / self._file_name(signature, context.codegen())
                data = file.read_bytes()
                if hashlib.sha256(data[32:]).digest() == data[:32]:
                    self.file = file
                    # Loading needs numba's run time, but not the typing registries, which are slow to import.
                    rtsys.initialize(context)
                    return CompileResult._rebuild(context, *pickle.loads(data[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        data = dumps(result._reduce())
        for folder in folders():
            temporary = folder / f"{os.urandom(8).hex()}.tmp"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                temporary.write_bytes(hashlib.sha256(data).digest() + data)
                self.file = temporary.replace(folder / self._file_name(signature, result.codegen))
                return
            except OSError:
                with suppress(OSError):
                    temporary.unlink()
