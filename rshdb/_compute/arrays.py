"""The annotations from which a kernel's one signature is read. This module does not import numba."""

from typing import Annotated, TypeAlias

from .._arguments import Array

# An annotation gives the element type, the number of axes, the layout, and whether the kernel only reads.
# "real" stands for the float32 or float64 that a kernel is compiled for.
Floats: TypeAlias = Annotated[Array, "float64", 1, "C", True]
Floats2: TypeAlias = Annotated[Array, "float64", 2, "C", True]
Floats3: TypeAlias = Annotated[Array, "float64", 3, "C", True]
Ints: TypeAlias = Annotated[Array, "int64", 1, "C", True]
Ints2: TypeAlias = Annotated[Array, "int64", 2, "C", True]
Ints3: TypeAlias = Annotated[Array, "int64", 3, "C", True]
Ints4: TypeAlias = Annotated[Array, "int64", 4, "C", True]
Int32s: TypeAlias = Annotated[Array, "int32", 1, "C", True]
Int32s2: TypeAlias = Annotated[Array, "int32", 2, "C", True]
Bytes: TypeAlias = Annotated[Array, "int8", 1, "C", True]
StridedInts: TypeAlias = Annotated[Array, "int64", 1, "A", True]
Rows: TypeAlias = Annotated[Array, "real", 2, "C", True]
OutRows: TypeAlias = Annotated[Array, "real", 2, "C", False]
OutReals: TypeAlias = Annotated[Array, "real", 1, "C", False]
OutFloats: TypeAlias = Annotated[Array, "float64", 1, "C", False]
OutInts: TypeAlias = Annotated[Array, "int64", 1, "C", False]
OutInt32s: TypeAlias = Annotated[Array, "int32", 1, "C", False]
OutInt8s: TypeAlias = Annotated[Array, "int8", 1, "C", False]
OutBytes: TypeAlias = Annotated[Array, "uint8", 1, "C", False]
