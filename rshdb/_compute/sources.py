"""The source that a kernel can call: its own module, and whatever that imports from this project, at any depth."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
# Only imports at the top of a module can reach a kernel. Parsing the files would take ten times as long.
_IMPORT = re.compile(rb"^from (\.*)((?<=\.)[\w.]*|rshdb[\w.]*|build_tables[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def fingerprint(file: Path) -> bytes:
    """A hash that changes when `file` does, or any file that it can call."""
    found, waiting = set(), [file]
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _read(file)[1]
    return hashlib.sha256(b"".join(sorted(_read(file)[0] for file in found))).digest()


@cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """A file's hash, and the files that it imports."""
    text, imported = file.read_bytes(), []
    for dots, module, names in _IMPORT.findall(text):
        base = (file.parents[len(dots) - 1] if dots else _ROOT).joinpath(*module.decode().split("."))
        members = [base / name for name in re.findall(r"\w+", names.decode())] if base.is_dir() else [base]
        imported += [path for member in members if (path := member.with_suffix(".py")).is_file()]
    return hashlib.sha256(text).digest(), imported
