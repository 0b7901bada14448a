"""Building and opening on the file systems and installs of real clusters."""

import errno
import os
import pickle
import signal
import struct

import numpy as np
import pytest

import build_tables
import rshdb
from rshdb._store import staging, zarr
from tests.rshdb.store import systems
from tests.support import FIXTURES, ROOT, copy_store, finish, flip, python, read_everything, same_bits, start

SMALL = FIXTURES / "format1.zarr"
HOLD = """
import pathlib, sys
from rshdb._store import staging
with staging.workspace(pathlib.Path(sys.argv[1]), wait=False):
    print(flush=True)
    input()
"""


@pytest.fixture(scope="module", params=[errno.ENOSYS, errno.ENOLCK], ids=errno.errorcode.get)
def no_flock(request, tmp_path_factory):
    return systems.stubs(tmp_path_factory.mktemp("stubs")) | {"STUB_FLOCK": str(request.param)}


def test_without_flock_one_build_runs_at_a_time_and_a_killed_one_blocks_none(no_flock, tmp_path, db):
    build = "-m", "build_tables", "--from", SMALL, "-o", tmp_path / "s.zarr"
    holder = start("-c", HOLD, tmp_path / "s.zarr", env=no_flock)
    assert holder.stdout.readline() == "\n"
    status, _, error = systems.outcome(*build, env=no_flock)
    assert status == 1 and "another process" in error and f"remove {tmp_path / '.s.zarr.writer'}" in error
    holder.kill()
    assert holder.wait() == -signal.SIGKILL
    assert systems.outcome(*build, env=no_flock)[::2] == (0, "")
    assert os.listdir(tmp_path) == ["s.zarr"]
    same_bits(read_everything(rshdb.open(tmp_path / "s.zarr")), read_everything(db))


def test_without_flock_a_fetch_waits_its_turn_and_says_so(no_flock, tmp_path, db):
    target = tmp_path / f"{db.info.release.replace('@', '-')}.zarr"
    holder = start("-c", HOLD, target, env=no_flock)
    assert holder.stdout.readline() == "\n"
    code = "import rshdb._store.locks as l, rshdb._cli.main as m; l._QUIET_SECONDS = 0; exit(m.main())"
    fetch = start("-c", code, "fetch", db.info.release, "--from", db.info.path, "--to", tmp_path, env=no_flock)
    assert "waiting for another process" in fetch.stderr.readline() and not target.exists()
    holder.communicate("\n")
    assert "is now installed" in finish(fetch) and list(tmp_path.iterdir()) == [target]


def test_an_install_made_of_links_opens_its_store(tmp_path, db):
    systems.mirror(ROOT / "rshdb", tmp_path / "rshdb")
    systems.mirror(ROOT / "data", tmp_path / "rshdb" / "_data")
    code = "import rshdb; print(rshdb.__file__, rshdb.open().gaunt.real(1, -1, 1, 1, 2, -2))"
    module, value = python(code, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)}).split()
    assert module.startswith(str(tmp_path)) and float(value) == db.gaunt.real(1, -1, 1, 1, 2, -2)


def test_a_tree_of_links_is_the_store_that_it_mirrors(tmp_path, db):
    real = copy_store(SMALL, tmp_path)
    view = systems.mirror(systems.mirror(real, tmp_path / "first.zarr"), tmp_path / "second.zarr")
    (view / "gaunt_real" / "c" / "0").unlink()
    os.mkfifo(tmp_path / "pipe")
    (view / "gaunt_real" / "c" / "0").symlink_to(tmp_path / "pipe")  # no link but the manifest's is looked at
    opened = rshdb.open(view)
    assert opened.info.path == str(real)
    same_bits(
        [read_everything(each) for each in (opened, pickle.loads(pickle.dumps(opened)))], [read_everything(db)] * 2
    )
    flip(real / "wigner_delta" / "c" / "0", 9)
    with pytest.raises(rshdb.StoreError, match="checksum"):
        read_everything(rshdb.open(view))
    (real / "gaunt_real").rename(tmp_path / "outside")
    (real / "gaunt_real").symlink_to(tmp_path / "outside")
    with pytest.raises(rshdb.StoreError, match="is a link"):
        rshdb.open(view)


def test_replacing_a_tree_of_links_leaves_the_store_behind_it(tmp_path, db):
    real = copy_store(SMALL, tmp_path)
    view = build_tables.convert("core", systems.mirror(real, tmp_path / "view.zarr"), force=True)
    assert rshdb.open(view).info.digest == db.info.digest
    same_bits(read_everything(rshdb.open(real)), read_everything(db))


@pytest.mark.filterwarnings("ignore:the store")
@pytest.mark.parametrize("compress", [False, True])
def test_chunks_of_zeros_that_zarr_leaves_out_are_told_from_lost_ones(tmp_path, command, compress):
    source = systems.with_zero_chunks(tmp_path / "source.zarr")
    packed = build_tables.convert(source, tmp_path / "packed.zarr", compress=compress)
    copy = systems.rewrite_with_zarr(packed, tmp_path / "copy.zarr")
    shard, left_out = copy / "gaunt_ulps" / "c" / "0", b"\xff" * 16
    assert left_out in shard.read_bytes()[-2000:] and not (copy / "generalized_complex" / "c" / "0").exists()
    same_bits(read_everything(rshdb.open(copy)), read_everything(rshdb.open(source)))
    assert command("rshdb-build", "--from", copy, "-o", tmp_path / "again.zarr")[0] == 0
    shard.write_bytes(shard.read_bytes()[:-16] + left_out)
    with pytest.raises(rshdb.StoreError, match="of the array gaunt_ulps is missing"):
        build_tables.convert(copy, tmp_path / "lost.zarr")


def test_what_macos_leaves_in_a_store_is_ignored(tmp_path, db):
    store = copy_store(SMALL, tmp_path)
    for name in (".DS_Store", "._zarr.json", "._gaunt_real", "gaunt_real/.DS_Store", "gaunt_real/c/._0"):
        (store / name).write_bytes(b"\0\5\26\7\xff\xfe")
    same_bits(read_everything(rshdb.open(store)), read_everything(db))
    assert rshdb.open(build_tables.convert("core", store, force=True)).info.digest == db.info.digest
    (store / "._mine").mkdir()
    with pytest.raises(FileExistsError, match="not even --force"):
        build_tables.convert("core", store, force=True)


@pytest.mark.parametrize("suffix", [".zarr", ".h5"])
def test_publishing_syncs_every_file_and_folder(tmp_path, monkeypatch, suffix):
    store, synced, fsync = tmp_path / "new" / "er" / f"s{suffix}", set(), os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: (synced.add((os.fstat(file).st_ino, store.exists())), fsync(file)))
    build_tables.convert(SMALL, store)
    before = {(path.stat().st_ino, False) for path in (tmp_path, tmp_path / "new", store, *store.rglob("*"))}
    assert synced == before | {(store.parent.stat().st_ino, True)}


def test_a_file_system_that_cannot_sync_folders_is_no_obstacle(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(errno.EINVAL, "not for folders")

    monkeypatch.setattr(os, "fsync", refuse)
    with staging.workspace(tmp_path / "new" / "s.zarr", wait=False) as folder:
        (folder / "made").mkdir()
        staging.publish(folder / "made", tmp_path / "new" / "s.zarr", False)
    assert os.listdir(tmp_path / "new") == ["s.zarr"]


def test_shard_offsets_pass_4_gib_with_32_bit_integers(monkeypatch):
    cumsum = np.cumsum
    monkeypatch.setattr(np, "cumsum", lambda values, dtype=np.int32: cumsum(values, dtype=dtype))
    entries = list(struct.iter_unpack("<QQ", zarr.shard_index([2**20] * 5000)))
    assert entries == [(n * 2**20, 2**20) for n in range(5000)]
