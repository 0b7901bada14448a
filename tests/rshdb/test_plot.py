import numpy as np
import pytest
from matplotlib import image, pyplot

import rshdb
from tests.support import close


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize(("line", "top_is_red"), [("harmonic 1 0", True), ("expansion 0 0 -1e-3 0", False)])
def test_lobes_are_coloured_by_sign(command, tmp_path, line, top_is_red):
    assert command("rshdb", "plot", *line.split(), "-o", tmp_path / "p.png")[0] == 0
    pixels = image.imread(tmp_path / "p.png")
    red, blue = (np.argwhere(sign * (pixels[..., 0] - pixels[..., 2]) > 0.15)[:, 0] for sign in (1, -1))
    assert min(len(red), len(blue)) > 2000 and (red.mean() < blue.mean()) == top_is_red


@pytest.mark.parametrize("table", ["gaunt", "generalized", "dunlap", "cartesian", "wigner"])
def test_sparsity_shows_signs_and_zeros(db, table):
    shown = rshdb.plot.sparsity(table, 2, db=db).axes[0].images[0].get_array()
    assert set(np.unique(shown)) == {-1, 0, 1}
    if table == "gaunt":
        close(shown, np.sign(db.gaunt.sparse(2).toarray().T), 0)


def test_a_rotation_is_drawn_on_the_callers_axes(db):
    turn, (figure, ax) = np.eye(3)[[1, 2, 0]], pyplot.subplots()
    assert rshdb.plot.rotation(turn, 2, db=db.with_convention("pyscf"), ax=ax) is figure
    close(ax.images[0].get_array().data[1:4, 1:4], turn)


def test_reprs_say_what_is_there(db):
    assert "core@1" in repr(db) and "gaunt 16" in repr(db) and "'standard'" in repr(db)
    assert all(word in repr(db.with_convention("psi4").gaunt) for word in ("limit 16", "'psi4'", "expand"))
