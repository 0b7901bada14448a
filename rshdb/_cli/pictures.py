"""The plot command."""

from argparse import Namespace
from pathlib import Path

from .. import plot as draw
from .._database import open
from .files import new_file


def plot(options: Namespace) -> None:
    db = open(options.store, convention=options.convention)
    with new_file(options.output, options.force) as file:
        if options.kind == "harmonic":
            figure = draw.harmonic(options.l, options.m, db=db)
        elif options.kind == "expansion":
            figure = draw.expansion(options.coefficients, db=db)
        elif options.kind == "sparsity":
            figure = draw.sparsity(options.table, options.lmax, db=db)
        else:
            from scipy.spatial.transform import Rotation

            figure = draw.rotation(Rotation.from_euler("ZYZ", options.angles, degrees=True), options.lmax, db=db)
        figure.savefig(file, format=Path(options.output).suffix[1:].lower() or "png", dpi=120)
    print(f"wrote {options.output}")
