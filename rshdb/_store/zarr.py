"""Reading the Zarr v3 container. An array as rshdb writes it is one shard, read without the library."""

import json
import os
import zlib
from functools import partial
from typing import Any

import numpy as np

from .container import Decoder, Extent
from .faults import Damaged, Foreign
from .files import File
from .manifest import ArraySpec

METADATA = "zarr.json"
SHARD = ("c", "0")
_BYTES = {"name": "bytes", "configuration": {"endian": "little"}}
# Codecs that only transform bytes. Any other could run code, as a pickle does, or load a plug-in.
_CODECS = {"bytes", "sharding_indexed", "transpose", "crc32c", "gzip", "zstd", "blosc"}
_CODECS |= {f"numcodecs.{name}" for name in ("blosc", "bz2", "gzip", "lz4", "lzma", "shuffle", "zlib", "zstd")}


def array_metadata(spec: ArraySpec, *, compressed: bool = False) -> dict[str, Any]:
    sharding = {
        "chunk_shape": [spec.chunk],
        "codecs": [_BYTES, {"name": "gzip", "configuration": {"level": 4}}] if compressed else [_BYTES],
        "index_codecs": [_BYTES],
        "index_location": "end",
    }
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": [spec.length],
        "data_type": np.dtype(spec.dtype).name,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": [spec.chunks * spec.chunk]}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "fill_value": 0,
        "codecs": [{"name": "sharding_indexed", "configuration": sharding}],
    }


def shard_index(sizes: list[int]) -> bytes:
    """The end of a shard whose chunks, of these sizes in bytes, lie back to back."""
    return np.column_stack([np.cumsum(sizes) - sizes, sizes]).astype("<u8").tobytes()


def flat_index(spec: ArraySpec) -> bytes:
    return shard_index([spec.chunk * spec.item] * spec.chunks)


class Zarr:
    def __init__(self, path: str) -> None:
        self._path = path
        self._metadata: dict[str, bytes | None] = {}
        self._shards: dict[str, File | None] = {}
        text = self._read(METADATA)
        if text is None:
            raise Foreign(f"the folder has no {METADATA}")
        self.attributes = json.loads(text).get("attributes", {})

    def hold(self, names: list[str]) -> None:
        for name in names:
            self._metadata[name] = self._read(name, METADATA)
            self._shards[name] = self._open(name, *SHARD)

    def source(self, name: str, spec: ArraySpec) -> Extent | Decoder:
        text, shard = self._metadata[name], self._shards[name]
        if text is None:
            raise Damaged(f"the array {name} is missing")
        metadata, ours = json.loads(text), array_metadata(spec)
        if any(metadata[field] != ours[field] for field in ("shape", "data_type")):
            raise Damaged(f"the array {name} does not have the shape and type in the manifest")
        if shard is not None and metadata == array_metadata(spec, compressed=True):
            return partial(_inflate, shard, spec)
        index = flat_index(spec)
        flat = shard is not None and shard.read(spec.padded_bytes, len(index)) == index
        if all(metadata.get(field) == value for field, value in ours.items()):
            if shard is None:
                raise Damaged(f"the chunks of the array {name} are missing")
            if not flat or shard.size() != spec.padded_bytes + len(index):
                raise Damaged(f"the array {name} is cut short, or its shard index is wrong")
        codecs = _codec_names(metadata["codecs"])
        if unknown := set(codecs + _codec_names(metadata["codecs"], "index_codecs")) - _CODECS:
            raise Damaged(f"the array {name} needs the codec {min(unknown)}, which rshdb does not run")
        if shard is not None and flat and codecs == ["sharding_indexed", "bytes"] and b'"big"' not in text:
            return Extent(shard, 0)
        return self._decoder(name, metadata)

    def _decoder(self, name: str, metadata: dict[str, Any]) -> Decoder:
        import zarr
        from zarr.storage import LocalStore, StorePath

        folder = os.path.join(self._path, name)
        for parent, folders, files in os.walk(folder):
            for entry in (os.path.join(parent, child) for child in folders + files):
                if os.path.islink(entry) or not (os.path.isfile(entry) or os.path.isdir(entry)):
                    raise Damaged(f"{entry} is a link or a special file")
        # Built from the metadata that was checked above, not from a second read of it.
        array = zarr.Array.from_dict(StorePath(LocalStore(folder, read_only=True)), metadata)
        return lambda start, stop: array[start:stop]

    def _open(self, *parts: str) -> File | None:
        path = self._path
        for part in parts:
            path = os.path.join(path, part)
            if os.path.islink(path):
                raise Damaged(f"{'/'.join(parts)} is a link, and rshdb follows none inside a store")
        try:
            return File.open(path)
        except (FileNotFoundError, NotADirectoryError):
            return None

    def _read(self, *parts: str) -> bytes | None:
        file = self._open(*parts)
        return None if file is None else file.read(0, 2**24)


def _inflate(shard: File, spec: ArraySpec, start: int, stop: int) -> Any:
    """One chunk of a shard that rshdb compressed."""
    entry = shard.size() - 16 * (spec.chunks - start // spec.chunk)
    offset, size = np.frombuffer(shard.read(entry, 16), "<u8").tolist()
    limit = spec.chunk * spec.item
    data = zlib.decompressobj(wbits=31).decompress(shard.read(offset, min(size, 2 * limit + 1024)), limit)
    return np.frombuffer(data, spec.dtype, stop - start)


def _codec_names(codecs: list[dict[str, Any]], inner: str = "codecs") -> list[str]:
    """The names of `codecs` and, at any depth, of those in their lists called `inner`."""
    names = []
    for codec in codecs:
        configuration = codec.get("configuration", {})
        names.append(codec["name"])
        for nested in {"codecs", inner}:
            names += _codec_names(configuration.get(nested, []), inner)
    return names
