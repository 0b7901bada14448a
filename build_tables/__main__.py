"""`python -m build_tables` is the `rshdb-build` command."""

import sys

from ._cli import main

sys.exit(main())
