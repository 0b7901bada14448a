"""A damaged store gives a StoreError or the right values, and nothing else."""

import contextlib
import json
import os
import random

import h5py
import numpy as np
import pytest

import build_tables
import rshdb
from tests.support import copy_store, edit_manifest, files_of, flip, read_everything, same_bits

pytestmark = pytest.mark.filterwarnings("ignore:the store")


def noticed(store, expected):
    try:
        values = read_everything(rshdb.open(store))
    except rshdb.StoreError as error:
        assert str(store) in str(error) and ("rshdb-build" in str(error) or "Upgrade" in str(error))
        return True
    same_bits(values, expected)
    return False


@pytest.mark.parametrize("compress", [False, True])
def test_a_flipped_bit_anywhere(tiny, tmp_path, db, compress):
    store = build_tables.convert(tiny, tmp_path / tiny.name, compress=compress)
    expected, rng, caught = read_everything(db), random.Random(0), 0
    # Padding is zeros, so the other bytes are where the values, the indexes and the metadata are.
    places = {file: np.flatnonzero(np.fromfile(file, np.uint8)).tolist() for file in files_of(store)}
    for trial in range(150 if compress else 400):
        file = rng.choice(list(places))
        position, bit = rng.choice(places[file][: 3000 if trial % 2 else None]), rng.randrange(8)
        flip(file, position, bit)
        caught += noticed(store, expected)
        flip(file, position, bit)
    assert caught > 75


def test_every_array_is_checked_on_first_use_and_by_verify(tiny, tmp_path, command):
    store = copy_store(tiny, tmp_path)
    if store.is_dir():
        places = {folder.name: (folder / "c" / "0", 0) for folder in store.iterdir() if folder.is_dir()}
    else:
        with h5py.File(store) as root:
            places = {name: (store, root[name].id.get_chunk_info(0).byte_offset) for name in root}
    assert len(places) == 16
    for name, place in places.items():
        flip(*place)
        db = rshdb.open(store)
        for _ in range(2):  # a failure is not remembered as a check
            with pytest.raises(rshdb.StoreError, match=f"chunk 0 of the array {name} fails its checksum"):
                read_everything(db)
        status, _, error = command("rshdb", "verify", store)
        assert status == 1 and name in error
        flip(*place)


def test_each_way_of_reading_checks_the_chunks_it_needs_and_no_others(db, tmp_path):
    store = copy_store(db.info.path, tmp_path)
    flip(store / "gaunt_real" / "c" / "0", 8 * len(db.gaunt.view(16).values) - 1)
    gaunt = rshdb.open(store).gaunt
    for _ in range(2):
        assert gaunt.real(16, 0, 1, 0, 15, 0) == gaunt.real([16], 0, 1, 0, 15, 0) == db.gaunt.real(16, 0, 1, 0, 15, 0)
    for call in (
        lambda: gaunt.real(16, 16, 16, 0, 16, 16),
        lambda: gaunt.real([1, 16], [1, 16], 16, 0, 16, [1, 16]),
        lambda: gaunt.complex([16], 16, 16, 0, 16, -16),
        lambda: gaunt.block(16, 16, 16),
        lambda: gaunt.expand(16, 16, 16, 0),
        lambda: gaunt.view(16),
        lambda: gaunt.sparse(16),
    ):
        with pytest.raises(rshdb.StoreError):
            call()
    assert rshdb.open(store, verify=False).gaunt.real(16, 16, 16, 0, 16, 16) != db.gaunt.real(16, 16, 16, 0, 16, 16)


def test_cut_and_lost_files(tiny, tmp_path, db):
    store, expected = copy_store(tiny, tmp_path), read_everything(db)
    for file in files_of(store):
        whole = file.read_bytes()
        for size in (0, 9, len(whole) // 2, len(whole) - 1):
            file.write_bytes(whole[:size])
            assert noticed(store, expected)
        file.unlink()
        assert noticed(store, expected)
        file.write_bytes(whole)


def test_a_file_cut_after_opening(tiny, tmp_path):
    store = copy_store(tiny, tmp_path)
    db = rshdb.open(store)
    os.truncate(store / "wigner_delta" / "c" / "0" if store.is_dir() else store, 100)
    with pytest.raises(rshdb.StoreError):
        db.rotations.wigner_block(6)


@pytest.mark.parametrize(
    "name", ["gaunt_index", "generalized_index", "generalized_rows", "dunlap_index", "dunlap_mask"]
)
def test_without_checks_a_wild_index_reads_nothing_out_of_bounds(tmp_path, db, rng, name):
    store = copy_store(db.info.path, tmp_path)
    length = json.loads((store / name / "zarr.json").read_text())["shape"][0]
    for scale in (10**3, 10**9, 2**62):
        with open(store / name / "c" / "0", "rb+") as file:
            file.write(rng.integers(-scale, scale, length).tobytes())
        wild = rshdb.open(store, verify=False)
        for call in (
            read_everything,
            lambda db: db.gaunt.real([3, 16], 1, [2, 16], 1, [3, 30], 2),
            lambda db: db.gaunt.sparse(3),
        ):
            with contextlib.suppress(rshdb.StoreError):
                assert call(wild) is not None


def test_foreign_files(tmp_path):
    (tmp_path / "text.h5").write_text("not a store")
    (tmp_path / "empty.h5").touch()
    (tmp_path / "folder.zarr").mkdir()
    (tmp_path / "other.zarr").mkdir()
    (tmp_path / "other.zarr" / "zarr.json").write_text('{"zarr_format": 3, "node_type": "group"}')
    h5py.File(tmp_path / "other.h5", "w").close()
    for path in tmp_path.iterdir():
        with pytest.raises(rshdb.StoreError, match="not an rshdb store"):
            rshdb.open(path)
    os.mkfifo(tmp_path / "pipe.h5")
    for name in ("pipe.h5", "absent.h5"):
        with pytest.raises(rshdb.StoreError, match=name):
            rshdb.open(tmp_path / name)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda fields: fields.update(format_version=2, arrays=None), "too new.*format 2.*Upgrade"),
        (lambda fields: fields["limits"].update(gaunt=16), "does not agree"),
        (lambda fields: fields["limits"].update(gaunt=10**9), "impossible"),
        (lambda fields: fields["arrays"].update({"../secret": fields["arrays"]["gaunt_real"]}), "impossible"),
        (lambda fields: fields["arrays"]["gaunt_real"].update(dtype="|O"), "impossible"),
        (lambda fields: fields["arrays"]["gaunt_real"].update(length=3), "gaunt_real|impossible"),
        (lambda fields: fields["arrays"].pop("gaunt_real"), "gaunt_real"),
        (lambda fields: fields.pop("limits"), "damaged"),
    ],
)
def test_a_manifest_that_cannot_be_served(tiny, tmp_path, change, message):
    store = copy_store(tiny, tmp_path)
    edit_manifest(store, change)
    with pytest.raises(rshdb.StoreError, match=message):
        read_everything(rshdb.open(store))


@pytest.mark.parametrize("part", ["zarr.json", "gaunt_real", "gaunt_real/c", "gaunt_real/c/0", "gaunt_real/zarr.json"])
def test_no_symbolic_link_is_followed_out_of_a_store(tmp_path, db, part):
    store = copy_store(db.info.path, tmp_path)
    (store / part).rename(tmp_path / "outside")
    (store / part).symlink_to(tmp_path / "outside")
    with pytest.raises(rshdb.StoreError, match="link"):
        read_everything(rshdb.open(store))


@pytest.mark.parametrize("kind", ["external link", "external storage", "virtual"])
def test_no_hdf5_link_is_followed_out_of_a_store(tmp_path, kind):
    outside = build_tables.convert("core", tmp_path / "outside.h5")
    store = copy_store(outside, tmp_path, "store.h5")
    with h5py.File(store, "r+") as root:
        values = root["gaunt_real"][:]
        del root["gaunt_real"]
        if kind == "external link":
            root["gaunt_real"] = h5py.ExternalLink(str(outside), "gaunt_real")
        elif kind == "external storage":
            root.create_dataset("gaunt_real", data=values, external=str(tmp_path / "values"))
        else:
            layout = h5py.VirtualLayout(values.shape, values.dtype)
            layout[:] = h5py.VirtualSource(str(outside), "gaunt_real", values.shape)
            root.create_virtual_dataset("gaunt_real", layout)
    with pytest.raises(rshdb.StoreError, match="link"):
        read_everything(rshdb.open(store))


@pytest.mark.parametrize("where", ["codecs", "index_codecs"])
def test_no_codec_that_could_run_code_is_used(tmp_path, db, where):
    metadata = copy_store(db.info.path, tmp_path, "s.zarr") / "gaunt_real" / "zarr.json"
    fields = json.loads(metadata.read_text())
    fields["codecs"][0]["configuration"][where].append({"name": "numcodecs.pickle"})
    metadata.write_text(json.dumps(fields))
    with pytest.raises(rshdb.StoreError, match="numcodecs.pickle"):
        read_everything(rshdb.open(tmp_path / "s.zarr"))


@pytest.mark.parametrize(
    "name",
    [
        "gaunt_real",
        "generalized_real",
        "dunlap_values",
        "cartesian_real",
        "cartesian_inverse",
        "wigner_delta",
        "harmonics_constants",
    ],
)
def test_verify_finds_wrong_numbers_under_right_checksums(tmp_path, command, monkeypatch, name):
    from build_tables._journal import Journal

    def spoil(self, number, pieces, record=Journal.record):
        record(
            self, number, [piece._replace(values=piece.values * (2 if piece.array == name else 1)) for piece in pieces]
        )

    monkeypatch.setattr(Journal, "record", spoil)
    with np.errstate(all="ignore"):
        status, _, error = command(
            "rshdb", "verify", build_tables.build(output=tmp_path / "wrong.zarr", gaunt=4, wigner=4)
        )
    assert status == 1 and f"the {name.split('_')[0]} table" in error
