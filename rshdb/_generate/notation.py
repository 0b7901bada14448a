"""The notation in which routines are described: a small part of Python, which is parsed and never run.

    def scaled(n: int, x: float, values: Out[n + 1]) -> Status:
        "What it does."
        if n < 0:
            raise invalid
        check_arrays()
        # A comment.
        for i in range(n + 1):
            values[i] = x * _weights[i]
        return n + 1

Names get the file's prefix, and those that start with an underscore are private. Indices start at 0, and `//` is only
for numbers that are not negative. Scalars are `int`, `float` or `Size`, and locals take the type of their first value.

    In, Out           arrays with the same indices in both languages
    InCorner, Corner  the same, for the top left corner of what can be a larger array, whose rest is left alone
    InRows, OutRows   arrays with the same layout in both, so that Fortran's indices are reversed; `a[i]` is a row
    InFlat, OutFlat   arrays of any rank, taken as a row, and so is CornerFlat; `a[i:]` is the rest of one
    name: Local[n]    an array on the stack, which is laid out as rows

A routine that has an argument `stride` takes it as the leading dimension of its corner. In Fortran, whose arrays can
be larger than needed, `leading(a)` is that dimension and `layer(a)` the product of the first two.
`negative(n)` tests a Size. `lmax_` is the file's own limit. A routine marked `@apart` is not to be inlined.
"""

import ast
import re
from collections.abc import Iterable, Sequence
from textwrap import dedent, indent
from typing import NamedTuple


class Table(NamedTuple):
    """A constant array."""

    name: str
    about: str
    values: Sequence[int] | Sequence[float]
    positions: bool = False  # whether Fortran's users need the values counted from 1


class Part(NamedTuple):
    """Tables, and the text of routines, each after those that it calls."""

    tables: list[Table]
    routines: list[str]


class Variable(NamedTuple):
    kind: str  # a scalar's type, or a kind of array
    shape: tuple[ast.expr, ...] = ()

    @classmethod
    def of(cls, annotation: ast.expr | None) -> "Variable":
        if isinstance(annotation, ast.Subscript):
            return cls(ast.unparse(annotation.value), tuple(items(annotation.slice)))
        return cls(ast.unparse(annotation) if annotation else "")

    @property
    def by_rows(self) -> bool:
        return self.kind in ("InRows", "OutRows", "Local")

    @property
    def written(self) -> bool:
        return self.kind.startswith(("Out", "Corner"))


def items(node: ast.expr) -> list[ast.expr]:
    return node.elts if isinstance(node, ast.Tuple) else [node]


def block(lines: Iterable[str], depth: int = 1) -> str:
    return "\n" + indent("\n".join(lines), "    " * depth)


def routine(head: str, *lines: str) -> str:
    """`head` is a description's text as far as it is fixed, and `lines` go on with its body."""
    return dedent(head).strip() + block(lines)


def product(*factors: float | str) -> tuple[float, str]:
    """A term of `total`: the numbers among `factors` multiplied together, and the names."""
    weight = 1.0
    for factor in factors:
        weight *= 1.0 if isinstance(factor, str) else factor
    return weight, " * ".join(factor for factor in factors if isinstance(factor, str))


def total(*terms: tuple[float, str]) -> str:
    """A sum of weights times expressions, without zeros and factors of one."""
    text = ""
    for weight, name in terms:
        if weight:
            size = repr(float(abs(weight)))
            text += (" - " if weight < 0 else " + ") + (
                name if name and size == "1.0" else f"{size} * {name}".rstrip(" *")
            )
    return "0.0" if not text else text[3:] if text[1] == "+" else "-" + text[3:]


def scaled(weight: float, expression: str) -> str:
    """A sum or a product, times a number."""
    if weight == 1 or expression == "0.0":
        return expression
    return total((weight, f"({expression})" if re.search(r"^-| [-+] ", expression) else expression))


def horner(coefficients: Sequence[float], variable: str) -> str:
    """A polynomial from its coefficients, the highest first."""
    text = total((coefficients[0], ""))
    for n, coefficient in enumerate(coefficients[1:]):
        text = total((1, f"({text}) * {variable}") if n else (coefficients[0], variable), (coefficient, ""))
    return text


def names_read(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)}


def parse(text: str) -> ast.FunctionDef:
    """One routine. Comments become strings, and scalars that nothing reads are dropped."""
    text = re.sub(r"(?m)^( *)# (.*)$", lambda match: match[1] + repr(match[2]), dedent(text))
    (function,) = ast.parse(text).body
    assert isinstance(function, ast.FunctionDef)
    needed: set[str] = set()
    kept = []
    for statement in reversed(function.body):
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)]) if name not in needed:
                continue
        needed |= names_read(statement)
        kept.append(statement)
    function.body = kept[::-1]
    return function
