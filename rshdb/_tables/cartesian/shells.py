"""A sparse matrix applied along one axis of an array."""

from ..._compute.compile import Floats, Ints, Kernel, OutRows, Rows
from ..._compute.pointers import at


@Kernel
def transform(source: Rows, out: OutRows, inner: int, starts: Ints, columns: Ints, weights: Floats) -> None:
    """Each row is an (axis, inner) array, and the CSR matrix maps the source's axis to that of `out`."""
    start, column, weight = at(starts, 0), at(columns, 0), at(weights, 0)
    for row in range(len(out)):
        given, result = at(source, row * source.shape[1]), at(out, row * out.shape[1])
        for i in range(len(starts) - 1):
            if inner == 1:
                total = 0.0
                for term in range(start[i], start[i + 1]):
                    total += weight[term] * given[column[term]]
                result[i] = total
                continue
            sums = at(result, i * inner)
            for k in range(inner):
                sums[k] = 0.0
            for term in range(start[i], start[i + 1]):
                factor, terms = weight[term], at(given, column[term] * inner)
                for k in range(inner):
                    sums[k] += factor * terms[k]
