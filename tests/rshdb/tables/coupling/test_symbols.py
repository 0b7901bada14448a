import itertools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numba
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.physics import wigner

import rshdb
from build_tables._tables.coupling import _values
from rshdb import jit
from rshdb._tables.coupling import layout
from tests.support import close, python, same_bits

HALF = Fraction(1, 2)


def square_3j(j1, m1, j2, m2, j3, m3):
    """Racah's formula in factorials, for doubled arguments: the symbol times its magnitude."""

    def factorials(*doubled):
        return math.prod(math.factorial(n // 2) for n in doubled)

    total = Fraction(0)
    for z in range(0, j1 + j2 + 1, 2):
        below = z, j1 + j2 - j3 - z, j1 - m1 - z, j2 + m2 - z, j3 - j2 + m1 + z, j3 - j1 - m2 + z
        if min(below) >= 0:
            total += Fraction((-1) ** (z // 2), factorials(*below))
    above = factorials(j1 + j2 - j3, j1 - j2 + j3, j2 + j3 - j1, j1 + m1, j1 - m1, j2 + m2, j2 - m2, j3 + m3, j3 - m3)
    return (-1) ** ((j1 - j2 - m3) // 2 % 2) * total * abs(total) * above / factorials(j1 + j2 + j3 + 2)


def square_coupled(j1, m1, j2, m2, j, m):
    return (-1) ** ((j1 - j2 + m) // 2 % 2) * (j + 1) * square_3j(j1, m1, j2, m2, j, -m)


def is_rounded(value, square):
    """Whether the root lies between the midpoints to the floats on either side."""
    if square == 0 or value == 0:
        return square == value == 0 and math.copysign(1, value) == 1
    low, high = ((Fraction(abs(value)) + Fraction(math.nextafter(abs(value), end))) / 2 for end in (0, 2))
    return (value > 0) == (square > 0) and low**2 < abs(square) < high**2


def allowed(limit):
    """Every symbol that passes the selection rules with j1, j2 ≤ limit, doubled."""
    for j1, j2 in itertools.product(range(2 * limit + 1), repeat=2):
        for m1, m2 in itertools.product(range(-j1, j1 + 1, 2), range(-j2, j2 + 1, 2)):
            for j3 in range(max(abs(j1 - j2), abs(m1 + m2)), j1 + j2 + 1, 2):
                yield j1, m1, j2, m2, j3, -m1 - m2


def sample(rng, limit, count):
    """Some of them, with their columns in any order."""
    j1, j2 = rng.integers(0, 2 * limit + 1, (2, count))
    m1, m2 = (2 * rng.integers(0, j + 1) - j for j in (j1, j2))
    j3 = j1 + j2 - 2 * rng.integers(0, (j1 + j2 - np.maximum(abs(j1 - j2), abs(m1 + m2))) // 2 + 1)
    states = np.array([[j1, m1], [j2, m2], [j3, -m1 - m2]]).transpose(2, 0, 1)
    return np.array([rng.permutation(three).ravel() for three in states])


def assert_rounded(table, rows):
    columns, coupled = np.transpose(rows) / 2, np.multiply(rows, [1, 1, 1, 1, 1, -1])
    symbols, coefficients = table.wigner_3j(*columns), table.clebsch_gordan(*coupled.T / 2)
    for row, other, symbol, coefficient in zip(rows.tolist(), coupled.tolist(), symbols, coefficients, strict=True):
        assert is_rounded(symbol, square_3j(*row)) and is_rounded(coefficient, square_coupled(*other)), row
    same_bits([table.wigner_3j(*row) for row in columns.T.tolist()], symbols)
    same_bits([table.clebsch_gordan(*row) for row in (coupled / 2).tolist()], coefficients)


def test_every_value_of_low_j_is_correctly_rounded(db):
    assert_rounded(db.coupling, np.array(list(allowed(4))))


def test_samples_to_the_limits_are_correctly_rounded(db, full, rng):
    assert_rounded(db.coupling, sample(rng, 8, 1500))
    assert_rounded(full.coupling, sample(rng, 16, 1500))


@pytest.mark.parametrize("triple", [(96, 96, 192), (96, 96, 96), (95, 96, 151), (1, 96, 97)])
def test_the_largest_limit_stays_exact(rng, triple):
    j1, j2, j3 = triple
    values, ulps = (piece.values for piece in _values(48, np.array([triple]), 0))
    assert np.isfinite(values).all() and abs(ulps).max() <= 2
    for m1, m2 in [(j1, -j2), (j1, min(j2, j3 - j1)), *(j1, j2) - 2 * rng.integers(0, [j1 // 2 + 1, j2 + 1], (40, 2))]:
        if m1 + m2 <= j3:
            square = square_3j(j1, int(m1), j2, int(m2), j3, -int(m1 + m2))
            assert is_rounded(values[layout.offset(j2, j3, m1, m2)], square)


def test_sympy_gives_the_same_bits(db, rng):
    for row in sample(rng, 8, 60).tolist():
        j1, m1, j2, m2, j3, m3 = (sympy.Rational(n, 2) for n in row)
        assert db.coupling.wigner_3j(j1, m1, j2, m2, j3, m3) == float(wigner.wigner_3j(j1, j2, j3, m1, m2, m3).n(50))
        expected = wigner.clebsch_gordan(j1, j2, j3, m1, m2, -m3)
        assert db.coupling.clebsch_gordan(j1, m1, j2, m2, j3, -m3) == float(expected.n(50))


def test_zeros_are_exact(db):
    accidental = [(3, 2, 3, -2, 2, 0), (1.5, 0.5, 3, 1, 3.5, -1.5), (5, 3, 5, -4, 3, 1)]
    accidental = [row for row in accidental if square_3j(*(int(2 * n) for n in row)) == 0]
    ruled_out = [(1, 0, 1, 0, 1, 0), (1, 1, 1, 1, 2, 0), (1, 0, 1, 0, 3, 0), (0.5, 0.5) * 3, (1, 0, 10**8, 0, 2, 0)]
    assert accidental
    for call in (db.coupling.wigner_3j, db.coupling.clebsch_gordan):
        same_bits([call(*row) for row in ruled_out], np.zeros(5))
        same_bits(call(*np.transpose(ruled_out)), np.zeros(5))
    same_bits(db.coupling.wigner_3j(*np.transpose(accidental)), np.zeros(len(accidental)))


def test_gaunt_coefficients_are_products_of_two_symbols(db, rng):
    """The relation in Homeier and Steinborn (1996)."""
    l1, m1, l2, m2, l3, m3 = np.transpose([row for row in sample(rng, 8, 3000) if not (row % 2).any()]) // 2
    norm = np.sqrt((2 * l1 + 1) * (2 * l2 + 1) * (2 * l3 + 1) / (4 * np.pi))
    product = norm * db.coupling.wigner_3j(l1, 0, l2, 0, l3, 0) * db.coupling.wigner_3j(l1, m1, l2, m2, l3, m3)
    assert np.count_nonzero(product) > 200
    close(db.gaunt.complex(l1, m1, l2, m2, l3, m3), product, 5e-16)


@given(st.integers(0, 16), st.integers(0, 16))
def test_coupling_is_an_orthogonal_change_of_basis(db, a, b):
    j, m = np.array([(j, m) for j in range(abs(a - b), a + b + 1, 2) for m in range(-j, j + 1, 2)]).T / 2
    m1, m2 = np.arange(-a, a + 1, 2)[:, None, None] / 2, np.arange(-b, b + 1, 2)[:, None] / 2
    matrix = db.coupling.clebsch_gordan(a / 2, m1, b / 2, m2, j, m).reshape(len(j), -1)
    close(matrix @ matrix.T, np.eye(len(j)), 1e-15)


@given(st.integers(0, 2**32))
def test_regges_symmetry_which_the_layout_does_not_use(db, seed):
    j1, m1, j2, m2, j3, m3 = sample(np.random.default_rng(seed), 4, 20).T / 2
    transposed = j1, j3 - j2, (j2 + j3 - m1) / 2, (j2 - j3 - m1) / 2 - m3, (j2 + j3 + m1) / 2, (j2 - j3 + m1) / 2 + m3
    same_bits(db.coupling.wigner_3j(*transposed), db.coupling.wigner_3j(j1, m1, j2, m2, j3, m3))


@pytest.mark.parametrize("form", [float, Fraction, np.float32, np.float16, np.longdouble, np.array, sympy.Rational])
def test_any_kind_of_half(db, form):
    value = db.coupling.wigner_3j(form(0.5), form(0.5), form(0.5), form(-0.5), form(1.0), np.int8(0))
    assert type(value) is float and value == 0.408248290463863


def test_any_kind_of_array(db):
    expected = [db.coupling.wigner_3j(2, m, 1, 0, 3, -m) for m in range(3)]
    ms = np.arange(3)
    unaligned = np.frombuffer(b"\0" + ms.tobytes(), np.int64, offset=1)
    for m in (ms.tolist(), iter(ms), ms.astype(">i2"), ms.astype(np.uint64), ms.astype(object), unaligned, ms * 1.0):
        same_bits(db.coupling.wigner_3j(2, m, 1, 0, 3, ms[::-1] - 2), expected)
    assert db.coupling.clebsch_gordan(HALF, [HALF, -HALF], HALF, [-HALF, HALF], 0, 0).tolist() == [
        0.5**0.5,
        -(0.5**0.5),
    ]
    assert db.coupling.wigner_3j(np.empty((0, 2)), 0, 1, 0, 1, 0).shape == (0, 2)
    wide = np.asfortranarray(np.broadcast_to(ms, (5000, 3)))
    same_bits(db.coupling.wigner_3j(2, wide, 1, 0, 3, -ms), np.broadcast_to(expected, (5000, 3)))


@pytest.mark.parametrize(
    ("j", "m", "error", "message"),
    [
        (1, 0.5, ValueError, r"j2=1, m2=1/2: j \+ m must be an integer"),
        (0.5, 1.5, ValueError, "must not exceed j"),
        (0, -(2**63), ValueError, "must not exceed j"),
        (-1, 0, ValueError, "must not be negative"),
        (0.3, 0.3, ValueError, "j2 must be an integer or a half-integer, not 0.3"),
        (1, 1e-20, ValueError, "m2 must be an integer or a half-integer"),
        (Fraction(1, 3), 0, ValueError, "half-integer"),
        (np.nan, 0, ValueError, "not nan"),
        (np.inf, 0, ValueError, "not inf"),
        (2**62, 0, ValueError, "too large"),
        (1e300, 0, ValueError, "too large"),
        ("1", 0, TypeError, "j2 must hold"),
        (1j, 0, TypeError, "j2 must hold"),
        (True, 0, TypeError, "bool"),
        (np.ma.masked, 0, ValueError, "masked"),
    ],
)
def test_impossible_arguments_raise(db, j, m, error, message):
    for call, form in itertools.product((db.coupling.wigner_3j, db.coupling.clebsch_gordan), (j, [j] * 9)):
        with pytest.raises(error, match=message):
            call(1, 0, form, m, 1, 0)


def test_shapes_that_do_not_broadcast_are_named(db):
    with pytest.raises(ValueError, match=r"j1 \(2,\), m \(3,\) do not broadcast"):
        db.coupling.clebsch_gordan([1, 2], 0, 1, 0, 1, [0, 0, 0])


def test_past_the_limit_even_a_zero_is_refused(db):
    assert db.coupling.wigner_3j(8, 8, 16, -16, 8, 8) == pytest.approx(33**-0.5)
    for m in (0.5, -0.5):
        with pytest.raises(rshdb.TableLimitError, match="17/2, 9, 1/2 needs the coupling limit 9.*has 8.*build full"):
            db.coupling.wigner_3j(8.5, 0.5, 9, 0, 0.5, m)
    with pytest.raises(rshdb.TableLimitError, match="limit 20.*rshdb-build large"):
        db.coupling.clebsch_gordan([1, 9, 20], 0, [1, 9, 20], 0, 2, 0)
    with pytest.raises(rshdb.TableLimitError, match="No store reaches"):
        db.coupling.wigner_3j(10**6, 0, 10**6, 0, 0, 0)
    with pytest.raises(rshdb.TableLimitError, match="limit 9"):
        db.coupling.view(8.5)
    with pytest.raises(ValueError, match="negative"):
        db.coupling.view(-1)


@numba.njit
def compiled(view, rows):
    out = np.empty((2, len(rows)))
    for i, r in enumerate(rows):
        out[0, i] = jit.wigner_3j(view, r[0], r[1], r[2], r[3], r[4], r[5])
        out[1, i] = jit.clebsch_gordan(view, r[0], r[1], r[2], r[3], r[4], -r[5])
    return out


def test_compiled_code_gets_the_same_bits_or_nan(db, rng):
    view, rows = pickle.loads(pickle.dumps(db.coupling.view(4.5))), sample(rng, 5, 3000) / 2
    rows[::7, 1] *= -1
    bad = [(1, 2, 1, 0, 1, 0), (-1, 0, 1, 0, 1, 0), (6, 0, 6, 0, 0, 0), (2**62, 0, 1, 0, 1, 0), (0, -(2**63)) * 3]
    for given_, more in (
        (rows, [(np.nan,) * 6, (np.inf, 0) * 3, (1, 0.5) * 3, (0.25, 0.25) * 3]),
        (rows[(rows % 1 == 0).all(axis=1)].astype(np.int64), []),
    ):
        *first, m = given_.T
        expected = db.coupling.wigner_3j(*first, m), db.coupling.clebsch_gordan(*first, -m)
        same_bits(compiled(view, given_), expected)
        assert np.isnan(compiled(view, np.array(bad + more, given_.dtype))).all()
    assert jit.wigner_3j(view, 0.5, 0.5, 1, 0, 0.5, -0.5) == db.coupling.wigner_3j(0.5, 0.5, 1, 0, 0.5, -0.5)


def test_threads_share_a_table_whose_chunks_are_unchecked(full, rng):
    columns, table = sample(rng, 16, 2000).T / 2, rshdb.open(full.info.path).coupling
    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(lambda _: table.wigner_3j(*columns), range(8)):
            same_bits(found, full.coupling.wigner_3j(*columns))


def test_scalars_and_spinors_import_no_numba():
    calls = "table.wigner_3j(1, 0, 0.5, 0.5, 0.5, -0.5), table.clebsch_gordan(1, 0, 1, 0, 2, 0), table.spinors(1)"
    assert (
        python(f"import rshdb, sys; table = rshdb.open().coupling; {calls}; print('numba' in sys.modules)") == "False\n"
    )
