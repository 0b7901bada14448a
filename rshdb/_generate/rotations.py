"""Rotation matrices: the public routines, and the recurrence that serves high degrees. `wigner` has the formulas."""

from .._conventions import shells
from .._database import Database
from . import wigner
from .arrays import checks
from .notation import Part, routine

UNROLLED = 8  # the last degree in straight-line code
LARGEST = 64  # rounding errors grow as l², and this keeps them below 1e-12
TOLERANCE = 1e-3  # as in db.rotations

_DEFECT = """
def _defect(r: In[3, 3]) -> float:
    "The sum of the magnitudes of the entries of R R^T - 1, on and above the diagonal."
    return {}
""".format(
    " + ".join(
        f"abs({' + '.join(f'r[{i}, {k}] * r[{j}, {k}]' for k in range(3))}{' - 1.0' * (i == j)})"
        for i in range(3)
        for j in range(i, 3)
    )
)
_NEAREST = """
def _nearest(rotation: In[3, 3], steps: int, r: Out[3, 3]):
    "Towards the nearest orthogonal matrix, by Newton's steps R - (R R^T - 1) R / 2."
    e: Local[3, 3]
    for i in range(3):
        r[i, 0] = rotation[i, 0]
        r[i, 1] = rotation[i, 1]
        r[i, 2] = rotation[i, 2]
    for step in range(steps):
        for i in range(3):
            for j in range(3):
                e[i, j] = 0.5 * (r[i, 0] * r[j, 0] + r[i, 1] * r[j, 1] + r[i, 2] * r[j, 2] - (1.0 if i == j else 0.0))
        for j in range(3):
            x = r[0, j]
            y = r[1, j]
            z = r[2, j]
            for i in range(3):
                r[i, j] = r[i, j] - (e[i, 0] * x + e[i, 1] * y + e[i, 2] * z)
"""
_BEGIN = """
def _begin(r: In[3, 3], waves: OutRows[3, 8]):
    "A wave is four complex numbers: their real parts, and then their imaginary parts. That of the orders m >= n is \
(A, B, conj A, B)^n (U, U, V, V)^(m-n), where A = (1 + cos beta) exp i(alpha + gamma), B = (cos beta - 1) \
exp i(alpha - gamma), U = sin beta exp i alpha, and V is the U of the transpose. These are the first three."
    waves[0, 0] = waves[0, 1] = waves[0, 2] = waves[0, 3] = 1.0
    waves[0, 4] = waves[0, 5] = waves[0, 6] = waves[0, 7] = 0.0
    waves[1, 0] = waves[1, 1] = r[{x}, {z}]
    waves[1, 2] = waves[1, 3] = r[{z}, {x}]
    waves[1, 4] = waves[1, 5] = r[{y}, {z}]
    waves[1, 6] = waves[1, 7] = r[{z}, {y}]
    waves[2, 0] = waves[2, 2] = r[{x}, {x}] + r[{y}, {y}]
    waves[2, 1] = waves[2, 3] = r[{x}, {x}] - r[{y}, {y}]
    waves[2, 4] = r[{y}, {x}] - r[{x}, {y}]
    waves[2, 6] = r[{x}, {y}] - r[{y}, {x}]
    waves[2, 5] = waves[2, 7] = r[{y}, {x}] + r[{x}, {y}]
"""
_TIMES = """
def _times(a: In[8], b: In[8], c: Out[8]):
    "The product of two waves."
    for k in range(4):
        c[k] = a[k] * b[k] - a[k + 4] * b[k + 4]
        c[k + 4] = a[k] * b[k + 4] + a[k + 4] * b[k]
"""
_RECURRENCE = """
def _jacobi(first: int, last: int, z: float, parity: float, waves: InRows[3, 8], {layout}out: CornerFlat[...]):
    "The matrices of the degrees first to last. The waves' factors p and q are Jacobi polynomials, which recur in l."
    edge: Local[{room}, 8]
    column: Local[{room}, 8]
    _times(waves[0], waves[0], edge[0])
    for n in range(last + 1):
        _times(waves[2], edge[n], edge[n + 1])
        _times(waves[0], edge[n], column[n])
        for m in range(n, last + 1):
            _times(waves[1], column[m], column[m + 1])
            p = _seeds[m * (m + 1) // 2 + n]
            q = p
            p_below = 0.0
            q_below = 0.0
            root_below = 0.0
            for l in range(m, last + 1):
                if l > m:
                    root = _roots[l * (l + 1) // 2 + m] * _roots[l * (l + 1) // 2 + n]
                    shift = parity * float(m * n) / float(max(l * (l - 1), 1))
                    p_raised = (float(2 * l - 1) * (z - shift) * p - root_below * p_below) / root
                    q_raised = (float(2 * l - 1) * (z + shift) * q - root_below * q_below) / root
                    p_below = p
                    q_below = q
                    p = p_raised
                    q = q_raised
                    root_below = root
                if l >= first:
                    _place(l, m, n, p, q, column[m], {target})
"""
_TURN = """
def _turn(first: int, last: int, rotation: In[3, 3], defect: float, {layout}out: CornerFlat[...]):
    "The matrices of the degrees first to last."
    r: Local[3, 3]
    waves: Local[{room}, 8]
    determinant = {determinant}
    parity = -1.0 if determinant < 0.0 else 1.0
    # Low degrees do not feel a defect of a few roundings.
    _nearest(rotation, 3 if defect > 4e-15 or last > {top} else 0, r)
    _begin(r, waves)
    z = r[{z}, {z}]
"""


def part(db: Database, lmax: int, *, stacked: bool) -> Part:
    """The matrices of all degrees lie one after another, or else are `stacked` in an array with three indices."""
    top, (x, y, z) = min(lmax, UNROLLED), shells.axes(db.convention)
    layout = "stride: int, layer: int, " * stacked
    start = "(l - first) * layer" if stacked else "(l * (4 * l * l - 1) - first * (4 * first * first - 1)) // 3"
    target = f"{'stride' if stacked else '2 * l + 1'}, out[{start}:]"
    routines = [_DEFECT, _NEAREST, _BEGIN.format(x=x, y=y, z=z), _TIMES]
    routines += [wigner.degree(db.convention, l) for l in range(top + 1)]
    routines += [wigner.place(), _RECURRENCE.format(layout=layout, room=lmax + 2, target=target)]
    minors = (
        f"rotation[0, {i}] * (rotation[1, {j}] * rotation[2, {k}] - rotation[1, {k}] * rotation[2, {j}])"
        for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1))
    )
    room = max(3, (top + 1) * (top + 2) // 2)
    head = _TURN.format(layout=layout, room=room, determinant=" + ".join(minors), top=top, z=z)
    high = [
        f"if last > {top}:",
        f"    _jacobi(first, last, z, parity, waves, {'stride, layer, ' * stacked}out)",
        "    return",
    ]
    routines.append(routine(head, *high * (lmax > top), *(line for l in range(top + 1) for line in _step(l, stacked))))
    return Part(wigner.tables(db.convention, lmax), [*routines, *_public(stacked)])


def _step(l: int, stacked: bool) -> list[str]:
    """Add the waves of m = l, at the indices m(m+1)/2+n, and write the matrix if it is wanted."""
    lines, row = [f"if last == {l - 1}:", "    return"] * (l > 0), l * (l + 1) // 2
    if l > 1:
        lines += [f"for n in range({l}):", f"    _times(waves[1], waves[n + {row - l}], waves[n + {row}])"]
        lines.append(f"_times(waves[2], waves[{row - 1}], waves[{row + l}])")
    start = f"{l} * layer" if stacked else l * (4 * l * l - 1) // 3
    target = f"{'stride' if stacked else 2 * l + 1}, out[(0 if first == last else {start}):]" if l else "1, out"
    return [*lines, f"if first <= {l}:", f"    _degree_{l}(z, parity, waves, {target})"]


def _public(stacked: bool) -> list[str]:
    accept = ["defect = _defect(rotation)", f"if not defect <= {TOLERANCE}:", "    raise invalid"]
    one = f"""
    def rotation_matrix(rotation: In[3, 3], l: int, out: Corner[2 * l + 1, 2 * l + 1]) -> Status:
        "D with S(R r) = D S(r) for the column S of degree l. R is orthogonal, proper or improper; if the magnitudes \
in R R^T - 1, on and above the diagonal, sum to {TOLERANCE} or less, it counts as the nearest such matrix."
    """
    size = "(lmax + 1) * (2 * lmax + 1) * (2 * lmax + 3) // 3"
    shape = "2 * lmax + 1, 2 * lmax + 1, lmax + 1" if stacked else size
    where = "The last index counts the degrees." if stacked else "That of degree l starts at out[l(4l^2-1)/3]."
    every = f"""
    def rotation_matrices(rotation: In[3, 3], lmax: int, out: Corner[{shape}]) -> Status:
        "The same for the degrees 0 to lmax. {where}"
    """
    call = "_turn({}, rotation, defect, " + "leading(out), layer(out), " * stacked + "out)"
    return [
        routine(one, *checks("l"), *accept, call.format("l, l"), "return (2 * l + 1) * (2 * l + 1)"),
        routine(every, *checks("lmax"), *accept, call.format("0, lmax"), f"return {size}"),
    ]
