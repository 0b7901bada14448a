"""The notation as a Fortran 2008 module.

A pure function cannot fill an array, so a routine that returns a status becomes a subroutine with one more argument.
Public arrays have assumed shapes, which are checked. Procedures are recursive, so that no compiler gives them static
variables.
"""

import ast
from collections.abc import Iterator

from .notation import Table, Variable
from .printer import SUM, Printer, arguments_of, bounds, last

# What the module itself takes from the language, and so cannot be called.
RESERVED = {"abs", "int", "max", "merge", "min", "mod", "present", "real", "size", "sqrt", "transfer"}
RESERVED |= {"c_int", "dp", "int64", "iso_c_binding", "iso_fortran_env", "real64"}

_TYPES = {"int": "integer", "float": "real(dp)", "Size": "integer"}
_LINES = 250  # a statement can have 255 continuation lines
_USE = (
    "Every procedure is pure. Matrices have the indices of the mathematics, and an array may be larger than needed: "
    "results go to its start, or its top left corner. The last argument of a subroutine, status, is set to how many "
    "entries it wrote. If it is negative, the results are filled with NaN. Do not compile with -ffast-math, which "
    "drops the tests for NaN."
)


class Fortran(Printer):
    words = {"and": ".and.", "or": ".or.", "not": ".not. ", "!=": "/="}
    suffix, continuation, step = "_dp", " &", "  "
    use = _USE

    def file(
        self, heading: list[str], constants: list[Table], sections: dict[str, list[Table | ast.FunctionDef]]
    ) -> str:
        entries = [entry for section in sections.values() for entry in section]
        routines = [entry for entry in entries if not isinstance(entry, Table)]
        tables = [entry for entry in entries if isinstance(entry, Table)]
        head = ["use, intrinsic :: iso_fortran_env, only: dp => real64, int64"]
        head += ["use, intrinsic :: iso_c_binding, only: c_int", "implicit none", "private"]
        head += [f"public :: {self.name(each.name)}" for each in routines if not each.name.startswith("_")] + [""]
        for constant in constants:
            head += self.comment([constant.about])
            head.append(f"integer, parameter, public :: {self.name(constant.name)} = {constant.values[0]}")
        if any(not each.name.startswith("_") for each in routines):
            head.append(f"real(dp), parameter :: {self.name('nan')} = transfer(9221120237041090560_int64, 1.0_dp)")
        for table in tables:
            head += ["", *self._table(table)]
        lines = [
            f"module {self.prefix}",
            *(line and self.step + line for line in head),
            *["", "contains"] * bool(routines),
        ]
        for title, section in sections.items():
            texts = [["", *self._routine(entry)] for entry in section if not isinstance(entry, Table)]
            lines += ["", f"  ! ---- {title} ".ljust(116, "-")] * bool(texts)
            lines += [line and self.step + line for text in texts for line in text]
        lines += ["", f"end module {self.prefix}", ""]
        return "\n".join([*self.comment(heading), *(piece for line in lines for piece in self.fold(line))])

    def comment(self, lines: list[str]) -> list[str]:
        return [f"! {line}".rstrip() for line in lines]

    def name(self, name: str) -> str:
        if name == "nan":
            return f"{self.prefix}_i_nan"
        if name in self.variables and name == self.prefix.lower():  # that is the module
            return name + "_"
        return super().name(name)

    def _table(self, table: Table) -> Iterator[str]:
        name, public, count = self.name(table.name), not table.name.startswith("_"), len(table.values)
        kind = (
            "real(dp)"
            if self.types[table.name] == "float"
            else "integer(c_int)"
            if table.name == "orders"
            else "integer"
        )
        shape = f"{name}({count})" if public else f"{name}(0:{count - 1})"
        lines = list(self.numbers([value + 1 for value in table.values] if table.positions else table.values))
        yield from self.paragraphs(table.about)
        if len(lines) <= _LINES:
            opening, closing = ("int([", "], c_int)") if "c_int" in kind else ("[", "]")
            yield f"{kind}, parameter{', public' * public} :: {shape} = {opening} &"
            yield from _continued(lines, closing)
            return
        # Too long for one statement, and compilers limit constants that are joined from several.
        yield f"{kind}, protected{', public' * public} :: {shape}"
        start = int(public)
        for n in range(0, len(lines), _LINES):
            stop = start + sum(map(len, lines[n : n + _LINES]))
            yield f"data {name}({start}:{stop - 1}) / &"
            yield from _continued(lines[n : n + _LINES], " /")
            start = stop

    def _routine(self, function: ast.FunctionDef) -> Iterator[str]:
        arguments, result = arguments_of(function), Variable.of(function.returns).kind
        self._arguments, self._public = arguments, result == "Status"
        # Arrays of unknown size cannot be filled with NaN, so their caller must take the status.
        self._optional = not any(variable.kind == "OutFlat" for variable in arguments.values())
        extra = {"Status": "status", "": ""}.get(result, "answer")
        self.variables = arguments | ({extra: Variable("int" if self._public else result)} if extra else {})
        statements = function.body[1:]
        if self._public and _only_calls(statements[-2]):  # as the last statement, a call is only a jump
            *before, call, finish = statements
            body = self.body(before) + self.body([finish])[:-1] + self.body([call])
        else:
            body = self.body(statements)
        body = body[:-1] if body[-1].strip() == "return" else body
        name, listed = self.name(function.name), ", ".join(map(self.name, [*arguments, *["status"] * self._public]))
        word = "function" if extra == "answer" else "subroutine"
        yield from self.paragraphs(ast.get_docstring(function) or "")
        if word == "function":
            yield f"pure recursive function {name}({listed}) result({self.name('answer')})"
        else:
            yield f"pure recursive subroutine {name}({listed})"
        groups: dict[str, list[str]] = {}
        for each in sorted(self.variables, key=lambda each: (each not in arguments, bool(self.variables[each].shape))):
            groups.setdefault(self._attributes(each), []).append(self.name(each) + self._shape(self.variables[each]))
        yield from (f"  {attributes} :: {', '.join(names)}" for attributes, names in groups.items())
        for unused in self.unused(arguments, [*body, *map(self._shape, self.variables.values())]):
            yield f"  associate (unused_argument_ => {unused}); end associate"
        yield from ["", *body, f"end {word} {name}"]

    def _attributes(self, name: str) -> str:
        variable = self.variables[name]
        kind = _TYPES["float" if variable.shape else variable.kind]
        if name == "status" and self._public:
            return f"{kind}, intent(out){', optional' * self._optional}"
        if name not in self._arguments:
            return kind
        if not variable.shape:
            return f"{kind}, value"
        intent = "inout" if variable.kind.startswith("Corner") else "out" if variable.written else "in"
        contiguous = ", contiguous" * (self._public and "Flat" not in variable.kind)
        # Unless two results might overlap, gfortran holds back their stores to pair them, and runs out of registers.
        target = ", target" * (variable.written and sum(each.written for each in self._arguments.values()) > 1)
        return f"{kind}, intent({intent}){contiguous}{target}"

    def _sizes(self, variable: Variable) -> list[ast.expr]:
        return list(variable.shape[::-1] if variable.by_rows else variable.shape)

    def _shape(self, variable: Variable) -> str:
        sizes = self._sizes(variable)
        if not sizes or "Flat" in variable.kind:
            return "(0:*)" * bool(sizes)
        if self._public and variable.kind != "Local":
            return f"({', '.join(['0:'] * len(sizes))})"
        if "stride" in self._arguments and len(sizes) == 2 and "Corner" in variable.kind:
            sizes[0] = ast.Name("stride")
        return f"({', '.join('0:' + self.text(last(size)) for size in sizes)})"

    def _misfit(self) -> str:
        """Whether an array is too small. A leading dimension that is a fixed number must be met exactly."""
        tests = []
        for name, variable in self._arguments.items():
            for axis, size in enumerate(sizes := self._sizes(variable) * ("Flat" not in variable.kind), 1):
                exact = isinstance(size, ast.Constant) and (axis < len(sizes) or not variable.written)
                tests.append(f"size({self.name(name)}, {axis}) {'/=' if exact else '<'} {self.text(size, SUM)}")
        return " .or. ".join(tests)

    def _finish(self, status: str, refused: bool) -> Iterator[str]:
        if refused and self._optional:
            written = (name for name, variable in self._arguments.items() if variable.written)
            yield from (f"{self.name(name)} = {self.name('nan')}" for name in written)
        yield f"if (present({self.name('status')})) " * self._optional + f"{self.name('status')} = {status}"
        yield "return"

    def statement(self, node: ast.stmt) -> Iterator[str]:
        match node:
            case ast.Assign(targets=[first, *others], value=value):
                if isinstance(first, ast.Name):
                    self.variables.setdefault(first.id, Variable(self.type_of(value)))
                yield f"{self.text(first)} = {self.text(value)}"
                again = value if isinstance(value, ast.Constant | ast.Subscript) else first
                yield from (f"{self.text(other)} = {self.text(again)}" for other in others)
            case ast.AugAssign(target=target, op=ast.Add(), value=value):
                yield f"{self.text(target)} = {self.text(ast.BinOp(target, ast.Add(), value))}"
            case ast.AnnAssign(target=ast.Name(id=name), annotation=annotation):
                self.variables[name] = Variable.of(annotation)
            case ast.Expr(value=ast.Call(func=ast.Name(id="check_arrays"))):
                if misfit := self._misfit():
                    refusal = self._finish(self.name("wrong_shape"), True)
                    yield from [f"if ({misfit}) then", *(self.step + line for line in refusal), "end if"]
            case ast.Expr(value=value):
                yield "call " + self.text(value)
            case ast.Return(value=result) | ast.Raise(exc=result) if result and self._public:
                yield from self._finish(self.text(result), isinstance(node, ast.Raise))
            case ast.Return(value=result):
                yield from [f"{self.name('answer')} = {self.text(result)}", "return"] if result else ["return"]
            case ast.For(body=body):
                name, start, stop = bounds(node)
                self.variables[name] = Variable("int")
                yield from [
                    f"do {self.name(name)} = {self.text(start)}, {self.text(last(stop))}",
                    *self.body(body),
                    "end do",
                ]
            case ast.If(test=test, body=body, orelse=other):
                lines = self.body(body)
                if len(lines) == 1 and not other and not lines[0].lstrip().startswith("if"):
                    yield f"if ({self.text(test)}) {lines[0].lstrip()}"
                    return
                yield from [f"if ({self.text(test)}) then", *lines]
                if len(other) == 1 and isinstance(other[0], ast.If) and other[0].orelse:
                    opening, *rest = self.statement(other[0])
                    yield from ["else " + opening, *rest]
                else:
                    yield from ["else", *self.body(other), "end if"] if other else ["end if"]
            case _:
                raise NotImplementedError(ast.unparse(node))

    def element(self, name: str, indices: list[ast.expr]) -> str:
        # The rest of an array is passed by its first element.
        starts = [index.lower if isinstance(index, ast.Slice) else index for index in indices]
        texts = [self.text(start) if start else ":" for start in starts]
        if name in self.variables and self.variables[name].by_rows:
            texts = [":"] * (len(self.variables[name].shape) - len(texts)) + texts[::-1]
        return f"{self.name(name)}({', '.join(texts)})"

    def call(self, name: str, arguments: list[ast.expr]) -> str:
        listed = ", ".join(map(self.text, arguments))
        forms = {"leading": "size({}, 1)", "float": "real({}, dp)", "Size": "int({})", "choose": "merge({})"}
        forms |= {"negative": "{} < 0", "layer": "size({0}, 1) * size({0}, 2)"}
        return forms.get(name, self.name(name) + "({})").format(listed)


def _only_calls(node: ast.stmt) -> bool:
    """Whether it is a call, or a choice between calls."""
    if isinstance(node, ast.If):
        return all(map(_only_calls, node.body + node.orelse))
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Call) and bool(node.value.args)


def _continued(lines: list[list[str]], end: str) -> Iterator[str]:
    for n, line in enumerate(lines, 1):
        yield "  " + ", ".join(line) + (", &" if n < len(lines) else end)
