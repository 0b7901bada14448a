"""A sparse matrix applied along one axis of an array."""

import math

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._compute import batches, results
from ..._compute.arrays import OutRows, Rows
from ..._compute.compile import Kernel
from ..._compute.pointers import at
from .sparse import Sparse


@Kernel
def transform(source: Rows, out: OutRows, inner: int, matrix: Sparse) -> None:
    """Each row is an (axis, inner) array, and the CSR matrix maps the source's axis to that of `out`."""
    start, column, weight = at(matrix.starts, 0), at(matrix.columns, 0), at(matrix.weights, 0)
    for row in range(len(out)):
        given, result = at(source, row * source.shape[1]), at(out, row * out.shape[1])
        for i in range(len(matrix.starts) - 1):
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


def apply(matrix: Sparse, array: Array, axis: int, out: Array | None, threads: int) -> Array:
    real, size = check.float_type(array), len(matrix.starts) - 1
    dtype = np.complex128 if array.dtype.kind == "c" else real
    result = results.place(out, (*array.shape[:axis], size, *array.shape[axis + 1 :]), dtype, [array])
    outer = math.prod(array.shape[:axis]) if result.size else 0
    source = np.require(array, dtype, ["C", "A"]).reshape(outer, array.size // max(1, outer)).view(real)
    rows, kernel = result.reshape(outer, result.size // max(1, outer)).view(real), transform[real]

    def work(start: int, stop: int) -> None:
        kernel(source[start:stop], rows[start:stop], rows.shape[1] // size, matrix)

    batches.run(work, [], outer, rows.shape[1], threads)
    return results.deliver(result, out)
