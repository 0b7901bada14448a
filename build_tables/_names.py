"""A store called `full-1.zarr` is taken for the release full@1, so what is written under such a name must be that."""

import os
import warnings
from typing import TypeVar

from rshdb._releases import catalogue

Source = TypeVar("Source")


def _published(output: str | os.PathLike[str] | None) -> tuple[str, int] | None:
    """The name and the version that the output claims, if that is the name of a published release."""
    label = None if output is None else catalogue.named(os.path.basename(os.path.normpath(output)))
    return label if label and catalogue.pinned(label[0], None) else None


def meant(source: Source, output: str | os.PathLike[str] | None) -> Source | str:
    """`source`, with the output's version if it is a release that gives none. `full -o full-1.zarr` is full@1."""
    label = _published(output)
    if not (label and isinstance(source, str) and catalogue.parse(source) == (label[0], None)):
        return source
    release, newest = catalogue.pinned(*label), catalogue.pinned(label[0], None)
    if release is None or newest is None:
        return source
    if release != newest:
        warnings.warn(
            f"{output} is the name of {release.label}, so that is the version meant. "
            f"For the newest, call the output {_name_for(newest.label, output)}.",
            stacklevel=3,
        )
    return release.label


def check(output: str | os.PathLike[str], release: str | None) -> None:
    """Refuse to write one version of a release under another's name, and warn of any other name that misleads."""
    label = _published(output)
    if label is None or (claimed := "{}@{}".format(*label)) == release:
        return
    problem = f"{output} is the name of {claimed}, but the store is {release or 'no release'}"
    if release and release.startswith(f"{label[0]}@") and catalogue.pinned(*label):
        raise ValueError(f"{problem}. Call the output {_name_for(release, output)}, or ask for {claimed}.")
    warnings.warn(f'{problem}, so rshdb.open("{claimed}") will refuse it. Open it by its path.', stacklevel=4)


def _name_for(release: str, output: str | os.PathLike[str] | None) -> str:
    return catalogue.stem(release) + os.path.splitext(os.path.normpath(output or ""))[1]
