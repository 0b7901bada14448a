"""The figures of docs/performance.md: for each job, the range of its rows against the strongest peer."""

import re
from typing import NamedTuple

# The job, its peer, and patterns for the titles of its sections and for its rows.
JOBS = [
    ("⟨i|V|j⟩ for one V, C and Fortran, lmax 3–10", "your own sparse arrays", "Generated ⟨", "to_matrix"),
    ("the same in numba", "your own sparse arrays", "All of ⟨", "to_matrix`, lmax (3|6|10)$"),
    ("the same term by term, `jit.gaunt_terms`", "your own sparse arrays", "All of ⟨", "terms`, lmax (3|6|10)$"),
    ("single lookups, `jit.gaunt`, lmax 3–10", "your own dense array", "Single lookups", ""),
    ("`to_matrix`, `from_matrix`, 512 radii, lmax 3–10", "SciPy or BLAS", "Matrices at many", "512 rows"),
    ("`multiply`, 10,000 pairs, lmax 2–16", "BLAS on a grid", "Products of", "pairs"),
    ("`multiply`, one pair, lmax 16–32", "SHTns", "One product", "lmax (16|32),"),
    ("harmonics and gradients, arrays, lmax 2–32", "sphericart", "Harmonics.* into reused", "^lmax"),
    ("the same at one point, C and Fortran, lmax 2–10", "sphericart in C", "Generated harmonics", r"lmax (\d|10)$"),
    ("the same at one point, numba, lmax 2–16", "sphericart in C", "One point at a time", ""),
    ("`synthesize`, `project`, lmax 10", "sphericart and BLAS", "Sums over", ""),
    ("rotation matrices, batches, lmax 4–64", "spherical", "All rotation", r"lmax (4|8|16|64), batch of (?!1$)"),
    ("`rotate`, a rotation for each row, lmax 8–64", "ducc0", "Turning coefficients", ""),
    ("`rotate`, one row, lmax 8–128", "SHTns or ducc0", "Turning one row", ""),
    ("`rotate`, 200,000 rows, one rotation", "BLAS", "One rotation for", "200,000"),
    ("`integrals_to_spherical`, 980 functions", "BLAS", "Cartesian to spherical", ""),
    ("four-fold integrals, arrays", "a Lebedev sum in NumPy", "Integrals of four", "^4 factors"),
    ("two-centre overlaps, l = 2–6", "PySCF", "Overlaps of", r"\([d-i] [d-i]\), [\d,]{5,} "),
    ("three- and four-centre overlaps", "PySCF", "Overlaps of", r"\(\w \w \w"),
]


class Range(NamedTuple):
    job: str
    peer: str
    low: float
    high: float

    @property
    def text(self):
        return " to ".join(dict.fromkeys(f"{float(f'{ratio:.2g}'):g}" for ratio in (self.low, self.high)))


def ranges(rows, complete):
    found = []
    for job, peer, section, pattern in JOBS:
        ratios = [row.ratio for row in rows if re.match(section, row.section) and re.search(pattern, row.job)]
        assert ratios or not complete, f"no row serves the job {job}"
        if ratios:
            found.append(Range(job, peer, min(ratios), max(ratios)))
    return found


def show(found):
    print("\n### Summary\n\n| job | strongest peer | times as fast |\n| --- | --- | --- |")
    for each in found:
        print("|", each.job.replace("|", r"\|"), "|", each.peer, "|", each.text, "|")


def plot(found, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 0.8 + 0.22 * len(found)), layout="constrained")
    axes = figure.subplots()
    axes.axvline(1, color="0.3", linewidth=1)
    for y, each in enumerate(found):
        colour = "#2b6cb0" if each.low * each.high > 1 else "#c05621"
        axes.plot([each.low, each.high], [y, y], "o-", color=colour, linewidth=4, markersize=3.5)
        axes.text(1.15 * max(each.high, 1), y, each.peer, va="center", fontsize=8, color="0.35")
    axes.set_yticks(range(len(found)), [each.job.replace("`", "") for each in found], fontsize=8)
    axes.set(xscale="log", xlabel="times as fast as the peer, over the cases measured", ylim=(len(found) - 0.4, -0.6))
    axes.set_xlim(right=12 * max(each.high for each in found))
    axes.xaxis.set_major_formatter("{x:g}")
    figure.savefig(path, dpi=110)
