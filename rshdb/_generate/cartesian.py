"""The matrices between Cartesian and pure shells, and their action on one axis of an array."""

from .._arguments import Array
from .._database import Database
from .arrays import checks
from .notation import Part, Table, block, routine, total

UNROLLED = 6  # the last degree in straight-line code

_CARTESIAN, _PURE = "(l + 1) * (l + 2) // 2", "2 * l + 1"
_START = "l * (l + 1) * (l + 2) * (3 * l - 1) // 12"  # of the matrix of degree l

_MATRIX = f"""
def cartesian_matrix(l: int, out: Corner[{_CARTESIAN}, {_PURE}]) -> Status:
    "C, with pure(j) = sum over i of cartesian(i) C(i,j). It has (l+1)(l+2)/2 rows and 2l+1 columns."
"""
_COPY = f"""\
start = {_START}
for i in range({_CARTESIAN}):
    for j in range({_PURE}):
        out[i, j] = _cartesians[start + i * ({_PURE}) + j]
return {_CARTESIAN} * ({_PURE})"""
_ANY_DEGREE = """
def _{name}_any(l: int, inner: Size, a: InRows[{given}, inner], b: OutRows[{made}, inner]):
    "Any degree, from the table."
    for j in range(Size({made})):
        for k in range(inner):
            b[j, k] = 0.0
        for i in range(Size({given})):
            weight = _cartesians[{start} + {entry}]
            if abs(weight) > 0.0:
                for k in range(inner):
                    b[j, k] += weight * a[i, k]
"""
_PUBLIC = """
def {name}(l: int, outer: Size, inner: Size, {source}: InFlat[...], {target}: OutFlat[...]) -> Status:
    "{about} The shell is one axis of each array. inner is the product of the axes that run faster in memory, and \
outer of those that run slower. An array can have up to 2^31 - 1 entries."
"""


def part(db: Database, lmax: int) -> Part:
    matrices = [db.cartesian.matrix(l) for l in range(lmax + 1)]
    values = [value for matrix in matrices for value in matrix.ravel().tolist()]
    routines = [routine(_MATRIX, *checks("l"), _COPY)]
    routines += _transform([matrix.T for matrix in matrices], to_spherical=True)
    routines += _transform(matrices, to_spherical=False)
    return Part([Table("_cartesians", "The matrices C of all degrees in turn, each by rows.", values)], routines)


def _transform(matrices: list[Array], *, to_spherical: bool) -> list[str]:
    """The public routine that applies one of `matrices`, after those that it calls."""
    if to_spherical:
        name, about = "integrals_to_spherical", "Integrals over a Cartesian shell as integrals over the pure one."
        source, target, given, made, entry = "cartesian", "spherical", _CARTESIAN, _PURE, f"int(i) * ({_PURE}) + int(j)"
    else:
        name, about = "coefficients_to_cartesian", "Coefficients of a pure shell as those of the Cartesian one."
        source, target, given, made, entry = "spherical", "cartesian", _PURE, _CARTESIAN, f"int(j) * ({_PURE}) + int(i)"
    routines = [_unrolled(f"_to_{target}_{l}", matrix) for l, matrix in enumerate(matrices[: UNROLLED + 1])]
    arguments = f"inner, {source}[n * given:], {target}[n * made:]"
    cases = [f"if l == {l}:\n    _to_{target}_{l}({arguments})" for l in range(len(routines))]
    if len(matrices) > len(routines):
        routines.append(_ANY_DEGREE.format(name=f"to_{target}", given=given, made=made, start=_START, entry=entry))
        cases.append(f"if l > {UNROLLED}:\n    _to_{target}_any(l, {arguments})")
    body = [f"if float(outer) * float(inner) * float({_CARTESIAN}) > 2147483647.0:", "    raise invalid"]
    body += [f"given = Size({given}) * inner", f"made = Size({made}) * inner", "for n in range(outer):" + block(cases)]
    head = _PUBLIC.format(name=name, about=about, source=source, target=target)
    return [
        *routines,
        routine(head, *checks("l", "outer", "inner"), *body, "return int(outer * made)"),
    ]


def _unrolled(name: str, matrix: Array) -> str:
    head = f"""
    def {name}(inner: Size, a: InRows[{matrix.shape[1]}, inner], b: OutRows[{len(matrix)}, inner]):
        "From {matrix.shape[1]} to {len(matrix)} functions."
    """
    rows = (total(*((weight, f"a[{i}, k]") for i, weight in enumerate(row))) for row in matrix.tolist())
    return routine(head, "for k in range(inner):" + block(f"b[{j}, k] = {row}" for j, row in enumerate(rows)))
