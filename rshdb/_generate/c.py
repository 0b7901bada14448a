"""The notation as a C99 header, which is valid C++ too."""

import ast
import zlib
from collections import Counter
from collections.abc import Iterator

from .notation import Table, Variable
from .printer import ATOM, PRODUCT, SUM, Printer, arguments_of, bounds, last

_TYPES = {"int": "int", "float": "double", "Size": "size_t", "Status": "int", "": "void"}

_OPENING = """
#include <math.h>
#include <stddef.h>

#ifdef __GNUC__
#define RSHDB_G_STATIC static __attribute__((unused))
#define RSHDB_G_APART __attribute__((noinline))
#else
#define RSHDB_G_STATIC static
#define RSHDB_G_APART
#endif
#if defined(__cplusplus) || defined(_MSC_VER)
#define RSHDB_G_RESTRICT __restrict
#else
#define RSHDB_G_RESTRICT restrict
#endif
"""
_CLOSING = "#undef RSHDB_G_STATIC\n#undef RSHDB_G_APART\n#undef RSHDB_G_RESTRICT\n#endif\n"
_USE = (
    "Include this header and link the maths library. Matrices are row-major, and the arrays of a call must not "
    "overlap. A function that fills arrays returns how many entries it wrote, or a negative status, and then it has "
    "written nothing. Do not compile with -ffast-math, which drops the tests for NaN."
)


class C(Printer):
    words = {"and": "&&", "or": "||", "not": "!", "!=": "!=", "nan": "(double)NAN"}
    suffix, continuation, step = "", "", "    "
    use = _USE

    def file(
        self, heading: list[str], constants: list[Table], sections: dict[str, list[Table | ast.FunctionDef]]
    ) -> str:
        lines = [*_OPENING.split("\n"), "enum {"]
        for n, constant in enumerate(constants, 1):
            comma = "," * (n < len(constants))
            lines.append(f"    {self.name(constant.name)} = {constant.values[0]}{comma} /* {constant.about} */")
        lines.append("};")
        for title, entries in sections.items():
            lines += ["", f"/* ---- {title} ".ljust(113, "-") + " */"]
            for entry in entries:
                lines += ["", *(self._table(entry) if isinstance(entry, Table) else self._routine(entry))]
        text = "\n".join(piece for line in lines for piece in self.fold(line))
        # With the contents in the guard, another file with this prefix is an error, and is not skipped in silence.
        guard = f"RSHDB_GENERATED_{self.prefix}_{zlib.crc32(text.encode()):08X}"
        return "\n".join([*self.comment(heading), f"#ifndef {guard}", f"#define {guard}", text, "", _CLOSING])

    def comment(self, lines: list[str]) -> list[str]:
        marked = [f"{' *' if n else '/*'} {line}".rstrip() for n, line in enumerate(lines)]
        return [*marked[:-1], marked[-1] + " */"]

    def _table(self, table: Table) -> Iterator[str]:
        yield from self.paragraphs(table.about)
        yield f"RSHDB_G_STATIC const {_TYPES[self.types[table.name]]} {self.name(table.name)}[{len(table.values)}] = {{"
        yield from (f"    {', '.join(line)}," for line in self.numbers(table.values))
        yield "};"

    def _routine(self, function: ast.FunctionDef) -> Iterator[str]:
        self._arguments = arguments_of(function)
        self.variables, declared = dict(self._arguments), []
        stored = (node for node in ast.walk(function) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))
        self._assignments = Counter(node.id for node in stored)
        pointer = "*RSHDB_G_RESTRICT " if function.name.startswith("_") else "*"
        for name, variable in self._arguments.items():
            kind = (
                f"{'const ' * (not variable.written)}double {pointer}"
                if variable.shape
                else _TYPES[variable.kind] + " "
            )
            declared.append(kind + name)
        yield from self.paragraphs(ast.get_docstring(function) or "")
        result = _TYPES[Variable.of(function.returns).kind]
        manner = "RSHDB_G_APART" if function.decorator_list else "inline"
        yield f"RSHDB_G_STATIC {manner} {result} {self.name(function.name)}({', '.join(declared)}) {{"
        body = self.body(function.body[1:])
        yield from (f"    (void){name};" for name in self.unused(self._arguments, body))
        yield from [*body, "}"]

    def body(self, statements: list[ast.stmt]) -> list[str]:
        outer = dict(self.variables)  # what a block declares ends with it
        lines, self.variables = super().body(statements), outer
        return lines

    def statement(self, node: ast.stmt) -> Iterator[str]:
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value) if name not in self.variables:
                self.variables[name] = Variable(self.type_of(value))
                constant = "const " * (self._assignments[name] == 1)
                yield f"{constant}{_TYPES[self.variables[name].kind]} {name} = {self.text(value)};"
            case ast.Assign(targets=targets, value=value):
                yield " = ".join(map(self.text, [*targets, value])) + ";"
            case ast.AugAssign(target=target, op=ast.Add(), value=value):
                yield f"{self.text(target)} += {self.text(value)};"
            case ast.AnnAssign(target=ast.Name(id=name), annotation=annotation):
                self.variables[name] = Variable.of(annotation)
                yield f"double {name}[{' * '.join(self.text(size, ATOM) for size in self.variables[name].shape)}];"
            case ast.Expr(value=ast.Call(func=ast.Name(id="check_arrays"))):
                missing = " || ".join(f"!{name}" for name, variable in self._arguments.items() if variable.shape)
                yield f"if ({missing}) return {self.name('invalid')};"
            case ast.Expr(value=value):
                yield self.text(value) + ";"
            case ast.Return(value=result) | ast.Raise(exc=result):
                yield f"return {self.text(result)};" if result else "return;"
            case ast.For(body=body):
                name, start, stop = bounds(node)
                kind = self.type_of(stop)
                self.variables[name] = Variable(kind)
                inclusive = isinstance(stop, ast.BinOp) and last(stop) is stop.left
                test = f"<= {self.text(last(stop))}" if inclusive else f"< {self.text(stop)}"
                yield f"for ({_TYPES[kind]} {name} = {self.text(start)}; {name} {test}; {name}++) {{"
                yield from [*self.body(body), "}"]
                del self.variables[name]
            case ast.If(test=condition, body=[ast.Return() | ast.Raise() | ast.Expr() as only], orelse=[]):
                yield f"if ({self.text(condition)}) {next(self.statement(only))}"
            case ast.If(test=condition, body=body, orelse=other):
                yield from [f"if ({self.text(condition)}) {{", *self.body(body)]
                if len(other) == 1 and isinstance(other[0], ast.If):
                    first, *rest = self.statement(other[0])
                    yield from ["} else " + first, *rest]
                else:
                    yield from ["} else {", *self.body(other), "}"] if other else ["}"]
            case _:
                raise NotImplementedError(ast.unparse(node))

    def _leading(self, name: str) -> ast.expr:
        variable = self.variables[name]
        return ast.Name("stride") if "stride" in self.variables and "Corner" in variable.kind else variable.shape[-1]

    def element(self, name: str, indices: list[ast.expr]) -> str:
        first, *others = indices
        if isinstance(first, ast.Slice) and first.lower:
            return f"{name} + {self.text(first.lower, PRODUCT)}"
        if name not in self.variables or len(self.variables[name].shape) == 1:
            return f"{self.name(name)}[{self.text(first)}]"
        start = f"{self.text(first, PRODUCT)} * {self.text(self._leading(name), ATOM)}"
        return f"{name}[{start} + {self.text(others[0], PRODUCT)}]" if others else f"{name} + {start}"

    def call(self, name: str, arguments: list[ast.expr]) -> str:
        match name, arguments:
            case "int" | "float" | "Size", [value]:
                return f"({_TYPES[name]}){self.text(value, ATOM)}"
            case "negative", [size]:  # a negative number that was passed for a size_t
                return f"{self.text(size)} > (size_t)-1 / 2"
            case "mod", [left, right]:
                return f"({self.text(left, PRODUCT)} % {self.text(right, ATOM)})"
            case "choose", [yes, no, test]:
                return f"({self.text(test)} ? {self.text(yes)} : {self.text(no)})"
            case "abs", [value] if self.type_of(value) == "float":
                return f"fabs({self.text(value)})"
            case "abs", [value]:
                return "({0} < 0 ? -{0} : {0})".format(self.text(value, ATOM))
            case "min" | "max", [left, right]:
                a, b = self.text(left, SUM), self.text(right, SUM)
                return f"({a} {'<' if name == 'min' else '>'} {b} ? {a} : {b})"
        return f"{self.name(name)}({', '.join(map(self.text, arguments))})"
