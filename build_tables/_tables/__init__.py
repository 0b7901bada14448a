"""One builder for each table. Each has a `plan(limits)`, which is quick and imports no numba."""

from rshdb._limits import Limits

from . import cartesian, dunlap, gaunt, generalized, harmonics, wigner
from .plan import Plan


def plan(limits: Limits) -> Plan:
    plans = [table.plan(limits) for table in (cartesian, generalized, gaunt, dunlap, wigner, harmonics)]
    arrays = {name: spec for part in plans for name, spec in part.arrays.items()}
    # Each table's tasks are spread over the whole build, so that those that hold the GIL run beside others.
    timed = [
        ((n + table / len(plans)) / len(part.tasks), task)
        for table, part in enumerate(plans)
        for n, task in enumerate(part.tasks)
    ]
    return Plan(dict(sorted(arrays.items())), [task for _, task in sorted(timed, key=lambda pair: pair[0])])
