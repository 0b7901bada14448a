"""The parts that are only arrays, the convention and the products, and what the other parts share."""

from functools import cache
from itertools import accumulate

from .._conventions.flat import flatten_defined
from .._database import Database
from .notation import Part, Table

_CHECK = """
def _check(l: int) -> int:
    "0 if this file has the degree, or else the status that refuses it."
    return invalid if l < 0 else past_limit if l > lmax_ else 0
"""
_ENTRIES = """
def _entries(count: float) -> int:
    "A number of entries as a status, which stops at 2^31 - 1."
    return int(min(count, 2147483647.0))
"""


def checks(degree: str, *counts: str) -> list[str]:
    """How a routine that fills arrays begins. If one of its `counts` is zero, it needs no arrays."""
    lines = [f"refusal = _check({degree})"]
    if counts:
        lines += [f"if {' or '.join(f'negative({count})' for count in counts)}:", "    refusal = invalid"]
    lines += ["if refusal < 0:", "    raise refusal"]
    if counts:
        lines += [f"if {' or '.join(f'{count} == 0' for count in counts)}:", "    return 0"]
    return [*lines, "check_arrays()"]


def shared(db: Database, top: int) -> Part:
    flat = flatten_defined(db.convention, top)
    tables = [
        Table("_slots", "Where the convention puts S(l,m), at the index l(l+1)+m.", flat.slots.tolist()),
        Table("_scales", "What the convention multiplies S(l,m) by, at the index l(l+1)+m.", flat.factors.tolist()),
    ]
    return Part(tables, [_CHECK, _ENTRIES])


def convention(db: Database, lmax: int) -> Part:
    orders = [m for l in range(lmax + 1) for m in db.convention.orders(l).tolist()]
    factors = [factor for l in range(lmax + 1) for factor in db.convention.factors(l).tolist()]
    tables = [
        Table(
            "orders",
            "The order m at each position, for the degrees 0 to lmax only: a sine if m < 0, or else a cosine.",
            orders,
        ),
        Table("factors", "What the standard harmonic is multiplied by, at each position.", factors),
    ]
    return Part(tables, [])


def products(db: Database, lmax: int) -> Part:
    """`db.gaunt.sparse(lmax)`, from the scalar lookups, which need no compiler."""
    labels = list(zip(*(label.tolist() for label in db.convention.labels(lmax)), strict=True))
    slots = flatten_defined(db.convention, 2 * lmax).slots

    @cache
    def row(i: int, j: int) -> list[tuple[int, float]]:
        ls, ms, values = db.gaunt.expand(*labels[i], *labels[j])
        return list(zip(slots[ls * (ls + 1) + ms].tolist(), values.tolist(), strict=True))

    rows = [row(min(i, j), max(i, j)) for i in range(len(labels)) for j in range(len(labels))]
    about = (
        "The products as compressed rows. With N functions up to this file's lmax, they are N runs of N rows, and "
        "row j of run i expands the product of the functions i and j. Each row begins at its entry here, and ends "
        "before the next one's."
    )
    columns, values = zip(*(term for terms in rows for term in terms), strict=True)
    tables = [
        Table("product_starts", about, [0, *accumulate(map(len, rows))], positions=True),
        Table(
            "product_columns", "The position of each term's harmonic, which rises in a row.", columns, positions=True
        ),
        Table("product_values", "The coefficient of each term.", values),
    ]
    return Part(tables, [])
