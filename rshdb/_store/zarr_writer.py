"""Writing the Zarr container. It is part of the run-time package because `rshdb fetch` unpacks into it."""

import gzip
import json
from collections.abc import Iterable
from pathlib import Path

from .manifest import ArraySpec, Manifest
from .store import Store
from .zarr import METADATA, SHARD, array_metadata, shard_index


def start_array(root: Path, name: str, spec: ArraySpec, *, compressed: bool = False) -> Path:
    """Write an array's metadata, and return the path of its shard."""
    shard = root.joinpath(name, *SHARD)
    shard.parent.mkdir(parents=True, exist_ok=True)
    (root / name / METADATA).write_bytes(json.dumps(array_metadata(spec, compressed=compressed)).encode())
    return shard


def seal(root: Path, manifest: Manifest) -> None:
    """Write the manifest. Until then the folder is no store."""
    group = {"zarr_format": 3, "node_type": "group", "attributes": manifest.attributes()}
    (root / METADATA).write_bytes(json.dumps(group).encode())


def copy(source: Store, root: Path, *, compress: bool = False) -> None:
    source.check_digest()
    for name, spec in source.manifest.arrays.items():
        _write_shard(start_array(root, name, spec, compressed=compress), spec, source.chunks(name), compress)
    seal(root, source.manifest)


def _write_shard(path: Path, spec: ArraySpec, chunks: Iterable[bytes], compress: bool) -> None:
    sizes = []
    with path.open("wb") as file:
        for chunk in chunks:
            data = chunk.ljust(spec.chunk * spec.item, b"\0")
            sizes.append(file.write(gzip.compress(data, 4, mtime=0) if compress else data))
        file.write(shard_index(sizes))
