"""What printing the notation in C and in Fortran have in common."""

import ast
import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import partial
from typing import ClassVar

from .notation import Table, Variable, items

WIDTH = 120
ATOM, PRODUCT, SUM, COMPARISON, LOGIC = range(5)  # from the tightest binding

_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "/"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=="}
_GAPS = re.compile(r" (?=[-+*] |\|\||&&|\.or\.|\.and\.)|(?<=,) |(?<= =) ")


class Printer(ABC):
    words: ClassVar[dict[str, str]]  # for "and", "or", "not", "!=" and "nan"
    suffix: ClassVar[str]  # of a floating-point number
    continuation: ClassVar[str]
    step: ClassVar[str]  # of indentation

    def __init__(self, prefix: str, types: dict[str, str]) -> None:
        """`types` has every constant, table and routine of the file."""
        self.prefix, self.types = prefix, types
        self.variables: dict[str, Variable] = {}  # of the routine at hand

    @abstractmethod
    def file(
        self, heading: list[str], constants: list[Table], sections: dict[str, list[Table | ast.FunctionDef]]
    ) -> str:
        """The whole text. Each of `constants` has one value."""

    @abstractmethod
    def element(self, name: str, indices: list[ast.expr]) -> str:
        """An entry or a part of an array."""

    @abstractmethod
    def call(self, name: str, arguments: list[ast.expr]) -> str:
        """A call of a routine or of a built-in function."""

    @abstractmethod
    def statement(self, node: ast.stmt) -> Iterable[str]:
        """Lines of any length."""

    @abstractmethod
    def comment(self, lines: list[str]) -> list[str]: ...

    def name(self, name: str) -> str:
        if name in self.variables or name not in self.types:
            return self.words.get(name, name)
        return f"{self.prefix}_{'i' * name.startswith('_')}{name.rstrip('_')}"

    def number(self, value: float) -> str:
        return repr(value) + self.suffix * isinstance(value, float)

    def type_of(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(value=value):
                return type(value).__name__
            case ast.Name(id=name) | ast.Subscript(value=ast.Name(id=name)) if name in self.variables:
                return "float" if self.variables[name].shape else self.variables[name].kind
            case ast.Call(func=ast.Name(id="int" | "float" | "Size" as kind)):
                return kind
            case (
                ast.Call(func=ast.Name(id="abs" | "min" | "max" | "sqrt"), args=[first, *_])
                | ast.UnaryOp(operand=first)
            ):
                return self.type_of(first)
            case ast.Call(func=first) | ast.Subscript(value=first) | ast.IfExp(body=first):
                return self.type_of(first)
            case ast.BinOp(left=left, right=right):
                return max(self.type_of(left), self.type_of(right), key=("int", "Size", "float").index)
            case ast.Name(id=name):
                return "int" if name == "leading" else self.types[name]
        raise NotImplementedError(ast.unparse(node))

    def text(self, node: ast.expr, loosest: int = LOGIC) -> str:
        """An expression, in parentheses if it binds less tightly than `loosest`."""
        text, binding = self._expression(node)
        return f"({text})" if binding > loosest else text

    def _expression(self, node: ast.expr) -> tuple[str, int]:
        match node:
            case ast.Constant(value=int(value) | float(value)):
                return self.number(value), ATOM
            case ast.Name(id=name):
                return self.name(name), ATOM
            case ast.Subscript(value=ast.Name(id=name), slice=index):
                return self.element(name, items(index)), ATOM
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return self.call(name, arguments), ATOM
            case ast.IfExp(test=test, body=body, orelse=other):
                return self.call("choose", [body, other, test]), ATOM
            case ast.BinOp(left=left, op=ast.Mod(), right=right):
                return self.call("mod", [left, right]), ATOM
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return self.words["not"] + self.text(operand, ATOM), COMPARISON
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return "-" + self.text(operand, ATOM), SUM
            case ast.BinOp(left=left, op=operator, right=right):
                binding = SUM if isinstance(operator, ast.Add | ast.Sub) else PRODUCT
                first = self.text(left, SUM if isinstance(left, ast.UnaryOp) else binding)
                text = f"{first} {_ARITHMETIC[type(operator)]} {self.text(right, binding - 1)}"
                return text, SUM if text[0] == "-" else binding  # Fortran has no `a * -b`
            case ast.Compare(left=left, ops=[comparison], comparators=[right]):
                sign = _COMPARISONS.get(type(comparison), self.words["!="])
                return f"{self.text(left, SUM)} {sign} {self.text(right, SUM)}", COMPARISON
            case ast.BoolOp(op=logic, values=values):
                word = self.words[type(logic).__name__.lower()]
                return f" {word} ".join(self.text(value, COMPARISON) for value in values), LOGIC
        raise NotImplementedError(ast.unparse(node))

    def body(self, statements: list[ast.stmt]) -> list[str]:
        """A block, one step further in."""
        lines: list[str] = []
        for node in statements:
            match node:
                case ast.Expr(value=ast.Constant(value=str(words))):
                    lines += [""] * bool(lines) + self.comment([words])
                case _:
                    lines += self.statement(node)
        return [line and self.step + line for line in lines]

    def unused(self, arguments: Iterable[str], lines: list[str]) -> list[str]:
        """Those that the printed lines do not name. Low degrees leave some, and compilers warn of them."""
        code = "\n".join(line for line in lines if not line.lstrip().startswith(("/*", "!")))
        return [name for name in map(self.name, arguments) if not re.search(rf"\b{name}\b", code)]

    def paragraphs(self, text: str) -> list[str]:
        return self.comment([line for part in text.split("\n") for line in textwrap.wrap(part, WIDTH - 10)])

    def numbers(self, values: Iterable[float]) -> Iterator[list[str]]:
        """As many on each line as fit."""
        line: list[str] = []
        length = 0
        for text in map(self.number, values):
            if (length := length + len(text) + 2) > WIDTH - 8:
                yield line
                line, length = [], len(text) + 2
            line.append(text)
        yield line

    def fold(self, line: str) -> Iterator[str]:
        """Break a long line between terms, inside as few brackets as possible."""
        margin = " " * (len(line) - len(line.lstrip()) + 4)
        while len(line) > WIDTH:
            head = line[: WIDTH - len(self.continuation)]
            gaps = [gap.start() for gap in _GAPS.finditer(head, WIDTH // 3)] or [head.rindex(" ")]
            cut = min(reversed(gaps), key=partial(_harm, head))
            yield line[:cut] + self.continuation
            line = margin + line[cut + 1 :]
        yield line


def _harm(line: str, gap: int) -> int:
    """Of breaking a line there: each open bracket counts, and less so a product."""
    depth = sum(map(line[:gap].count, "([")) - sum(map(line[:gap].count, ")]"))
    return 2 * depth + line.startswith(" * ", gap)


def bounds(loop: ast.For) -> tuple[str, ast.expr, ast.expr]:
    """The variable, the start and the stop of a loop over a range."""
    assert isinstance(loop.target, ast.Name) and isinstance(loop.iter, ast.Call)
    start, stop = [ast.Constant(0), *loop.iter.args][-2:]
    return loop.target.id, start, stop


def last(stop: ast.expr) -> ast.expr:
    """stop - 1, simplified."""
    match stop:
        case ast.Constant(value=int(value)):
            return ast.Constant(value - 1)
        case ast.BinOp(left=left, op=ast.Add(), right=ast.Constant(value=1)):
            return left
    return ast.BinOp(stop, ast.Sub(), ast.Constant(1))


def arguments_of(function: ast.FunctionDef) -> dict[str, Variable]:
    return {argument.arg: Variable.of(argument.annotation) for argument in function.args.args}
