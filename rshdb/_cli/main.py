"""The `rshdb` command: its arguments. The modules beside this one do the work."""

import argparse
import importlib
from collections.abc import Sequence
from typing import Any

from .._conventions.known import CONVENTIONS
from .._tables.subjects import SUBJECTS
from .running import Parser, run

_EXAMPLES = """examples:
  rshdb gaunt 1 -1 1 1 2 -2 --exact      one coefficient, and its closed form
  rshdb cartesian 3 3                    a solid harmonic as a polynomial
  rshdb info full                        what a store holds, and how to cite it

`rshdb COMMAND --help` has more. rshdb-build makes stores."""
_EXPORTS = [name for subject in SUBJECTS.values() for name in subject.exports]


def _add_store_options(parser: Parser) -> None:
    """They can stand before or after the command. An absent one must not hide the other."""
    absent = argparse.SUPPRESS
    parser.add_argument("--store", default=absent, help="a path or a release; default: RSHDB_STORE, or else core")
    parser.add_argument("--convention", default=absent, metavar="NAME", help=f"one of {', '.join(CONVENTIONS)}")


def _command(commands: Any, name: str, handler: str | None, summary: str, *examples: str, store: bool = True) -> Parser:
    epilog = "examples:\n" + "\n".join(f"  rshdb {example}" for example in examples)
    parser = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".", epilog=epilog)
    parser.set_defaults(handler=handler)
    if store:
        _add_store_options(parser)
    return parser


def _add_output(parser: Parser, required: bool, kinds: str) -> None:
    parser.add_argument("-o", "--output", required=required, metavar="FILE", help=kinds)
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def _add_store_commands(commands: Any) -> None:
    info = _command(
        commands, "info", "stores.info", "show what a store holds, and how to cite it", "info", "info full@1 --json"
    )
    verify = _command(
        commands, "verify", "stores.verify", "check all checksums, the digest and identities", "verify full"
    )
    for parser in (info, verify):
        parser.add_argument("source", nargs="?", metavar="STORE", help="the same as --store")
    listing = _command(
        commands, "list", "stores.list_releases", "list known and installed releases", "list", store=False
    )
    for parser in (info, listing):
        parser.add_argument("--json", action="store_true", help="print JSON")
    examples = ["fetch full --from /media/full-1.h5", "fetch full@1 --from URL --to /shared/rshdb"]
    fetch = _command(commands, "fetch", "stores.fetch", "verify, unpack and install a release", *examples, store=False)
    fetch.add_argument("release", help="such as full or full@1")
    fetch.add_argument(
        "--from", dest="origin", required=True, metavar="PATH_OR_URL", help="a store, or a folder that has it"
    )
    fetch.add_argument("--to", metavar="FOLDER", help="default: your data folder")
    fetch.add_argument("--digest", help="the SHA-256 to expect, for a release that this rshdb does not pin")
    fetch.add_argument("--force", action="store_true", help="replace the installed copy")
    _command(commands, "warm", "stores.warm", "compile all kernels into the cache, ahead of a job", "warm", store=False)


def _add_value_commands(commands: Any) -> None:
    examples = ["gaunt 1 -1 1 1 2 -2", "gaunt 2 0 2 0 2 0 --exact --convention racah", "gaunt 1 1 1 1 1 -1 1 -1"]
    gaunt = _command(commands, "gaunt", "values.gaunt", "print the integral of three or more harmonics", *examples)
    gaunt.add_argument("numbers", nargs="+", type=int, metavar="L M", help="a degree and an order for each")
    gaunt.add_argument("--exact", action="store_true", help="print the closed form too")
    gaunt.add_argument("--complex", action="store_true", help="of complex harmonics, none of them conjugated")
    examples = ["cartesian 3 3", "cartesian 2 --latex --convention racah"]
    cartesian = _command(commands, "cartesian", "values.cartesian", "print r^l S as an exact polynomial", *examples)
    cartesian.add_argument("l", type=int, help="the degree")
    cartesian.add_argument("m", type=int, nargs="?", help="the order; default: the whole shell")
    for parser in (gaunt, cartesian):
        parser.add_argument("--latex", action="store_true", help="print formulas as LaTeX")
    examples = ["export gaunt --lmax 2", "export cartesian --convention pyscf -o c.json", "export wigner -o w.npz"]
    export = _command(commands, "export", "export.export", "write the non-zero entries of a table", *examples)
    export.add_argument("table", choices=_EXPORTS, metavar="TABLE", help=", ".join(_EXPORTS))
    export.add_argument("--lmax", type=int, help="default: as far as the store and the convention go")
    export.add_argument(
        "--format", choices=("csv", "json", "npz"), type=str.lower, help="default: by the suffix, or csv"
    )
    _add_output(export, False, "default: standard output")


def _add_plot_commands(commands: Any) -> None:
    examples = {
        "harmonic": "plot harmonic 3 -2 -o f.png",
        "expansion": "plot expansion 0.5 0 0.87 0 -o sp3.png",
        "sparsity": "plot sparsity gaunt --lmax 3 -o gaunt.png",
        "rotation": "plot rotation 30 60 -45 --lmax 4 -o turn.pdf",
    }
    plot = _command(commands, "plot", None, "draw a picture (needs Matplotlib)", *examples.values())
    kinds = plot.add_subparsers(dest="kind", required=True, metavar="KIND")
    summaries = (
        "the lobes of a harmonic",
        "the lobes of an expansion",
        "where a table is not zero",
        "a rotation matrix",
    )
    harmonic, expansion, sparsity, rotation = parsers = [
        _command(kinds, kind, "pictures.plot", summary, example)
        for (kind, example), summary in zip(examples.items(), summaries, strict=True)
    ]
    harmonic.add_argument("l", type=int, help="the degree")
    harmonic.add_argument("m", type=int, help="the order")
    expansion.add_argument("coefficients", nargs="+", type=float, metavar="C", help="all (lmax+1)^2 of them")
    sparsity.add_argument("table", nargs="?", default="gaunt", help="gaunt, generalized, dunlap, cartesian or wigner")
    rotation.add_argument("angles", nargs=3, type=float, metavar="ANGLE", help="degrees, for Rz(a) Ry(b) Rz(c)")
    for parser in (sparsity, rotation):
        parser.add_argument("--lmax", type=int, default=3, help="default: 3")
    for parser in parsers:
        _add_output(parser, True, "such as .png, .svg or .pdf")


def _parser() -> Parser:
    parser = Parser(prog="rshdb", description="Exact tables for real spherical harmonics.", epilog=_EXAMPLES)
    parser.add_version()
    _add_store_options(parser)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for add in (_add_value_commands, _add_plot_commands, _add_store_commands):
        add(commands)
    return parser


def _execute(options: argparse.Namespace) -> None:
    vars(options).setdefault("store", None)
    vars(options).setdefault("convention", "standard")
    module, function = options.handler.split(".")
    getattr(importlib.import_module(f"{__package__}.{module}"), function)(options)


def main(arguments: Sequence[str] | None = None) -> int:
    return run(_parser(), _execute, arguments)
