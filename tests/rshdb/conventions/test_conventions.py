import numpy as np
import pytest
from pyscf import gto
from pyscf.tools import molden
from scipy.linalg import block_diag

import rshdb
from tests import oracles
from tests.oracles import mp
from tests.support import close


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
        ("nwchem", 1, 1 / 3),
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
