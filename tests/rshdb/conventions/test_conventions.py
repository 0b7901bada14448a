import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyscf import gto
from pyscf.tools import molden
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

import rshdb
from tests import oracles
from tests.oracles import mp
from tests.support import close, same_bits

OWN = rshdb.Convention(
    "own",
    order={2: [1, -2, 0, 2, -1], 7: [3, -7, 0, 1, -1, 7, 2, -2, -3, 4, -4, 5, -5, 6, -6], "default": "descending"},
    flipped={0: [0], 1: [0], 3: [-2, 1], "default": "odd-positive"},
    norm={0: 2.5, 2: "racah", "default": 0.75},
    cartesian_order={2: "zz xy yy xz xx yz", "default": "reversed"},
    cartesian_norm={3: "axial", "default": "unit"},
    axes="yzx",
)
ALL = [*rshdb.CONVENTIONS, OWN]


def basis(db, points, lmax):
    """The convention's functions, from SciPy and the convention's public description."""
    convention = db.convention
    axes = {"e3nn": [2, 0, 1], "own": [1, 2, 0]}.get(convention.name, [0, 1, 2])
    standard = oracles.real_harmonics(points[..., axes], lmax)
    return np.concatenate(
        [standard[..., l * (l + 1) + convention.orders(l)] * convention.factors(l) for l in range(lmax + 1)], -1
    )


@pytest.mark.parametrize("convention", ALL)
@given(seed=st.integers(0, 2**32 - 1))
def test_the_defining_identities_hold(db, convention, seed):
    db, rng = db.with_convention(convention), np.random.default_rng(seed)
    top = 5 if "orca" in db.convention.name else 12
    points, lmax = rng.normal(size=(9, 3)), int(rng.integers(top + 1))
    turn = rng.choice([1, -1]) * Rotation.random(1, rng).as_matrix()[0]
    s, size = basis(db, points, top), (lmax + 1) ** 2
    close(db.harmonics.real(points, lmax), s[:, :size], 1e-12)

    la = int(rng.integers(lmax + 1))
    a, b = rng.normal(size=(la + 1) ** 2), rng.normal(size=(lmax - la + 1) ** 2)
    close(s[:, :size] @ db.gaunt.multiply(a, b), (s[:, : len(a)] @ a) * (s[:, : len(b)] @ b), 1e-10)

    turned = basis(db, points @ turn.T, lmax)
    close(s[:, :size] @ block_diag(*db.rotations.matrices(turn, lmax)).T, turned, 1e-12)
    close(db.rotations.rotate(s[:, :size], turn), turned, 1e-12)

    l = min(lmax, 4)
    grid, weights = oracles.grid(2 * l)
    monomials, matrix = (grid[:, None] ** db.cartesian.powers(l)).prod(axis=2), db.cartesian.matrix(l)
    pure = basis(db, grid, l)[:, l * l :]
    # The scale of each Cartesian function follows from any pure function that it is part of.
    plain = np.linalg.lstsq(monomials, pure, rcond=None)[0]
    column = abs(matrix).argmax(axis=1)
    cartesian = monomials * (plain[range(len(plain)), column] / matrix[range(len(plain)), column])
    close(matrix.T @ (cartesian.T * weights) @ cartesian @ matrix, np.diag(db.convention.factors(l) ** 2), 1e-11)
    close(cartesian @ matrix, pure, 1e-12)
    lower = np.hstack([basis(db, grid, n)[:, n * n :] for n in range(l, -1, -2)])
    close(lower @ db.cartesian.inverse(l), cartesian, 1e-12)
    close(cartesian @ db.cartesian.complex(l), oracles.complex_harmonics(grid, l)[:, l * l :], 1e-12)
    close(matrix.T @ db.rotations.cartesian(turn, l), db.rotations.matrices(turn, l)[l] @ matrix.T, 1e-12)


@pytest.mark.parametrize("convention", ALL)
def test_every_other_real_result_follows(db, rng, convention):
    db = db.with_convention(convention)
    grid, weights = oracles.grid(10)
    s, index = basis(db, grid, 5), db.convention.index
    p, d, f = s[:, 1:4], s[:, 4:9], s[:, 9:16]
    block, orders = np.einsum("p,pi,pj,pk->ijk", weights, p, d, f), db.convention.orders
    close(db.gaunt.block(1, 2, 3), block, 1e-12)
    same_bits(db.gaunt.real(1, orders(1)[:, None, None], 2, orders(2)[:, None], 3, orders(3)), db.gaunt.block(1, 2, 3))
    for _ in range(2):  # the second time takes the short way
        same_bits(
            [[db.gaunt.real(1, 1, 2, a, 3, b) for b in orders(3).tolist()] for a in orders(2).tolist()],
            db.gaunt.block(1, 2, 3)[index(1, 1) - 1],
        )
    close(db.generalized_gaunt.block([1, 2, 3, 2]), np.einsum("p,pi,pj,pk,pl->ijkl", weights, p, d, f, d), 1e-11)
    close(
        db.generalized_gaunt.block([1, 1, 2, 1, 1]), np.einsum("p,pi,pj,pk,pl,pm->ijklm", weights, p, p, d, p, p), 1e-11
    )
    close(s[:, :25] @ db.gaunt.sparse(2).T, (s[:, :9, None] * s[:, None, :9]).reshape(len(s), -1), 1e-12)
    for ls, ms in (([2, 3], [-1, 3]), ([1, 2, 2], [1, -2, 1]), ([1, 1, 1, 2], [1, 0, -1, -1])):
        l, m, values = db.generalized_gaunt.expand(ls, ms)
        places, product = list(map(index, l, m)), s[:, list(map(index, ls, ms))].prod(axis=1)
        assert places == sorted(places)
        close(s[:, places] @ values, product, 1e-11)
        close(db.generalized_gaunt.real([*ls, l[0]], [*ms, m[0]]), weights @ (product * s[:, places[0]]), 1e-11)

    points, steps, c = 3 * grid[::7], 1e-5 * np.eye(3)[:, None], rng.normal(size=36)
    for lmax in (5,) if "orca" in db.convention.name else (5, 8):
        _, gradient, hessian = db.harmonics.real(points, lmax, derivatives=2)
        close(gradient.swapaxes(0, 1), (basis(db, points + steps, lmax) - basis(db, points - steps, lmax)) / 2e-5, 1e-7)
        above, below = (db.harmonics.real(points + sign * steps, lmax, derivatives=1)[1] for sign in (1, -1))
        close(hessian.swapaxes(0, 1), (above - below) / 2e-5, 1e-7)
    close(db.harmonics.synthesize(c, grid), s @ c, 1e-12)
    close(db.harmonics.project(grid[:, 0], grid, 5), grid[:, 0] @ s, 1e-11)
    close(db.harmonics.complex(grid, 3), oracles.complex_harmonics(grid, 3))
    close(s @ db.expansions.plane_wave([0.01, 0.02, -0.03], 1, 5), np.exp(1j * grid @ [0.01, 0.02, -0.03]), 1e-11)
    moments = db.expansions.multipoles([2], [[0.01, 0.03, -0.02]], 5)
    close(db.expansions.potential(moments, points), 2 / np.linalg.norm(points - [0.01, 0.03, -0.02], axis=1), 1e-11)
    operations = Rotation.create_group("D3").as_matrix()
    invariant = db.rotations.symmetry_adapted(operations, np.ones(6), 3)
    assert invariant.shape == (7, 1) and np.ptp(basis(db, operations @ [1, 2, 3], 3)[:, 9:] @ invariant) < 1e-12


@pytest.mark.parametrize(
    ("names", "p", "d", "flipped_f", "norm"),
    [
        ("standard ABINIT", "y z x", "-2 -1 0 1 2", [], 1),
        ("homeier siesta", "-y z -x", "-2 -1 0 1 2", [-3, -1, 1, 3], 1),
        ("pyscf", "x y z", "-2 -1 0 1 2", [], 1),
        ("psi4", "z x y", "0 1 -1 2 -2", [], 1),
        ("gaussian Molden", "x y z", "0 1 -1 2 -2", [], 1),
        ("orca", "z x y", "0 1 -1 2 -2", [-3, 3], 1),
        ("orca-molden", "x y z", "0 1 -1 2 -2", [-3, 3], 1),
        ("FHI-aims", "y z -x", "-2 -1 0 1 2", [1, 3], 1),
        ("quantum-espresso", "z -x -y", "0 1 -1 2 -2", [-3, -1, 1, 3], 1),
        ("trexio", "z x y", "0 1 -1 2 -2", [], 4 * np.pi / 3),
        ("racah sn3d", "y z x", "-2 -1 0 1 2", [], 4 * np.pi / 3),
        ("4pi n3d", "y z x", "-2 -1 0 1 2", [], 4 * np.pi),
        ("e3nn", "x y z", "-2 -1 0 1 2", [], 1),
    ],
)
def test_each_convention_is_as_its_code_defines_it(names, p, d, flipped_f, norm):
    point = {"x": 2 / 7, "y": 3 / 7, "z": 6 / 7}
    for name in names.split():
        db = rshdb.open(convention=name)
        expected = [np.sqrt(3 * norm / (4 * np.pi)) * point[word[-1]] * (-1) ** (word[0] == "-") for word in p.split()]
        close(db.harmonics.real([2, 3, 6], 1)[1:], expected)
        assert db.convention.orders(2).tolist() == list(map(int, d.split()))
        assert sorted(db.convention.orders(3)[db.convention.factors(3) < 0]) == flipped_f


@pytest.mark.parametrize(
    ("name", "xx", "xy"),
    [
        ("pyscf", 4 * np.pi / 5, 4 * np.pi / 15),
        ("psi4", 1, 1 / 3),
        ("gaussian", 1, 1),
        ("molden", 1, 1),
        ("trexio", 4 * np.pi / 5, 4 * np.pi / 15),
    ],
)
def test_cartesian_norms(db, name, xx, xy):
    db = db.with_convention(name)
    pure = np.concatenate([db.convention.factors(2), db.convention.factors(0)])
    overlaps = dict(
        zip(map(tuple, db.cartesian.powers(2).tolist()), pure**2 @ db.cartesian.inverse(2) ** 2, strict=True)
    )
    close([overlaps[2, 0, 0], overlaps[1, 1, 0]], [xx, xy])
    assert sorted(db.cartesian.matrix(1).ravel()) == [0] * 6 + [1] * 3


def test_gaussians_cartesian_order(db):
    def words(l):
        return " ".join("x" * t + "y" * u + "z" * v for t, u, v in db.with_convention("gaussian").cartesian.powers(l))

    assert words(3) == "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz"
    assert words(4).startswith("zzzz yzzz yyzz yyyz yyyy xzzz")


def test_scaled_gaunt_values_are_within_a_few_roundings(db, rng):
    racah = db.with_convention("racah").gaunt
    for _ in range(300):
        ls, ms = oracles.allowed(rng, 3, 16)
        ms = oracles.with_even_sines(ms)
        exact = oracles.real_integral(ls, ms) * mp.fprod(mp.sqrt(4 * mp.pi / (2 * l + 1)) for l in ls)
        assert racah.real(*np.ravel([ls, ms], "F")) == pytest.approx(oracles.nearest(exact), rel=8e-16, abs=0)


def atom(lmax, cart=False):
    return gto.M(atom="Ne", basis=[[l, [0.8, 1.0]] for l in range(lmax + 1)], cart=cart)


def test_pyscf_evaluates_the_same_functions(db, rng):
    points, db = rng.normal(size=(20, 3)), db.with_convention("pyscf")
    radial = gto.gto_norm(oracles.labels(7)[0], 0.8) * np.exp(-0.8 * (points**2).sum(axis=1))[:, None]
    close(db.harmonics.solid(points, 7) * radial, atom(7).eval_gto("GTOval_sph", points))
    close(block_diag(*map(db.cartesian.matrix, range(8))), atom(7).cart2sph_coeff())


@pytest.mark.parametrize("cart", [False, True])
def test_molden_files_written_by_pyscf_have_the_converted_coefficients(tmp_path, rng, cart):
    molecule = atom(4, cart)
    orbital = rng.normal(size=(molecule.nao, 1))
    molden.from_mo(molecule, str(tmp_path / "a.molden"), orbital)
    lines = (tmp_path / "a.molden").read_text().splitlines()
    written = [float(line.split()[1]) for line in lines[-molecule.nao :]]
    close(rshdb.convert(orbital, range(5), "pyscf", "molden", axis=0, cartesian=cart)[:, 0], written, 1e-12)


@pytest.mark.parametrize(("name", "reader"), [("gaussian", "fchk"), ("molden", "molden")])
def test_orders_match_iodatas_readers(db, name, reader):
    convention = db.with_convention(name).convention
    for (l, kind), labels in pytest.importorskip(f"iodata.formats.{reader}").CONVENTIONS.items():
        if kind == "p":
            assert [f"{'cs'[m < 0]}{abs(m)}" for m in convention.orders(l).tolist()] == labels
        else:
            assert ["x" * t + "y" * u + "z" * v or "1" for t, u, v in convention.powers(l)] == labels


def test_4pi_matches_pyshtools(db):
    shtools = pytest.importorskip("pyshtools")
    l, m = oracles.labels(12)
    point = rshdb.directions(polar=0.7, azimuth=-2.1)
    for name, theirs in (("4pi", "4pi"), ("sn3d", "schmidt")):
        table = shtools.expand.spharm(12, 0.7, -2.1, normalization=theirs, degrees=False)
        close(db.with_convention(name).harmonics.real(point, 12), table[(m < 0).astype(int), l, abs(m)], 1e-12)


@pytest.mark.parametrize("source", ["standard", "orca", "trexio", "e3nn", OWN])
@pytest.mark.parametrize("target", ALL)
def test_converted_coefficients_give_the_same_function(db, rng, source, target):
    ls, point, (old, new) = [3, 0, 1, 4, 1], rng.normal(size=3), map(db.with_convention, (source, target))
    picks = np.concatenate([np.arange(l * l, (l + 1) ** 2) for l in ls])
    c = rng.normal(size=(2, len(picks), 3, 2)) @ [1, 1j]
    converted = rshdb.convert(c, ls, source, target, axis=1)
    close(basis(new, point, 4)[picks] @ converted, basis(old, point, 4)[picks] @ c, 1e-12)
    cartesian = rshdb.convert(
        old.cartesian.coefficients_to_cartesian(c, ls, 1), ls, source, target, axis=1, cartesian=True
    )
    close(cartesian, new.cartesian.coefficients_to_cartesian(converted, ls, 1), 1e-11)


def test_where_a_convention_is_unknown_rshdb_refuses(db):
    orca, molden_ = db.with_convention("orca"), db.with_convention("molden")
    calls = [
        lambda: orca.harmonics.real([0, 0, 1], 6),
        lambda: orca.gaunt.real(3, 0, 3, 0, 6, 0),
        lambda: orca.gaunt.real([3], 0, 3, 0, 6, 0),
        lambda: orca.gaunt.block(3, 3, 6),
        lambda: orca.gaunt.expand(3, 0, 3, 0),
        lambda: orca.gaunt.sparse(3),
        lambda: orca.gaunt.multiply(np.ones(16), np.ones(16)),
        lambda: orca.gaunt.view(6),
        lambda: orca.generalized_gaunt.real([2, 2, 2, 6], [0] * 4),
        lambda: orca.generalized_gaunt.block([2, 2, 2, 6]),
        lambda: orca.rotations.matrices(np.eye(3), 6),
        lambda: orca.cartesian.matrix(6),
        lambda: molden_.cartesian.matrix(5),
        lambda: rshdb.convert(np.ones(13), [6], "orca", "pyscf"),
        lambda: rshdb.convert(np.ones(21), [5], "pyscf", "molden", cartesian=True),
    ]
    for call in calls:
        with pytest.raises(ValueError, match="not known for"):
            call()
    assert np.isfinite(orca.gaunt.multiply(np.ones(36), np.ones(36), 5)).all()


@pytest.mark.parametrize(
    "rules",
    [
        {"order": "ascnding"},
        {"order": [0, 1, -1]},
        {"order": {1: [0, 1]}},
        {"order": {1: [0, 1, 1]}},
        {"order": {-1: [0]}},
        {"flipped": {1: [2]}},
        {"norm": 0},
        {"norm": {2: np.nan}},
        {"cartesian_order": {2: "xx yy zz xy xz xz"}},
        {"cartesian_norm": {1: 2.0}},
        {"axes": "yxz"},
    ],
)
def test_an_impossible_convention_raises(rules):
    with pytest.raises(ValueError):
        rshdb.Convention("bad", **rules)


def test_names_and_identity(db):
    with pytest.raises(ValueError, match="did you mean 'pyscf'.*quantum-espresso"):
        db.with_convention("pyscff")
    assert pickle.loads(pickle.dumps(OWN)) == OWN
    first, second = (db.with_convention(rshdb.Convention(norm=norm)) for norm in (1, 2))
    close(2 * first.harmonics.real([1, 2, 3], 2), second.harmonics.real([1, 2, 3], 2))
    assert np.shares_memory(first.gaunt.view(2).values, db.gaunt.view(2).values)
