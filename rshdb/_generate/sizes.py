"""How large a file would be, from its counts of constants, before any of them is computed."""

from collections.abc import Sequence

from . import rotations

LARGEST = 16 * 10**6  # bytes. Compilers take seconds for this much, and a store serves larger tables better.


def estimate(part: str, lmax: int) -> int:
    """Bytes, to within a factor of two wherever it matters."""
    n = lmax + 1
    return {
        "convention": 20 * n**2,
        "harmonics": 60 * n**2,
        "rotations": 60 * n**2,
        "cartesian": 3 * n**4,
        "gaunt": 3 * n**5,
        "products": 22 * n**5,
    }[part]


def _fits(parts: Sequence[str], lmax: int, room: int) -> bool:
    return sum(estimate(part, lmax) for part in parts) <= room and (
        "rotations" not in parts or lmax <= rotations.LARGEST
    )


def check(parts: tuple[str, ...], lmax: int) -> None:
    """Refuse a file that is too large, or a degree at which a routine would lose its accuracy."""
    sizes = {part: estimate(part, lmax) for part in parts}
    if (size := sum(sizes.values())) > LARGEST:
        small = ",".join(part for part in parts if _fits([part], lmax, LARGEST // 6))
        fitting = max(l for l in range(min(lmax, 1000)) if _fits(parts, l, LARGEST))
        raise ValueError(
            f"to lmax {lmax} the file would take about {size // 10**6:,} MB, mostly for "
            f"{max(sizes, key=sizes.__getitem__)}, and the limit is {LARGEST // 10**6} MB. Keep to lmax {fitting}"
            f"{f', ask for only {small}' * bool(small)}, or use a store."
        )
    if not _fits(parts, lmax, LARGEST):
        raise ValueError(
            f"generated rotations keep their accuracy up to lmax {rotations.LARGEST}, not {lmax}; "
            "lower it, or leave them out"
        )
