"""C, C++ and Fortran programs give Python's bits."""

import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import build_tables
import rshdb
from rshdb._store.store import Store
from tests import oracles
from tests.rshdb.store import systems
from tests.support import FIXTURES, copy_store, edit_manifest, files_of, flip

HERE, INCLUDE = Path(__file__).parent, Path(rshdb.get_include())
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-O2", "-I", INCLUDE]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
BUILDS = {
    "c": ["gcc", "-std=c99", *STRICT, HERE / "queries.c"],
    "sanitized": ["gcc", "-std=c99", *STRICT, *SANITIZERS, HERE / "queries.c"],
    "c++": ["g++", "-x", "c++", "-std=c++11", *STRICT, "-march=native", HERE / "queries.c"],
    "fortran": ["gfortran", "-O2", INCLUDE / "rshdb.c", INCLUDE / "rshdb.f90", HERE / "queries.f90"],
}
MISSING, FOREIGN, TOO_NEW, COMPRESSED, DAMAGED, _, INVALID, PAST_LIMIT, SHORT_BUFFER = range(-1, -10, -1)
GAUNT, COMPLEX, TERMS, FOUR, FOUR_COMPLEX, DUNLAP, DUNLAP_BLOCK, CARTESIAN, WIGNER = range(9)


def compile_(command, folder):
    if not shutil.which(command[0]):
        pytest.skip(f"needs the compiler {command[0]}")
    subprocess.run([*command, "-o", "queries"], cwd=folder, check=True)
    return folder / "queries"


@pytest.fixture(scope="module", params=BUILDS)
def program(request, tmp_path_factory):
    return compile_(BUILDS[request.param], tmp_path_factory.mktemp("program"))


def ask(program, arguments, queries=()):
    text = "".join(f"{kind} {room} {len(numbers)} {' '.join(map(str, numbers))}\n" for kind, room, numbers in queries)
    first, *lines = subprocess.run(
        [program, *map(str, arguments)], input=text, text=True, stdout=subprocess.PIPE, check=True
    ).stdout.splitlines()
    status, limit, words = first.split(" ", 2)
    return (int(status), int(limit), words), [list(map(int, line.split())) for line in lines]


def questions(db, lmax):
    """Queries, and Python's answers."""
    rng, found = np.random.default_rng(0), []
    limits = {name: np.minimum(limit, lmax).tolist() for name, limit in db.info.limits.items()}

    def add(kind, numbers, values, extra=()):
        values = np.asarray(values, float).ravel()
        found.append(((kind, len(values), list(numbers)), [len(values), *values.view(np.int64).tolist(), *extra]))

    for _ in range(600):
        for count, name in ((3, "gaunt"), (4, "generalized")):
            ls, ms = (np.array(part) for part in oracles.allowed(rng, count, limits[name]))
            ls[-1] += rng.random() < 0.1
            order, signs = rng.permutation(count), rng.choice([1, -1], count)
            ls, ms, real = ls[order], ms[order], (signs * ms)[order]
            if count == 3:
                add(GAUNT, numbers := np.ravel([ls, real], "F"), db.gaunt.real(*numbers))
                add(COMPLEX, numbers := np.ravel([ls, ms], "F"), db.gaunt.complex(*numbers))
                if ls[:2].max() <= limits[name]:
                    l, m, values = db.gaunt.expand(*numbers[:4])
                    add(TERMS, numbers[:4], values, np.ravel([l, m], "F").tolist())
            else:
                add(FOUR, [*ls, *real], db.generalized_gaunt.real(ls, real))
                add(FOUR_COMPLEX, [*ls, *ms], db.generalized_gaunt.complex(ls, ms))
    for n, limit in list(enumerate(limits["dunlap"], 3)) * 12:
        j = rng.integers(0, limit + 1, n)
        for k in rng.permutation(db.dunlap.couplings(j))[:2]:
            m = rng.integers(-j, j + 1)
            m[-1] = np.clip(-m[:-1].sum(), -j[-1], j[-1])
            add(DUNLAP, [n, *k.ravel(), *m], db.dunlap.value(k, m))
            for integer in (0, 1):
                add(DUNLAP_BLOCK, [n, integer, *k.ravel()], db.dunlap.block(k, integer=integer))
    for kind, name, method in (
        (CARTESIAN, "cartesian", db.cartesian.matrix),
        (WIGNER, "wigner", db.rotations.wigner_block),
    ):
        for l in {0, 1, 2, 3, limits[name] - 1, limits[name]}:
            add(kind, [l], method(l))
    return list(zip(*found, strict=True))


@pytest.mark.parametrize("lmax", [-1, 3])
def test_every_table_is_served_bit_for_bit(program, full, lmax):
    queries, expected = questions(full, 999 if lmax < 0 else lmax)
    assert ask(program, [full.info.path, lmax], queries) == (
        (0, 32 if lmax < 0 else 3, full.info.digest),
        list(expected),
    )


def test_arrays_read_with_libhdf5_can_be_handed_in(tmp_path):
    flags = (
        shutil.which("pkg-config")
        and subprocess.run(["pkg-config", "--cflags", "--libs", "hdf5"], capture_output=True, text=True).stdout
    )
    if not flags:
        pytest.skip("needs libhdf5 and pkg-config")
    program = compile_(
        ["gcc", "-DWITH_HDF5", "-DRSHDB_NO_FILES", "-I", INCLUDE, HERE / "queries.c", *flags.split()], tmp_path
    )
    store = build_tables.convert("core", tmp_path / "core.h5")
    queries, expected = questions(rshdb.open(store), 999)
    assert ask(program, [store], queries)[1] == list(expected)
    flip(store, store.stat().st_size - 300_000)
    assert ask(program, [store])[0][0] == DAMAGED


def test_bad_arguments_give_nan_or_a_status(program, db):
    low, high, k = -(2**31), 2**31 - 1, [0, 1, 1, 1, 0, 1, 1, 1, 0]
    harmonics = [(-1, 0), (2, 3), (1, low), (high, high), (low, low), (5, 0)]
    values = [(kind, 1, [*bad, *bad, 0, 0]) for kind in (GAUNT, COMPLEX) for bad in harmonics]
    values += [(kind, 1, [l, l, 1, 1, m, m, 0, 0]) for kind in (FOUR, FOUR_COMPLEX) for l, m in harmonics]
    values += [(DUNLAP, 1, [3, *k, 3, -3, 0]), (DUNLAP, 1, [3, *k, low, 0, 0]), (DUNLAP, 1, [2, 0, 1, 1, 0, 0, 0])]
    answers = ask(program, [db.info.path, 4], values)[1]
    assert len(answers) == len(values) and np.isnan(np.array(answers)[:, 1].copy().view(float)).all()
    statuses = [
        ((TERMS, 1, [2, 1, 2, 1]), SHORT_BUFFER),
        ((TERMS, 9, [5, 1, 2, 1]), PAST_LIMIT),
        ((TERMS, 9, [1, 2, 2, 1]), INVALID),
        ((DUNLAP_BLOCK, 24, [3, 0, *k]), SHORT_BUFFER),
        ((DUNLAP_BLOCK, 99, [3, 0, *(high * n for n in k)]), PAST_LIMIT),
        ((DUNLAP_BLOCK, 99, [3, 0, *k[:-1], 1]), INVALID),
        ((DUNLAP_BLOCK, 99, [high, 0]), INVALID),
        *(
            ((kind, 8, [l]), status)
            for kind in (CARTESIAN, WIGNER)
            for l, status in ((1, SHORT_BUFFER), (high, PAST_LIMIT), (-1, INVALID))
        ),
    ]
    assert ask(program, [db.info.path, 4], [query for query, _ in statuses])[1] == [[status] for _, status in statuses]


def test_a_store_that_cannot_be_served_gives_its_code(program, tmp_path):
    def status(path):
        (code, _, message), answers = ask(program, [path, -1], [(WIGNER, 1, [0])])
        assert len(message) > 20 and answers == [[INVALID]]
        return code

    new, cut, lost, flipped, linked = (copy_store(FIXTURES / "format1.zarr", tmp_path, name) for name in "abcde")
    edit_manifest(new, lambda fields: fields.update(format_version=2))
    (cut / "gaunt_real/c/0").write_bytes((cut / "gaunt_real/c/0").read_bytes()[:-1])
    (lost / "gaunt_real/c/0").unlink()
    flip(flipped / "wigner_delta/c/0", 9)
    (linked / "gaunt_real").rename(tmp_path / "outside")
    (linked / "gaunt_real").symlink_to(tmp_path / "outside")
    packed = build_tables.convert(FIXTURES / "format1.zarr", tmp_path / "packed.zarr", compress=True)
    paths = [tmp_path / "absent", tmp_path, FIXTURES / "format1.h5", new, packed, cut, lost, flipped, linked]
    assert list(map(status, paths)) == [
        MISSING,
        FOREIGN,
        FOREIGN,
        TOO_NEW,
        COMPRESSED,
        DAMAGED,
        MISSING,
        DAMAGED,
        DAMAGED,
    ]


def test_a_tree_of_links_is_the_store_that_it_mirrors(program, tmp_path, db):
    real = copy_store(db.info.path, tmp_path, "real")
    view, near, loop = (systems.mirror(real, tmp_path / name) for name in ("view", "near", "loop"))
    for folder, target in ((near, "../view/zarr.json"), (loop, "zarr.json")):
        (folder / "zarr.json").unlink()
        (folder / "zarr.json").symlink_to(target)
    queries = [(GAUNT, 1, [1, -1, 1, 1, 2, -2])]
    expected = (0, 2, db.info.digest), [[1, np.float64(0.2185096861184158).view(np.int64)]]
    assert ask(program, [view, 2], queries) == ask(program, [near, 2], queries) == expected
    assert ask(program, [loop, 2])[0][0] == MISSING
    for part in ("gaunt_real/c/0", "zarr.json"):
        (real / part).rename(tmp_path / "outside")
        (real / part).symlink_to(tmp_path / "outside")
        assert ask(program, [view, 2])[0][0] == DAMAGED
        (tmp_path / "outside").replace(real / part)


def sharding(metadata):
    return metadata["codecs"][0]["configuration"]


REWRITES = [
    (lambda metadata: None, 0),
    (lambda metadata: metadata.update(attributes={"was": "gzip", "codecs": [{"name": 'zstd \\"]}'}], "is": "big"}), 0),
    (lambda metadata: sharding(metadata)["index_codecs"].append({"name": "crc32c"}), 0),
    (lambda metadata: sharding(metadata).update(index_location="start"), COMPRESSED),
    (lambda metadata: sharding(metadata)["codecs"].append({"name": "crc32c"}), COMPRESSED),
    (lambda metadata: sharding(metadata)["codecs"][0]["configuration"].update(endian="big"), COMPRESSED),
    (lambda metadata: sharding(metadata).update(chunk_shape=[256]), COMPRESSED),
    (lambda metadata: metadata["chunk_key_encoding"]["configuration"].update(separator="."), COMPRESSED),
]


@pytest.fixture(scope="module")
def rewritten(tmp_path_factory):
    """Sound copies that zarr-python has written, and the status that each must get."""
    folder = tmp_path_factory.mktemp("rewritten")
    sources = [(FIXTURES / "format1.zarr", *each) for each in REWRITES]
    sources.append((systems.with_zero_chunks(folder / "zeros"), REWRITES[0][0], COMPRESSED))
    return {
        systems.rewrite_with_zarr(source, folder / str(number), change): status
        for number, (source, change, status) in enumerate(sources)
    }


def test_a_copy_by_zarr_is_served_or_said_to_be_repacked(program, rewritten):
    assert {store: ask(program, [store, -1])[0][0] for store in rewritten} == rewritten


@pytest.mark.filterwarnings("ignore:the store")
def test_python_reads_each_of_those_copies(rewritten):
    for store in rewritten:
        assert Store(str(store)).check_arrays() > 0


def test_random_damage_under_the_sanitizers(tmp_path):
    program, store, rng = (
        compile_(BUILDS["sanitized"], tmp_path),
        copy_store(FIXTURES / "format1.zarr", tmp_path),
        random.Random(0),
    )
    queries, expected = (part[::15] for part in questions(rshdb.open(store), 999))
    for trial in range(150):
        file = store / "zarr.json" if trial % 3 == 0 else rng.choice(files_of(store))
        place = rng.randrange(min(file.stat().st_size, 4000)), rng.randrange(8)
        flip(file, *place)
        (status, *_), answers = ask(program, [store, -1], queries)
        assert status < 0 or answers == list(expected)
        flip(file, *place)
