"""Gaunt values, and the matrices that they make of an expansion.

A pair is the cosine and the sine of one degree and one order a ≥ 0, and has the number l(l+1)/2 + a. The four products
of the pairs (l1,a) and (l2,b) need only two runs of values: those of the orders a+b and |a-b|, for l = l1+l2,
l1+l2-2, and so on. With P and Q for the sums over these runs, against the cosines (c) or sines (s) of an expansion,

    cos cos = Pc + Qc        sin sin = Qc - Pc        sin cos = Ps ± Qs        cos sin = Ps ∓ Qs        ± is that of a-b

If a or b is 0 there is no second run. So a whole matrix takes an eighth of the values that its rows would.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import NamedTuple

from .._database import Database
from .arrays import checks
from .notation import Part, Table, routine, total

UNROLLED = 4  # the last degree in straight-line code

_SIZE, _LONG = "(lmax + 1) * (lmax + 1)", "(2 * lmax + 1) * (2 * lmax + 1)"

_LOOKUP = """
def _stored(l1: int, a: int, l2: int, b: int, l3: int, c: int) -> float:
    "The integral of three standard cosines. The first two degrees are within the table."
    u = l1 * (l1 + 1) // 2 + a
    v = l2 * (l2 + 1) // 2 + b
    run = max(u, v) * (max(u, v) + 1) + 2 * min(u, v) + (0 if c == a + b else 1)
    if (c != a + b and c != abs(a - b)) or l3 > l1 + l2 or (l1 + l2 + l3) % 2 == 1:
        return 0.0
    k = _runs[run] + (l1 + l2 - l3) // 2
    if k >= _runs[run + 1]:
        return 0.0
    return _gaunts[k]
"""
_GAUNT = """
def gaunt(l1: int, m1: int, l2: int, m2: int, l3: int, m3: int) -> float:
    "The integral of three harmonics over the sphere. Two degrees may reach this file's lmax, and one twice that. \
Past them, or for an impossible harmonic, the result is NaN."
    top = max(l1, max(l2, l3))
    bottom = min(l1, min(l2, l3))
    if bottom < 0 or top > 2 * lmax_:
        return nan
    if l1 + l2 + l3 - top - bottom > lmax_:
        return nan
    if m1 < -l1 or m1 > l1 or m2 < -l2 or m2 > l2 or m3 < -l3 or m3 > l3:
        return nan
    sines = (1 if m1 < 0 else 0) + (1 if m2 < 0 else 0) + (1 if m3 < 0 else 0)
    a = abs(m1)
    b = abs(m2)
    c = abs(m3)
    g = 0.0
    if l3 == top:
        g = _stored(l1, a, l2, b, l3, c)
    elif l2 == top:
        g = _stored(l1, a, l3, c, l2, b)
    else:
        g = _stored(l2, b, l3, c, l1, a)
    if sines % 2 == 1 or abs(g) <= 0.0:
        return 0.0
    # Only sin a sin b cos(a+b) has the other sign.
    if sines == 2 and m1 + m2 + m3 == 0:
        g = -g
    weight = _scales[l1 * (l1 + 1) + m1] * _scales[l2 * (l2 + 1) + m2]
    weight = weight * _scales[l3 * (l3 + 1) + m3]
    return weight * g
"""

# The loops over two pairs. `v` has the standard cosine and sine of the order m and the degree l at [m(2lmax+1)+l].
_PAIRS = """
    for l1 in range({first}, lmax + 1):
        for a in range(l1 + 1):
            u = l1 * (l1 + 1) // 2 + a
            run = u * (u + 1)
            i = _slots[l1 * (l1 + 1) + a]
            i_sine = _slots[l1 * (l1 + 1) - a]
            f = _scales[l1 * (l1 + 1) + a]
            f_sine = _scales[l1 * (l1 + 1) - a]{zero_a}
            for l2 in range(l1 + 1):
                for b in range((l2 if l2 < l1 else a) + 1):
                    j = _slots[l2 * (l2 + 1) + b]
                    j_sine = _slots[l2 * (l2 + 1) - b]
                    g = _scales[l2 * (l2 + 1) + b]
                    g_sine = _scales[l2 * (l2 + 1) - b]{zero_b}
                    high = (a + b) * (2 * lmax + 1) + l1 + l2
                    low = abs(a - b) * (2 * lmax + 1) + l1 + l2
                    side = -1.0 if a < b else 1.0{body}
                    run += 2"""
_TO_MATRIX = (
    """
def _to_matrix_high(lmax: int, c: In[{long}], stride: int, out: Corner[{size}, {size}]):
    "The entries in which a degree is {first} or more. Each pair of a cosine and a sine meets each other pair once."
    v: Local[{room}, 2]
    for l in range(2 * lmax + 1):
        for m in range(l + 1):
            n = l * (l + 1)
            v[m * (2 * lmax + 1) + l, 0] = _scales[n + m] * c[_slots[n + m]]
            v[m * (2 * lmax + 1) + l, 1] = _scales[n - m] * c[_slots[n - m]] if m > 0 else 0.0""",
    """
                    pc = 0.0
                    ps = 0.0
                    qc = 0.0
                    qs = 0.0
                    for k in range(_runs[run], _runs[run + 1]):
                        pc += _gaunts[k] * v[high, 0]
                        ps += _gaunts[k] * v[high, 1]
                        high = high - 2
                    for k in range(_runs[run + 1], _runs[run + 2]):
                        qc += _gaunts[k] * v[low, 0]
                        qs += _gaunts[k] * v[low, 1]
                        low = low - 2
                    # Where an order is 0, the cosine overwrites the sine.
                    out[i_sine, j_sine] = out[j_sine, i_sine] = f_sine * g_sine * (qc - pc)
                    out[i_sine, j] = out[j, i_sine] = f_sine * g * (ps + side * qs)
                    out[i, j_sine] = out[j_sine, i] = f * g_sine * (ps - side * qs)
                    out[i, j] = out[j, i] = f * g * (pc + qc)""",
    "",
)
_FROM_MATRIX = (
    """
def _from_matrix_high(lmax: int, stride: int, matrix: InCorner[{size}, {size}], c: Corner[{long}]):
    "Add the products in which a degree is {first} or more, by pairs of a cosine and a sine."
    v: Local[{room}, 2]
    for k in range({long}):
        v[k, 0] = v[k, 1] = 0.0
    for k in range({reached}, {long}):
        c[k] = 0.0""",
    """
                    half = 0.5 if i == j else 1.0
                    cc = half * f * g * (matrix[i, j] + matrix[j, i])
                    cs = half * f * g_sine * (matrix[i, j_sine] + matrix[j_sine, i])
                    sc = half * f_sine * g * (matrix[i_sine, j] + matrix[j, i_sine])
                    ss = half * f_sine * g_sine * (matrix[i_sine, j_sine] + matrix[j_sine, i_sine])
                    for k in range(_runs[run], _runs[run + 1]):
                        v[high, 0] += _gaunts[k] * (cc - ss)
                        v[high, 1] += _gaunts[k] * (sc + cs)
                        high = high - 2
                    for k in range(_runs[run + 1], _runs[run + 2]):
                        v[low, 0] += _gaunts[k] * (cc + ss)
                        v[low, 1] += _gaunts[k] * (side * (sc - cs))
                        low = low - 2""",
    """
    for l in range(2 * lmax + 1):
        for m in range(-l, l + 1):
            n = l * (l + 1) + m
            c[_slots[n]] += v[abs(m) * (2 * lmax + 1) + l, 1 if m < 0 else 0] / _scales[n]""",
)


def part(db: Database, lmax: int, *, strided: bool) -> Part:
    """With `strided`, a caller's matrix can be larger than needed."""
    top, standard = min(lmax, UNROLLED), db.with_convention("standard").gaunt
    pairs = [(l, m) for l in range(lmax + 1) for m in range(l + 1)]
    runs = [
        [standard.real(l1, a, l2, b, l, c) for l in range(l1 + l2, max(l1 - l2, c) - 1, -2) if wanted]
        for u, (l1, a) in enumerate(pairs)
        for l2, b in pairs[: u + 1]
        for c, wanted in ((a + b, True), (abs(a - b), a and b))
    ]
    about = (
        "Where the runs begin in the next table. With u = l1(l1+1)/2+a >= v = l2(l2+1)/2+b, run u(u+1)+2v has the "
        "order a+b, and the next has |a-b|, or is empty if a or b is 0."
    )
    tables = [
        Table("_runs", about, [0, *accumulate(map(len, runs))]),
        Table(
            "_gaunts", "Integrals of three standard cosines. A run has the degrees l1+l2, l1+l2-2, ...", [*chain(*runs)]
        ),
    ]
    routines = [_LOOKUP, _GAUNT]
    routines += [describe(db, l) for describe in (_to_matrix, _from_matrix) for l in range(top + 1)]
    sizes = {"size": _SIZE, "long": _LONG, "first": top + 1, "reached": (2 * top + 1) ** 2, "room": (2 * lmax + 1) ** 2}
    for (head, body, tail), zero in ((_TO_MATRIX, ""), (_FROM_MATRIX, " if {} > 0 else 0.0")):
        loops = _PAIRS.format(first=top + 1, body=body, zero_a=zero.format("a"), zero_b=zero.format("b"))
        routines.append(head.format(**sizes) + loops + tail)
    return Part(tables, [*routines, *_public(lmax, top, "leading({})" if strided else _SIZE)])


def _public(lmax: int, top: int, stride: str) -> list[str]:
    to_matrix = f"""
    def to_matrix(lmax: int, coefficients: In[{_LONG}], out: Corner[{_SIZE}, {_SIZE}]) -> Status:
        "The integrals of S(i) V S(j) for the N = (lmax+1)^2 functions. V is the expansion with these coefficients, \
which reach the degree 2 lmax."
    """
    from_matrix = f"""
    def from_matrix(lmax: int, matrix: In[{_SIZE}, {_SIZE}], coefficients: Out[{_LONG}]) -> Status:
        "The coefficients, to the degree 2 lmax, of the sum of M(i,j) S(i) S(j). M need not be symmetric."
    """

    def calls(name: str, arguments: str) -> Iterator[str]:
        yield f"_{name}_0({arguments})"
        yield from (f"if lmax >= {l}:\n    _{name}_{l}({arguments})" for l in range(1, top + 1))
        yield from [f"if lmax > {top}:\n    _{name}_high(lmax, {arguments})"] * (lmax > top)

    forth = [f"width = {stride.format('out')}", *calls("to_matrix", "coefficients, width, out")]
    back = [f"width = {stride.format('matrix')}", *calls("from_matrix", "width, matrix, coefficients")]
    return [
        routine(to_matrix, *checks("lmax"), *forth, f"return {_SIZE} * {_SIZE}"),
        routine(from_matrix, *checks("lmax"), *back, f"return {_LONG}"),
    ]


class _Term(NamedTuple):
    position: int
    integral: float
    coefficient: float


def _entries(db: Database, l: int) -> Iterator[tuple[int, int, list[_Term]]]:
    """Positions i ≥ j with i of degree l, and the terms of their product."""
    labels = list(zip(*(label.tolist() for label in db.convention.labels(l)), strict=True))
    for i, (l1, m1) in enumerate(labels[l * l :], l * l):
        for j, (l2, m2) in enumerate(labels[: i + 1]):
            terms = zip(*(column.tolist() for column in db.gaunt.expand(l1, m1, l2, m2)), strict=True)
            yield i, j, [_Term(db.convention.index(k, m), db.gaunt.real(l1, m1, l2, m2, k, m), c) for k, m, c in terms]


def _to_matrix(db: Database, l: int) -> str:
    head = f"""
    def _to_matrix_{l}(c: In[{(2 * l + 1) ** 2}], stride: int, out: Corner[{(l + 1) ** 2}, {(l + 1) ** 2}]):
        "The entries whose higher degree is {l}."
    """
    lines = (
        f"out[{i}, {j}] = "
        + f"out[{j}, {i}] = " * (i != j)
        + total(*((term.integral, f"c[{term.position}]") for term in terms))
        for i, j, terms in _entries(db, l)
    )
    return routine(head, *lines)


def _from_matrix(db: Database, l: int) -> str:
    head = f"""
    def _from_matrix_{l}(stride: int, matrix: InCorner[{(l + 1) ** 2}, {(l + 1) ** 2}], c: Corner[{(2 * l + 1) ** 2}]):
        "Add the products whose higher degree is {l}. They are the first to reach the degree {max(2 * l - 1, 0)}."
    """
    lines, sums = [], defaultdict(list)
    for i, j, terms in _entries(db, l):
        lines.append(f"m{i}_{j} = matrix[{i}, {j}]" + f" + matrix[{j}, {i}]" * (i != j))
        for term in terms:
            sums[term.position].append((term.coefficient, f"m{i}_{j}"))
    lines += [f"c[{k}] {'+=' if l and k < (2 * l - 1) ** 2 else '='} {total(*sums[k])}" for k in sorted(sums)]
    return routine(head, *lines)
