"""The options that several commands have."""

import argparse
from collections.abc import Callable
from typing import Any

from .._conventions.known import CONVENTIONS
from .running import Parser


def add_store_options(parser: Parser) -> None:
    """They can stand before or after the command. An absent one must not hide the other."""
    absent = argparse.SUPPRESS
    parser.add_argument("--store", default=absent, help="a path or a release; default: RSHDB_STORE, or else core")
    names = ", ".join(sorted(CONVENTIONS))
    parser.add_argument("--convention", default=absent, metavar="NAME", help=f"one of {names}; default: standard")


def add_command(
    commands: Any,
    name: str,
    handler: Callable[[argparse.Namespace], None] | None,
    summary: str,
    *examples: str,
    store: bool = True,
) -> Parser:
    epilog = "examples:\n" + "\n".join(f"  rshdb {example}" for example in examples)
    parser = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".", epilog=epilog)
    parser.set_defaults(handler=handler)
    if store:
        add_store_options(parser)
    return parser


def add_output(parser: Parser, required: bool, kinds: str) -> None:
    parser.add_argument("-o", "--output", required=required, metavar="FILE", help=kinds)
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
