import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rshdb
from tests import oracles
from tests.support import close, python, same_bits


def interleave(ls, ms):
    return [number for pair in zip(ls, ms, strict=True) for number in pair]


@st.composite
def harmonic(draw, lmax):
    l = draw(st.integers(0, lmax))
    return l, draw(st.integers(-l, l))


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        ((1, -1, 1, 1, 2, -2), 0.2185096861184158),
        ((1, -1, 1, -1, 2, 2), -0.2185096861184158),
        ((3, 2, 2, 0, 3, 2), 0.0),
        ((4, 0, 8, 0, 12, 0), 0.2324960741737346),
        ((1, 0, 1, 0, 10**12, 0), 0.0),
    ],
)
def test_values_that_other_libraries_get_wrong(db, arguments, value):
    same_bits(db.gaunt.real(*arguments), value)
    same_bits(db.gaunt.real(*np.array(arguments)[:, None]), [value])


def test_every_value_to_degree_6_is_exact_to_the_last_bit(db):
    for l1, l2 in itertools.combinations_with_replacement(range(7), 2):
        for l3 in range(l2, 14):
            ls = l1, l2, l3
            orders = list(itertools.product(*(range(-l, l + 1) for l in ls)))
            rows = [interleave(ls, ms) for ms in orders]
            real = [oracles.nearest(oracles.real_integral(ls, ms)) for ms in orders]
            complex_ = [oracles.nearest(oracles.complex_integral(ls, ms)) for ms in orders]
            same_bits(db.gaunt.block(*ls).ravel(), real)
            for method, expected in ((db.gaunt.real, real), (db.gaunt.complex, complex_)):
                same_bits(method(*np.array(rows).T), expected)
                same_bits(list(itertools.starmap(method, rows)), expected)


def test_a_sample_to_the_limit_is_exact_to_the_last_bit(full, rng):
    for _ in range(1500):
        ls, ms = oracles.allowed(rng, 3, 32)
        same_bits(
            full.gaunt.complex(*interleave(ls, ms)), oracles.nearest(oracles.complex_integral(tuple(ls), tuple(ms)))
        )
        ms = oracles.with_even_sines(ms)
        same_bits(full.gaunt.real(*interleave(ls, ms)), oracles.nearest(oracles.real_integral(ls, ms)))


def test_quadrature_of_scipys_harmonics_agrees(db):
    points, weights = oracles.grid(12)
    (l, m), s, y = oracles.labels(4), oracles.real_harmonics(points, 4), oracles.complex_harmonics(points, 4)
    arguments = l[:, None, None], m[:, None, None], l[:, None], m[:, None], l, m
    close(db.gaunt.real(*arguments), np.einsum("p,pi,pj,pk->ijk", weights, s, s, s))
    close(db.gaunt.complex(*arguments), np.einsum("p,pi,pj,pk->ijk", weights, y, y, y))
    bra_ket = np.einsum("p,pi,pj,pk->ijk", weights, y.conj(), y, y)
    close(db.gaunt.complex(*arguments, conjugate_first=True), bra_ket)
    close(db.gaunt.complex(3, -3, 2, -1, 3, -2, conjugate_first=True), bra_ket[9, 5, 10])


@given(harmonic(16), harmonic(16))
def test_a_product_expands_whole_and_in_any_order_of_the_factors(db, first, second):
    ls, ms, values = db.gaunt.expand(*first, *second)
    s = oracles.real_harmonics([[0.3, -0.5, 0.8], [-1, 2, 0.1]], first[0] + second[0])
    close(s[:, rshdb.lm_index(ls, ms)] @ values, s[:, rshdb.lm_index(*first)] * s[:, rshdb.lm_index(*second)])
    assert values.all() and (np.diff(rshdb.lm_index(ls, ms)) > 0).all()
    for a, b, c in itertools.permutations([first, second, (ls, ms)]):
        same_bits(db.gaunt.real(*a, *b, *c), values)
    for a, b, c in itertools.permutations([first, second, (int(ls[-1]), int(ms[-1]))]):
        same_bits(db.gaunt.real(*a, *b, *c), values[-1])


def test_expand_leaves_out_an_accidental_zero(db):
    assert db.gaunt.expand(3, 2, 2, 0)[0].tolist() == [5]


def test_sparse_has_the_rows_of_expand(db):
    matrix = db.gaunt.sparse(3)
    assert matrix.shape == (256, 49) and matrix.format == "csr" and matrix.data.all() and matrix.has_sorted_indices
    for row, (a, b) in enumerate(itertools.product(oracles.labels(3).T, repeat=2)):
        ls, ms, values = db.gaunt.expand(*a, *b)
        assert matrix[[row]].indices.tolist() == rshdb.lm_index(ls, ms).tolist()
        same_bits(matrix[[row]].data, values)


@pytest.mark.parametrize(("la", "lb"), [(0, 0), (0, 3), (1, 1), (4, 4), (5, 5), (16, 1), (3, 9), (8, 8), (16, 16)])
def test_multiply_matches_quadrature_whole_cut_or_padded(db, rng, la, lb):
    a, b = rng.normal(size=(11, (la + 1) ** 2)), rng.normal(size=(11, (lb + 1) ** 2))
    top = min(la + lb + 1, 32)
    points, weights = oracles.grid(la + lb + top)
    s = oracles.real_harmonics(points, top)
    expected = ((a @ s[:, : a.shape[1]].T) * (b @ s[:, : b.shape[1]].T) * weights) @ s
    close(db.gaunt.multiply(a, b), expected[:, : (la + lb + 1) ** 2], 5e-12)
    for lmax in (0, max(la, lb), top):
        close(db.gaunt.multiply(a, b, lmax), expected[:, : (lmax + 1) ** 2], 5e-12)


def test_multiply_broadcasts_and_takes_complex_and_single_precision(db, rng):
    a, b = rng.normal(size=(3, 1, 9, 2)) @ [1, 1j], rng.normal(size=(5, 9, 2)) @ [1, 1j]
    table = db.gaunt.sparse(2).toarray().reshape(9, 9, 25)
    for left, right in itertools.product((a, a.real), (b, b.real)):
        close(db.gaunt.multiply(left, right), np.einsum("...i,...j,ijk->...k", left, right, table))
    single = db.gaunt.multiply(a.real.astype(np.float32), b.real.astype(np.float32))
    assert single.dtype == np.float32
    close(single, db.gaunt.multiply(a.real, b.real), 1e-5)


@pytest.mark.parametrize("kind", [int, np.int8, np.uint8, np.int32, np.uint64, float, np.array])
def test_any_kind_of_whole_number_gives_one_value(db, kind):
    expected = oracles.nearest(oracles.real_integral((16, 15, 31), (15, 14, 29)))
    arguments = [kind(n) for n in (16, 15, 15, 14, 31, 29)]
    assert type(db.gaunt.real(*arguments)) is float and db.gaunt.real(*arguments) == expected
    assert db.gaunt.real(*([value, value] for value in arguments)).tolist() == [expected] * 2


def test_empty_arrays_give_an_empty_result(db):
    assert db.gaunt.real([], [], 1, 0, 1, 0).shape == (0,)


@pytest.mark.parametrize(
    "bad", [(-1, 0), (2, 3), (2, -3), (1.5, 0), (1, np.nan), ("1", 0), (None, 0), (1, -(2**63)), (1j, 0)]
)
@pytest.mark.parametrize("place", range(3))
def test_impossible_harmonics_raise(db, bad, place):
    arguments = [1, 0, 1, 0]
    arguments[2 * place : 2 * place] = bad
    for method in (db.gaunt.real, db.gaunt.complex):
        for form in (arguments, [[value] for value in arguments]):
            with pytest.raises((ValueError, TypeError)):
                method(*form)


@pytest.mark.parametrize(
    "call",
    [
        lambda gaunt: gaunt.real(17, 0, 17, 0, 0, 0),
        lambda gaunt: gaunt.real(17, 1, 17, 0, 1, 0),
        lambda gaunt: gaunt.real([1, 17], 0, [1, 17], 0, 2, 0),
        lambda gaunt: gaunt.complex([1, 17], 0, 17, 0, 18, 0),
        lambda gaunt: gaunt.block(17, 2, 17),
        lambda gaunt: gaunt.expand(17, 0, 1, 0),
        lambda gaunt: gaunt.sparse(17),
        lambda gaunt: gaunt.multiply(np.ones(18**2), np.ones(4)),
        lambda gaunt: gaunt.view(17),
    ],
)
def test_past_the_limit_the_error_names_it_and_the_command(db, call):
    with pytest.raises(rshdb.TableLimitError, match="has 16.*rshdb-build --gaunt 17.*rshdb-build full"):
        call(db.gaunt)


def test_a_scalar_lookup_imports_neither_numba_nor_a_container_library():
    code = """
import sys, rshdb
db = rshdb.open()
db.gaunt.real(1, -1, 1, 1, 2, -2), db.gaunt.complex(1, 0, 1, 0, 2, 0), db.gaunt.expand(1, 0, 2, 1)
db.generalized_gaunt.real([1] * 4, [0] * 4), db.cartesian.matrix(2), db.dunlap.value([[0, 1], [1, 0]], [0, 0])
print(*{"numba", "scipy", "zarr", "h5py", "build_tables"} & set(sys.modules))
"""
    assert python(code) == "\n"


def test_a_repeated_lookup_keeps_its_value_and_its_convention():
    db = rshdb.open()
    tables = [db.gaunt, db.with_convention("e3nn").gaunt, db.with_convention("trexio").gaunt]
    rows = [(2, a, 1, b, 3, c) for a in range(-2, 3) for b in range(-1, 2) for c in range(-3, 4)]
    for _ in range(3):
        for table in tables:
            same_bits([table.real(*row) for row in rows], table.real(*np.transpose(rows)))
    with pytest.raises(TypeError):
        db.gaunt.real(2, 0, True, 0, 3, 0)
