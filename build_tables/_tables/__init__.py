"""One builder for each table. Each has a `plan(limits)`, which is quick and imports no numba."""

from rshdb._limits import Limits

from . import cartesian, dunlap, gaunt, generalized, harmonics, wigner
from .plan import Plan


def plan(limits: Limits) -> Plan:
    plans = [table.plan(limits) for table in (cartesian, generalized, gaunt, dunlap, wigner, harmonics)]
    arrays = {name: spec for part in plans for name, spec in part.arrays.items()}
    return Plan(dict(sorted(arrays.items())), [task for part in plans for task in part.tasks])
