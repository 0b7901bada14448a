import errno
import os
import pty
import resource
import shutil
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest
import zarr

import build_tables
import rshdb
from build_tables import _journal, _spec, _tables, _writers
from rshdb._releases import catalogue
from rshdb._store import manifest, staging
from rshdb._store.store import Store
from rshdb._tables.generalized.layout import rows_of
from tests import oracles
from tests.support import TINY, copy_store, files_of, finish, flip, python, same_bits, start

TASKS = len(_tables.job(_spec.resolve("core", {}).limits).tasks)


def digest(path):
    return rshdb.open(path).info.digest


@pytest.mark.parametrize(("name", "threads"), [("a.zarr", 1), ("b.h5", 3), ("Ünï code.HDF5", 2)])
def test_rebuilding_core_gives_the_bundled_digest(tmp_path, db, name, threads):
    assert digest(build_tables.build(output=tmp_path / name, threads=threads, coupling=8)) == db.info.digest


def test_the_bundled_core_is_what_the_builder_writes(tmp_path, db):
    built, bundled = build_tables.build("core", tmp_path / "core.zarr"), Path(db.info.path)
    assert [file.read_bytes() for file in files_of(built)] == [file.read_bytes() for file in files_of(bundled)]


@pytest.mark.parametrize("suffix", [".zarr", ".h5"])
@pytest.mark.parametrize("limit", [0, 1])
def test_the_smallest_stores(tmp_path, command, suffix, limit):
    flags = [word for name in ("gaunt", "generalized", "cartesian", "wigner") for word in (f"--{name}", limit)]
    path = tmp_path / f"s{suffix}"
    assert command("rshdb-build", *flags, "--dunlap", "/".join([str(limit)] * 4), "-o", path)[0] == 0
    assert command("rshdb", "verify", path)[0] == 0
    assert rshdb.open(path).gaunt.real([0], 0, limit, 0, limit, 0) == 0.28209479177387814


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_large_matches_its_pin_builds_in_little_memory_and_is_cheap_to_read(tmp_path, rng):
    path = tmp_path / "large.zarr"
    peak = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    try:
        assert (
            int(python(f"import sys, build_tables; build_tables.build('large', sys.argv[1], threads=2); {peak}", path))
            < 10**6
        )
        before = int(Path("/proc/self/io").read_text().split()[1])
        db = rshdb.open(path)
        assert db.gaunt.real(1, -1, 1, 1, 2, -2) == 0.2185096861184158
        assert int(Path("/proc/self/io").read_text().split()[1]) - before < 20e6
        about = Store(str(path)).manifest
        older = {name: array for name, array in about.arrays.items() if not name.startswith("coupling_")}
        assert manifest.digest(about.limits, older) == catalogue.pinned_digest("large@1")
        assert sum(file.stat().st_size for file in files_of(path)) < 1.5e9
        for _ in range(60):
            ls, ms = oracles.allowed(rng, 3, 32)
            assert db.coupling.wigner_3j(*np.ravel([ls, ms], "F")) == oracles.nearest(oracles.three_j(*ls, *ms))
            ls, ms = oracles.allowed(rng, 3, 64)
            assert db.gaunt.complex(*np.ravel([ls, ms], "F")) == oracles.nearest(
                oracles.complex_integral(tuple(ls), tuple(ms))
            )
            ls, ms = oracles.allowed(rng, 4, 12)
            assert db.generalized_gaunt.real(ls, ms) == oracles.nearest(oracles.real_integral(ls, ms))
            m, n = rng.integers(-256, 257, 2).tolist()
            assert db.rotations.wigner_block(256)[256 + m, 256 + n] == oracles.right_angle_d(256, m, n)
    finally:
        shutil.rmtree(path, ignore_errors=True)


def test_a_named_release_goes_to_the_data_folder(home, command, db):
    status, out, error = command("rshdb-build", "core")
    assert (status, error) == (0, "") and db.info.digest in out
    assert rshdb.open("core").info.path == str(home / "core-2.zarr")


def test_a_build_that_misses_its_pin_installs_nothing(tmp_path):
    (tmp_path / "spec.toml").write_text(f'gaunt = 2\ndigest = "{"0" * 64}"')
    with pytest.raises(rshdb.StoreError, match="pins 000"):
        build_tables.build(tmp_path / "spec.toml", tmp_path / "s.zarr")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["spec.toml"]


def test_a_dry_run_gives_the_size_and_writes_nothing(tmp_path, command, full):
    status, out, _ = command("rshdb-build", "full", "--dry-run", "-o", tmp_path / "new" / "full.h5")
    actual = sum(file.stat().st_size for file in files_of(Path(full.info.path)))
    assert status == 0 and not list(tmp_path.iterdir())
    assert float(out.split("total")[1].split()[0]) == pytest.approx(actual / 1e6, rel=0.01)


def test_a_build_that_cannot_fit_is_refused(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(rshdb.StoreError, match="1.0 MB free"):
        build_tables.build("full", tmp_path / "full.zarr")
    assert not list(tmp_path.iterdir())


def test_only_force_replaces_and_only_a_store(tiny, tmp_path):
    store = copy_store(tiny, tmp_path)
    with pytest.raises(FileExistsError, match="--force"):
        build_tables.build(output=store)
    flip(files_of(store)[1] if store.is_dir() else store, 20)  # a damaged store is still one
    assert rshdb.open(build_tables.build(output=store, force=True, **TINY | {"gaunt": 5})).info.limits["gaunt"] == 5
    (tmp_path / "thesis.h5").write_text("mine")
    (tmp_path / "folder.zarr").mkdir()
    (copy_store(rshdb.open().info.path, tmp_path, "notes.zarr") / "notes.txt").write_text("mine")
    for name in ("thesis.h5", "folder.zarr", "notes.zarr"):
        with pytest.raises(FileExistsError, match="not even --force"):
            build_tables.build(output=tmp_path / name, force=True, **TINY)
    assert (tmp_path / "thesis.h5").read_text() == (tmp_path / "notes.zarr" / "notes.txt").read_text() == "mine"


def test_force_spares_a_users_own_arrays(tiny, tmp_path):
    mine, added = tmp_path / f"mine{tiny.suffix}", copy_store(tiny, tmp_path)
    for path in (mine, added):
        root = zarr.open_group(path, mode="a") if tiny.is_dir() else h5py.File(path, "a")
        root["gaunt_results"] = np.arange(5.0)
        del root
        with pytest.raises(FileExistsError, match="not even --force"):
            build_tables.convert("core", path, force=True)


def test_writers_take_turns(tmp_path):
    inside = []

    def visit(_):
        with staging.workspace(tmp_path / "s.zarr", wait=True):
            inside.append(1)
            time.sleep(0.002)
            return inside.pop() + len(inside)

    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(visit, range(120))) == {1}
    assert not list(tmp_path.iterdir())


def test_replacing_works_without_an_atomic_exchange(tmp_path, monkeypatch, db):
    monkeypatch.setattr("rshdb._store.staging._exchange", lambda *_: False)
    store = copy_store(db.info.path, tmp_path, "s.zarr")
    assert rshdb.open(build_tables.build(output=store, force=True, **TINY)).info.limits["gaunt"] == 4


def count_tasks(monkeypatch):
    done, record = [], _journal.Journal.record
    monkeypatch.setattr(
        _journal.Journal, "record", lambda self, number, pieces: (done.append(number), record(self, number, pieces))
    )
    return done


def assert_resumes(store, old, db, monkeypatch):
    assert digest(store) == digest(old)
    (half,) = store.parent.glob(".*.partial/*/store")
    with pytest.raises(rshdb.StoreError):
        rshdb.open(half)
    done = count_tasks(monkeypatch)
    assert digest(build_tables.build("core", store, force=True)) == db.info.digest
    assert 0 < len(done) < TASKS - 3 and not half.exists()


def test_a_killed_build_leaves_the_old_store_and_resumes(tiny, tmp_path, db, monkeypatch):
    store = copy_store(tiny, tmp_path)
    code = """
import os, sys, build_tables
from build_tables._journal import Journal
record = Journal.record
last = int(sys.argv[2])
Journal.record = lambda self, n, pieces: os.kill(os.getpid(), 9) if n == last else record(self, n, pieces)
build_tables.build("core", sys.argv[1], force=True, threads=1)
"""
    assert start("-c", code, store, TASKS - 2).wait() == -signal.SIGKILL
    (journal,) = tmp_path.glob(".*.partial/*/journal")
    journal.write_bytes(journal.read_bytes()[:-7])
    if store.is_dir():  # as if a write had never reached the disk
        flip(journal.parent / "store" / "cartesian_real" / "c" / "0", 3)
    assert_resumes(store, tiny, db, monkeypatch)


def test_a_full_disk_leaves_the_old_store_and_resumes(tiny, tmp_path, db, monkeypatch):
    store, write = copy_store(tiny, tmp_path), _writers.Writer.write

    def until_full(self, name, start, data):
        if name == "wigner_delta" and start > 0:  # about half way
            raise OSError(errno.ENOSPC, "full")
        write(self, name, start, data)

    with monkeypatch.context() as patch, pytest.raises(rshdb.StoreError, match="No space left.*resumes"):
        patch.setattr(_writers.Writer, "write", until_full)
        build_tables.build("core", store, force=True)
    assert_resumes(store, tiny, db, monkeypatch)


@pytest.mark.parametrize("name", ["s.zarr", "s.h5"])
@pytest.mark.parametrize("options", [["core"], ["--from", "core"], ["--from", "core", "--compress"]])
def test_a_write_that_the_system_refuses_is_a_short_error(tmp_path, db, name, options):
    arguments = "-m", "build_tables", *options, "-o", tmp_path / name
    process = start(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000)))
    error = process.communicate()[1]
    assert process.returncode == 1 and len(error.splitlines()) == 1 and not (tmp_path / name).exists()
    assert db.info.digest in finish(start(*arguments))


def test_two_builds_do_not_write_one_store(tmp_path):
    with staging.workspace(tmp_path / "s.zarr", wait=False), pytest.raises(rshdb.StoreError, match="another process"):
        build_tables.build(output=tmp_path / "s.zarr", **TINY)


def test_a_terminal_shows_progress(tmp_path):
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    finish(start("-m", "build_tables", "--gaunt", 2, "-o", tmp_path / "s.zarr", stderr=theirs))
    assert b"100%" in os.read(ours, 2**16)


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_digest(tmp_path, db, monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=0, **options) as cluster, distributed.Client(cluster) as client:
        flags = (
            "--host",
            "127.0.0.1",
            "--nthreads",
            1,
            "--no-nanny",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        )
        with open(tmp_path / "log", "w") as log:
            workers = [
                start("-m", "distributed.cli.dask_worker", cluster.scheduler_address, *flags, stderr=log)
                for _ in range(2)
            ]
        try:
            client.wait_for_workers(2, timeout=120)
            done, record = [], _journal.Journal.record

            def and_kill(self, number, pieces):
                done.append(number)
                record(self, number, pieces)
                if len(done) == 5:
                    workers[0].kill()
                    time.sleep(0.2)

            monkeypatch.setattr(_journal.Journal, "record", and_kill)
            store = build_tables.build("core", tmp_path / "s.h5", scheduler=cluster.scheduler_address)
            assert workers[0].poll() == -signal.SIGKILL and digest(store) == db.info.digest
        finally:
            for worker in workers:
                worker.kill()


def test_the_largest_wigner_limit_stays_in_range(tmp_path, rng):
    from build_tables._tables.wigner import _block

    block = _block(400, 400)
    for m, k in [(0, 0), (400, 400), (400, 0), (0, 400), *rng.integers(0, 401, (40, 2)).tolist()]:
        same_bits(block[401 * m + k], oracles.right_angle_d(400, k, m))


def test_the_largest_cartesian_and_fourfold_limits_stay_exact(tmp_path, rng):
    from build_tables._tables.generalized import _values

    store = build_tables.build(output=tmp_path / "s.zarr", **TINY | {"cartesian": 40})
    assert (
        digest(store) == "61a7d39fe7ad08c02c18d2e39a46e8dec60367bdc7b8d020e2b136eac9c8ac60"
    )  # from rshdb 1.0.0, which used Python's integers throughout
    for ls in ([16, 16, 16, 48], [16, 16, 16, 16], [15, 16, 16, 29]):
        a, b, first, lengths = rows_of(*ls)
        values = _values(16, np.array([ls]), 0, lengths.sum())[1].values
        for row in rng.integers(len(a), size=3):
            step = rng.integers(lengths[row])
            ms = [int(m) for m in (a[row], b[row], first[row] + step)]
            expected = oracles.complex_integral(tuple(ls), (*ms, -sum(ms)))
            assert values[lengths[:row].sum() + step] == oracles.nearest(expected)
