"""`python -m rshdb` is the `rshdb` command."""

import sys

from ._cli.main import main

sys.exit(main())
