"""Conventions, the rows of products and the coupling table, from C, C++ and Fortran."""

import itertools
import math
import subprocess

import numpy as np
import pytest

import rshdb
from rshdb._store.manifest import CHECKSUM, TEXT
from rshdb._store.store import Store
from tests.rshdb.include.test_compiled import (
    DAMAGED,
    HERE,
    INCLUDE,
    INVALID,
    PAST_LIMIT,
    SANITIZERS,
    SHORT_BUFFER,
    STRICT,
    compile_,
)
from tests.support import copy_store, edit_manifest, flip

FORTRAN = ["gfortran", "-std=f2003", "-Wall", "-Wextra", "-fcheck=all", INCLUDE / "rshdb.c", INCLUDE / "rshdb.f90"]
BUILDS = {
    "sanitized": ["gcc", "-std=c99", *STRICT, "-O1", *SANITIZERS, "-fsanitize=float-cast-overflow", HERE / "engine.c"],
    "c++": ["clang++", "-x", "c++", "-std=c++11", *STRICT, "-march=native", "-ffp-contract=fast", HERE / "engine.c"],
    "fortran": [*FORTRAN, HERE / "engine.f90"],
}
STANDARD_ONLY, CANNOT_MAP = -10, -11
SET, INDEX, LIMIT, GAUNT, TERMS, ROWS, FOUR, THREE_J, CLEBSCH, BLOCK, CARTESIAN, WIGNER, COMPLEX = range(13)
OWN = rshdb.Convention(
    "own",
    order={2: [1, -2, 0, 2, -1], "default": "descending"},
    flipped={1: [0], "default": "odd-positive"},
    norm={2: [1, 2, 3, 0.7, 5], "default": {0: 1.3, "default": 0.3}},
)


@pytest.fixture(scope="module", params=BUILDS)
def program(request, tmp_path_factory):
    return compile_(BUILDS[request.param], tmp_path_factory.mktemp("program"))


def ask(program, path, lmax, queries):
    """The status of opening, and the answers."""
    text = "".join(f"{kind} {room} {len(numbers)} {' '.join(map(str, numbers))}\n" for kind, room, numbers in queries)
    lines = subprocess.check_output([program, path, str(lmax)], input=text, text=True).splitlines()
    assert len(lines) == 1 + len(queries)
    return int(lines[0]), [list(map(int, line.split())) for line in lines[1:]]


def check(program, path, lmax, pairs):
    status, answers = ask(program, path, lmax, [query for query, _ in pairs])
    assert status == 0
    for (query, expected), answer in zip(pairs, answers, strict=True):
        assert math.isnan(np.int64(answer[1]).view(float)) if expected is None else answer == expected, query


def gives(kind, numbers, values, *integers):
    values = np.asarray(values, float).ravel()
    return (kind, len(values), numbers), [len(values), *values.view(np.int64).tolist(), *itertools.chain(*integers)]


def status(kind, numbers, code, room=99):
    return (kind, room, numbers), [code]


def nan(kind, numbers):
    return (kind, 1, numbers), None


def setting(convention, lmax):
    shells = range(lmax + 1)
    arrays = [np.concatenate([part(l) for l in shells]).tolist() for part in (convention.orders, convention.factors)]
    return status(SET, [lmax, *arrays[0], *arrays[1]], 0)


def harmonics(lmax):
    return [(l, m) for l in range(lmax + 1) for m in range(-l, l + 1)]


def in_convention(db):
    pairs = [status(INDEX, each, db.convention.index(*each)) for each in harmonics(6)]
    for first, second in itertools.product(harmonics(3), repeat=2):
        terms = sorted(zip(*db.gaunt.expand(*first, *second), strict=True))
        l, m, values = zip(*terms, strict=True)
        pairs.append(gives(TERMS, first + second, values, l, m))
        for third in (terms[0][:2], terms[-1][:2], (2, 1)):
            pairs.append(gives(GAUNT, first + second + third, db.gaunt.real(*first, *second, *third)))
        ls, ms = zip(first, (2, 0), second, terms[-1][:2], strict=True)
        pairs.append(gives(FOUR, ls + ms, db.generalized_gaunt.real(ls, ms)))
    for lmax in (0, 3):
        rows = db.gaunt.sparse(lmax)
        pairs.append(gives(ROWS, [lmax], rows.data, rows.indptr, rows.indices))
    pairs += [gives(BLOCK, ls, db.coupling.block(*ls)) for ls in itertools.product(range(4), range(4), range(6))]
    free = gives(COMPLEX, [2, 1, 1, -1, 1, 0], db.gaunt.complex(2, 1, 1, -1, 1, 0))
    return [*pairs, free, gives(WIGNER, [2], db.rotations.wigner_block(2))]


@pytest.mark.parametrize("convention", ["quantum-espresso", "trexio", "e3nn", OWN], ids=str)
def test_results_follow_the_convention_bit_for_bit(program, db, convention):
    own = db.with_convention(convention)
    pairs = [setting(own.convention, 6), *in_convention(own), status(CARTESIAN, [1], STANDARD_ONLY)]
    check(program, db.info.path, -1, pairs)


def test_the_standard_convention_holds_at_first_and_can_be_restored(program, db):
    standard = [*in_convention(db), gives(CARTESIAN, [2], db.cartesian.matrix(2))]
    check(program, db.info.path, -1, [*standard, setting(OWN, 2), status(SET, [], 0), *standard])


def test_a_degree_past_the_convention_is_refused(program, db):
    past = [(INDEX, [3, 0]), (TERMS, [2, 0, 1, 0]), (ROWS, [2]), (BLOCK, [1, 2, 3])]
    pairs = [setting(OWN, 2), *(status(*query, PAST_LIMIT, 999) for query in past)]
    pairs += [nan(GAUNT, [1, 0, 2, 0, 3, 0]), nan(GAUNT, [3, 1, 0, 0, 0, 0]), nan(FOUR, [1, 1, 1, 3, 0, 0, 0, 0])]
    pairs += [nan(GAUNT, [2**24, 0, 0, 0, 0, 0]), nan(GAUNT, [1, 2**31 - 1, 1, 0, 0, 0]), nan(FOUR, [-1] + [0] * 7)]
    check(program, db.info.path, -1, pairs)


def test_arrays_that_are_no_convention_change_nothing(program, db):
    orders = [[0, 1, 1, 0], [0, 2, 1, 0], [1, -1, 0, 1], [0, -(2**31), 0, 1]]
    bad = [[1, *each, 1, 1, 1, 1] for each in orders] + [[-1, 0, 1]]
    bad += [[1, 0, -1, 0, 1, 1, 1, factor, 1] for factor in (0, math.nan, math.inf, -1e200, 1e-200)]
    kept = gives(GAUNT, [1, 0, 1, 1, 2, 1], db.with_convention(OWN).gaunt.real(1, 0, 1, 1, 2, 1))
    check(program, db.info.path, 2, [setting(OWN, 2), *(status(SET, each, INVALID) for each in bad), kept])


def couplings(db, rng, limit, count):
    pairs = []
    for _ in range(count):
        a, b = rng.integers(0, 2 * limit + 1, 2)
        j = rng.permutation([a, b, abs(a - b) + 2 * rng.integers(0, min(a, b) + 2)])  # some form no triangle
        m = 2 * rng.integers(0, j + 1) - j
        m[2] = np.clip(-m[0] - m[1], -j[2], j[2])
        numbers = (np.ravel([j, m], "F") / 2).tolist()
        pairs.append(gives(THREE_J, numbers, db.coupling.wigner_3j(*numbers)))
        numbers = [*numbers[:5], -numbers[5]]
        pairs.append(gives(CLEBSCH, numbers, db.coupling.clebsch_gordan(*numbers)))
    return pairs


@pytest.mark.parametrize(("lmax", "limit"), [(-1, 8), (2, 2), (0, 0)])
def test_couplings_are_served_bit_for_bit(program, db, rng, lmax, limit):
    pairs = [status(LIMIT, [], limit), *couplings(db, rng, limit, 20 + 200 * limit)]
    pairs += [gives(CLEBSCH, [limit] * 4 + [2 * limit] * 2, 1)]
    pairs += [gives(BLOCK, ls := [limit, 2 * limit, limit], db.coupling.block(*ls))]
    pairs += [nan(kind, [limit + 0.5, 0.5, limit + 0.5, -0.5, 0, 0]) for kind in (THREE_J, CLEBSCH)]
    check(program, db.info.path, lmax, [*pairs, status(BLOCK, [0, limit + 1, limit + 1], PAST_LIMIT, 999)])


def test_known_couplings(program, db):
    pairs = [gives(CLEBSCH, [0.5, -0.5, 0.5, 0.5, 0, 0], -math.sqrt(0.5)), gives(THREE_J, [3, 2, 3, -2, 2, 0], 0)]
    pairs += [gives(CLEBSCH, [1.5, 1.5, 1.5, -1.5, 0, 0], 0.5), gives(THREE_J, [4, 1, 4, -1, 0, 0], -1 / 3)]
    check(program, db.info.path, 4, pairs)


def test_the_square_roots_are_the_nearest_doubles(tmp_path):
    code = "int main(void) { for (int n = 1; n < 65536; n++) if (rshdb_i_root_of(n) != sqrt(n)) return 1; return 0; }"
    (tmp_path / "roots.c").write_text(f'#include "rshdb.h"\n{code}\n')
    subprocess.run([compile_(["gcc", "-I", INCLUDE, "roots.c", "-lm"], tmp_path)], check=True)


def test_bad_arguments_give_nan_or_a_status(program, db):
    states = [(1, 0.5), (0.5, 0), (0.3, 0.3), (-1, 0), (1, 2), (math.nan, 0), (1, math.nan), (math.inf, 0), (1e99, 0)]
    pairs = [
        nan(kind, np.roll([*state, 1, 0, 1, 0], shift).tolist())
        for kind, state, shift in itertools.product((THREE_J, CLEBSCH), states, (0, 2, 4))
    ]
    high = 2**31 - 1
    pairs += [status(*query, INVALID) for query in ((INDEX, [1, 2]), (ROWS, [-1]), (BLOCK, [1, -1, 1]))]
    past = (INDEX, [2**24, 0]), (ROWS, [5]), (ROWS, [high]), (BLOCK, [1, 1, high]), (BLOCK, [high] * 3)
    pairs += [status(*query, PAST_LIMIT) for query in past] + [status(BLOCK, [1, 1, 1], SHORT_BUFFER, 26)]
    fortran = (program.parent / "rshdb.mod").exists()  # it allocates the rows, and knows how long an array is
    short = (SET, [1, 0, 1]) if fortran else (ROWS, [2])
    check(program, db.info.path, 4, [*pairs, status(*short, SHORT_BUFFER, db.gaunt.sparse(2).nnz - 1)])


def test_a_store_without_couplings_serves_the_rest(program):
    old = rshdb.open("core@1")
    pairs = [status(LIMIT, [], PAST_LIMIT), status(BLOCK, [0] * 3, PAST_LIMIT), nan(THREE_J, [0] * 6)]
    pairs += [nan(CLEBSCH, [0] * 6), gives(GAUNT, [0] * 6, old.gaunt.real(*[0] * 6))]
    for lmax in (-1, 0):
        check(program, old.info.path, lmax, pairs)


def test_the_couplings_within_lmax_are_checked_and_no_others(program, db, tmp_path):
    store = copy_store(db.info.path, tmp_path)
    last = len(db.coupling.view(8).values) - 1
    for name, place, low in (("values", 8 * last, 0), ("ulps", 4 * last, 0), ("index", 0, DAMAGED)):
        flip(store / f"coupling_{name}" / "c" / "0", place)
        assert [ask(program, store, lmax, [])[0] for lmax in (-1, 4)] == [DAMAGED, low]
        flip(store / f"coupling_{name}" / "c" / "0", place)
    edit_manifest(store, lambda fields: fields["arrays"].pop("coupling_ulps"))
    assert ask(program, store, 4, [])[0] == DAMAGED


def test_fortran_can_call_each_function_twice_in_a_file(tmp_path, db):
    calls = {
        "rshdb_gaunt(s, 1, 0, 1, 0, 2, 0)": db.gaunt.real(1, 0, 1, 0, 2, 0),
        "rshdb_gaunt_complex(s, 1, 1, 1, -1, 2, 0)": db.gaunt.complex(1, 1, 1, -1, 2, 0),
        "rshdb_generalized_gaunt(s, l, l)": db.generalized_gaunt.real([1] * 4, [1] * 4),
        "rshdb_generalized_gaunt_complex(s, l, 0*l)": db.generalized_gaunt.complex([1] * 4, [0] * 4),
        "rshdb_cartesian_matrix(s, 1, 9_c_size_t, out)": 9,
        "rshdb_wigner_block(s, 1, 9_c_size_t, out)": 9,
    }
    lines = ["use rshdb", "type(c_ptr) :: s", "integer :: l(4) = 1", "real(c_double) :: out(9)", "character(999) :: p"]
    lines += ["call get_command_argument(1, p)", "if (rshdb_open(p, 2, s) /= 0) stop 1"]
    (tmp_path / "twice.f90").write_text("\n".join([*lines, *[f"print *, {call}" for call in calls] * 2, "end\n"]))
    out = subprocess.check_output([compile_([*FORTRAN, "twice.f90"], tmp_path), db.info.path])
    assert list(map(float, out.split())) == list(calls.values()) * 2


def test_fortran_links_without_files_and_attaches_arrays(tmp_path, db):

    manifest = Store(db.info.path).manifest
    (tmp_path / "manifest").write_text(manifest.attributes()[TEXT])
    arrays = [(name, spec.length * spec.item) for name, spec in manifest.arrays.items() if name.startswith("coupling")]
    lines = [manifest.attributes()[CHECKSUM], *(f'{name} "{db.info.path}/{name}/c/0" {size}' for name, size in arrays)]
    program = compile_([*FORTRAN, "-DRSHDB_NO_FILES", HERE / "attached.f90"], tmp_path)
    out = subprocess.check_output([program], input="".join(f"{line}\n" for line in lines), cwd=tmp_path, text=True)
    refusal, *statuses, value = out.splitlines()
    assert refusal.startswith(f"{CANNOT_MAP} built with RSHDB_NO_FILES") and statuses == ["0"] * 5
    assert float(value) == math.sqrt(0.5)
