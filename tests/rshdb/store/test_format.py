"""The format as docs/format.md specifies it, read with plain h5py and zarr."""

import hashlib
import json
import mmap
import shutil
import subprocess
import zlib

import h5py
import numpy as np
import pytest
import zarr

import build_tables
import rshdb
from tests.support import FIXTURES, close, files_of, read_everything, same_bits


def plain(path):
    return zarr.open_group(path, mode="r") if path.is_dir() else h5py.File(path, "r")


@pytest.mark.parametrize("name", ["format1.zarr", "format1.h5"])
def test_stores_of_format_1_open_whole(db, command, name):
    old = rshdb.open(FIXTURES / name)
    assert (old.info.format_version, old.info.digest) == (
        1,
        "1003fbfeb5c4a5a2c8627bfe96ce77fb91dde45697ac744b8006ba677f89a194",
    )
    same_bits(read_everything(old), read_everything(db))
    assert command("rshdb", "verify", FIXTURES / name)[0] == 0


def test_plain_libraries_read_the_arrays_and_reproduce_the_checksums(tiny):
    root = plain(tiny)
    text = root.attrs["rshdb_manifest"]
    text = text if isinstance(text, str) else text.decode()
    assert zlib.crc32(text.encode()) == root.attrs["rshdb_manifest_crc32"]
    manifest, lines = json.loads(text), "limits 4 2 2 2 1 1 4 6\n"
    assert sorted(manifest["arrays"]) == sorted(root.keys())
    for name, spec in sorted(manifest["arrays"].items()):
        values = root[name][:]
        assert values.dtype.str == spec["dtype"] and root[name].chunks == (spec["chunk"],)
        chunks = np.split(values, range(spec["chunk"], len(values), spec["chunk"]))
        assert "".join(f"{zlib.crc32(chunk):08x}" for chunk in chunks) == spec["crc32"]
        lines += f"{name} {values.dtype.str} {len(values)} {hashlib.sha256(values).hexdigest()}\n"
    assert hashlib.sha256(lines.encode()).hexdigest() == rshdb.open(tiny).info.digest


def test_arrays_are_read_only_mappings_that_outlive_the_database(tiny):
    with rshdb.open(tiny) as db:
        arrays = [
            *db.gaunt.view(4)[1:3],
            *db.generalized_gaunt.view(2)[1:5],
            *db.dunlap.view()[1:],
            db.rotations.view(6).delta,
        ]
        copies = [array.copy() for array in arrays]
    with pytest.raises(ValueError, match="closed"):
        db.gaunt.real(0, 0, 0, 0, 0, 0)
    del db
    for array, copy in zip(arrays, copies, strict=True):
        assert (array == copy).all() and array.ctypes.data % 64 == 0
        with pytest.raises(ValueError):
            array.flags.writeable = True
        while isinstance(array, np.ndarray):
            array = array.base
        assert isinstance(getattr(array, "obj", array), mmap.mmap)


def test_sizes_and_file_counts(db, full):
    def size(path, prefix=""):
        return sum(file.stat().st_size for file in files_of(path) if file.relative_to(path).parts[0].startswith(prefix))

    core, big = (FIXTURES / each.info.path for each in (db, full))
    assert size(core) <= 5e6 and size(big) <= 100e6 and size(big, "gaunt") <= 40e6
    assert len(files_of(core)) == len(files_of(big)) == len(files_of(FIXTURES / "format1.zarr")) + 8  # coupling


def expect_decoding(path, db):
    with pytest.warns(UserWarning, match="compressed or repacked.*rshdb-build --from"):
        copy = rshdb.open(path)
        same_bits(read_everything(copy), read_everything(db))
    assert not copy.gaunt.view(2).values.flags.writeable


@pytest.mark.parametrize("suffix", [".zarr", ".h5"])
def test_a_compressed_store_opens_with_a_warning_and_unpacks(tiny, tmp_path, db, suffix):
    packed = build_tables.convert(tiny, tmp_path / f"packed{suffix}", compress=True)
    expect_decoding(packed, db)
    close(plain(packed)["gaunt_real"][:], plain(tiny)["gaunt_real"][:], 0)
    unpacked = rshdb.open(build_tables.convert(packed, tmp_path / f"again{suffix}"))
    assert unpacked.info.digest == rshdb.open(tiny).info.digest
    same_bits(read_everything(unpacked), read_everything(db))


def zarr_copy(source, target, **options):
    root = plain(source)
    copy = zarr.create_group(target, attributes=dict(root.attrs))
    for name, array in root.arrays():
        copy.create_array(name, shape=array.shape, dtype=array.dtype, **options)[:] = array[:]
    return target


@pytest.mark.parametrize(
    "options", [{}, {"chunks": (100,), "compressors": None}, {"chunks": (64,), "shards": (256,), "compressors": None}]
)
def test_a_copy_made_with_zarr_opens(tmp_path, db, options):
    expect_decoding(zarr_copy(FIXTURES / "format1.zarr", tmp_path / "copy.zarr", **options), db)


@pytest.mark.filterwarnings("ignore:the store")
def test_a_chunk_lost_from_a_copy_does_not_read_as_zeros(tmp_path):
    copy = zarr_copy(FIXTURES / "format1.zarr", tmp_path / "copy.zarr", chunks=(100,))
    (copy / "gaunt_real" / "c" / "0").unlink()
    with pytest.raises(rshdb.StoreError, match="gaunt_real"):
        rshdb.open(copy, verify=False).gaunt.real(0, 0, 0, 0, 0, 0)


@pytest.mark.filterwarnings("ignore:the store")
@pytest.mark.skipif(not shutil.which("h5repack"), reason="needs h5repack")
@pytest.mark.parametrize("options", [[], ["-f", "GZIP=3"], ["-l", "CONTI"], ["-l", "CHUNK=37"]])
def test_a_store_repacked_by_h5repack_opens(tmp_path, db, options):
    subprocess.run(["h5repack", *options, FIXTURES / "format1.h5", tmp_path / "copy.h5"], check=True)
    same_bits(read_everything(rshdb.open(tmp_path / "copy.h5")), read_everything(db))
