"""Other people's machines, and the copies of a store that their tools make."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import zarr

import rshdb
from rshdb._store import manifest
from rshdb._store.store import Store
from tests.support import edit_manifest, start


def stubs(folder):
    """The environment that preloads stubs.c."""
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("needs Linux and a C compiler")
    source = Path(__file__).with_name("stubs.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", folder / "stubs.so", "-ldl"], check=True)
    return {"LD_PRELOAD": str(folder / "stubs.so")}


def outcome(*arguments, **options):
    """(status, stdout, stderr) of a new Python process."""
    process = start(*arguments, **options)
    try:
        out, error = process.communicate(timeout=120)
    finally:
        process.kill()
    return process.returncode, out, error


def bound_by_permissions(*arguments, **options):
    """The same, without root's right to write everywhere."""
    if os.geteuid() != 0:
        return outcome(*arguments, **options)
    if not shutil.which("setpriv"):
        pytest.skip("needs setpriv to give up root's rights")
    drop = "--bounding-set=-dac_override", "--inh-caps=-dac_override"
    return outcome(*drop, sys.executable, *arguments, executable=shutil.which("setpriv"), **options)


def mirror(source, target):
    """What `cp -rs` makes."""
    return shutil.copytree(source, target, copy_function=os.symlink, ignore=shutil.ignore_patterns("__pycache__"))


def rewrite_with_zarr(source, target, change=lambda metadata: None):
    """The same arrays and metadata, or changed metadata, as zarr-python writes them."""
    root = zarr.open_group(source, mode="r")
    zarr.create_group(target, attributes=dict(root.attrs))
    for name, array in root.arrays():
        change(metadata := json.loads(Path(source, name, "zarr.json").read_text()))
        (target / name).mkdir()
        (target / name / "zarr.json").write_text(json.dumps(metadata, indent=2))
        zarr.open_array(target / name, mode="r+")[:] = array[:]
    return target


def with_zero_chunks(target):
    """A store with a chunk of zeros in the middle of gaunt_ulps, and only zeros in generalized_complex."""
    shutil.copytree(rshdb.open().info.path, target)
    about = Store(str(target)).manifest
    for name, chunks in (("gaunt_ulps", slice(2, 3)), ("generalized_complex", slice(None))):
        spec = about.arrays[name]
        padded = np.memmap(target / name / "c" / "0", spec.dtype, shape=(spec.chunks, spec.chunk))
        padded[chunks] = 0
        padded.flush()
        values = padded.ravel()[: spec.length]
        sums = "".join(manifest.checksum(values[slice(*spec.span(n))]) for n in range(spec.chunks))
        about.arrays[name] = spec._replace(crc32=sums, sha256=hashlib.sha256(values).hexdigest())
    arrays = {name: spec._asdict() for name, spec in about.arrays.items()}
    digest = manifest.digest(about.limits, about.arrays)
    edit_manifest(target, lambda fields: fields.update(release="mine@1", digest=digest, arrays=arrays))
    return target
