"""What both commands share: short errors on stderr, and silence on Ctrl-C or a closed pipe."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .._errors import StoreError, TableLimitError
from .._store.urls import hide_secrets
from .._version import __version__

# Their messages speak for themselves. Any other error is printed with its type.
_EXPECTED = (StoreError, TableLimitError, ValueError, TypeError, OSError, ImportError, ArithmeticError)


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could become ambiguous with the next flag.
        super().__init__(**options, allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse would take -1e-3 for a flag

    def add_version(self) -> None:
        self.add_argument("--version", action="version", version=f"%(prog)s {__version__}")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {hide_secrets(message)}\nSee `{self.prog} --help`.\n")


def run(parser: Parser, execute: Callable[[argparse.Namespace], None], arguments: Sequence[str] | None) -> int:
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # the shell has closed it
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        elif hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # batch jobs often have an ASCII locale
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"{parser.prog}: warning: {hide_secrets(str(message))}", file=sys.stderr
            )
            execute(parser.parse_args(arguments))
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return 141
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        print(f"{parser.prog}: error: {hide_secrets(' '.join(_describe(error).splitlines()))}", file=sys.stderr)
        return 1
    return 0


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:  # the system's own, whose text would start with its number
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) if isinstance(error, _EXPECTED) else f"{type(error).__name__}: {error}"
