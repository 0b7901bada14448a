"""How large a file would be, from its counts of constants, before any of them is computed."""

from . import rotations

LARGEST = 16 * 10**6  # bytes. Compilers take seconds for this much, and a store serves larger tables better.


def estimate(part: str, lmax: int) -> int:
    """Bytes, to within a factor of two wherever it matters."""
    n = lmax + 1
    return {
        "convention": 20 * n**2,
        "harmonics": 60 * n**2,
        "rotations": 40 * n**2,
        "cartesian": 2 * n**4,
        "gaunt": 2 * n**5,
        "products": 15 * n**5,
    }[part]


def check(parts: tuple[str, ...], lmax: int) -> None:
    """Refuse a file that is too large, or a degree at which a routine would lose its accuracy."""
    sizes = {part: estimate(part, lmax) for part in parts}
    if (size := sum(sizes.values())) > LARGEST:
        small = ",".join(part for part in parts if sizes[part] < LARGEST // 6)
        fitting = max(l for l in range(min(lmax, 1000)) if sum(estimate(part, l) for part in parts) <= LARGEST)
        raise ValueError(
            f"to lmax {lmax} the file would take about {size // 10**6:,} MB, mostly for "
            f"{max(sizes, key=sizes.__getitem__)}, and the limit is {LARGEST // 10**6} MB. Keep to lmax {fitting}"
            f"{f', ask for only {small}' * bool(small)}, or use a store."
        )
    if "rotations" in parts and lmax > rotations.LARGEST:
        raise ValueError(
            f"generated rotations keep their accuracy up to lmax {rotations.LARGEST}, not {lmax}; "
            "lower it, or leave them out"
        )
