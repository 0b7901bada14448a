"""Reading the HDF5 container. h5py reads the metadata, and no h5py object outlives a call."""

from contextlib import suppress
from typing import Any

from .container import Decoder, Extent
from .faults import Damaged, Foreign
from .files import Cursor, File
from .manifest import CHECKSUM, TEXT, ArraySpec

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# deflate, shuffle, Fletcher-32, szip and LZF are built in. Any other filter would load a plug-in.
_FILTERS = {1, 2, 3, 4, 32000}


class Hdf5:
    def __init__(self, path: str) -> None:
        self._file = File.open(path)
        if not any(self._file.read(offset, 8) == _SIGNATURE for offset in (0, *(512 << n for n in range(16)))):
            raise Foreign("it is neither an HDF5 file nor a Zarr folder")
        with self._open() as root:
            self.attributes = {name: root.attrs[name] for name in (TEXT, CHECKSUM) if name in root.attrs}

    def hold(self, names: list[str]) -> None:
        """All arrays are in the one file, which is open already."""

    def source(self, name: str, spec: ArraySpec) -> Extent | Decoder:
        with self._open() as root:
            offset = _flat_offset(_dataset(root, name, spec), spec)
        if offset is not None:
            return Extent(self._file, offset)

        def decode(start: int, stop: int) -> Any:
            with self._open() as root:
                return _dataset(root, name, spec)[start:stop]

        return decode

    def _open(self) -> Any:
        import h5py

        return h5py.File(Cursor(self._file), "r")


def member_names(path: str) -> list[str]:
    """What the root group holds, or nothing if the file is too damaged to tell."""
    import h5py

    with suppress(Exception), h5py.File(Cursor(File.open(path)), "r") as root:
        return list(root)
    return []


def _dataset(root: Any, name: str, spec: ArraySpec) -> Any:
    import h5py

    link = root.get(name, getlink=True)
    if not isinstance(link, h5py.HardLink):
        raise Damaged(f"the array {name} is {'missing' if link is None else 'a link'}")
    dataset = root[name]
    if dataset.is_virtual or dataset.external:
        raise Damaged(f"the array {name} is a link to other files")
    if dataset.shape != (spec.length,) or dataset.dtype.newbyteorder("<") != spec.dtype:
        raise Damaged(f"the array {name} does not have the shape and type in the manifest")
    if unknown := set(_filters(dataset)) - _FILTERS:
        raise Damaged(f"the array {name} needs the plug-in filter {min(unknown)}, and rshdb loads no plug-ins")
    return dataset


def _filters(dataset: Any) -> list[int]:
    properties = dataset.id.get_create_plist()
    return [properties.get_filter(n)[0] for n in range(properties.get_nfilters())]


def _flat_offset(dataset: Any, spec: ArraySpec) -> int | None:
    if _filters(dataset) or dataset.dtype != spec.dtype or dataset.file.userblock_size:
        return None
    offset = dataset.id.get_offset() if dataset.chunks is None else chunks_offset(dataset)
    return offset if offset is not None and offset % spec.item == 0 else None


def chunks_offset(dataset: Any) -> int | None:
    """Where the chunks start, if all exist and lie back to back. HDF5 does not promise that they do."""
    starts: list[int] = []
    item = dataset.dtype.itemsize
    dataset.id.chunk_iter(lambda chunk: starts.append(chunk.byte_offset - item * chunk.chunk_offset[0]))
    whole = len(starts) == -(-dataset.shape[0] // dataset.chunks[0])
    return starts[0] if whole and len(set(starts)) == 1 else None
