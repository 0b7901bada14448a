"""Generated C and Fortran, built with plain -O2, against what an engine would otherwise call or write."""

import ctypes
import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import sphericart
from scipy.spatial.transform import Rotation

import rshdb

from .timing import agree

HERE = Path(__file__).parent
LANGUAGES = {"C": ("gcc", ".h", "generated.c"), "Fortran": ("gfortran", ".f90", "generated.f90")}
# The last two make calls within the library direct, as they are within an engine's program.
OPTIONS = ("-O2", "-fPIC", "-fno-semantic-interposition", "-Wl,-Bsymbolic")


def _library(folder, name, *command):
    subprocess.run([*command, *OPTIONS, "-shared", "-o", name], cwd=folder, check=True)
    return ctypes.CDLL(str(folder / name))


def _write(folder, db, language, prefix, lmax, only=None):
    path = folder / (prefix + LANGUAGES[language][1])
    path.write_text(rshdb.generate(language, lmax, db=db, prefix=prefix, only=only))
    return path


def build(report, db, folder):
    """Our loops in each language, and the peers'."""
    ours = {}
    for language, (compiler, _, driver) in LANGUAGES.items():
        files = [
            _write(folder, db, language, "sh", report.size(10, 2), "rotations,gaunt"),
            _write(folder, db, language, "wide", report.size(16, 2), "harmonics"),
        ]
        sources = [*files * (language == "Fortran"), HERE / driver]
        ours[language] = _library(folder, f"{language}.so", compiler, "-I.", *sources)
    home = Path(sphericart.__file__).parent
    linking = "-I", home / "include", home / "lib" / "libsphericart.so", f"-Wl,-rpath,{home / 'lib'}"
    return ours, _library(folder, "peers.so", "gcc", HERE / "generated_peers.c", *linking)


def _bound(function, *arguments):
    return partial(
        function, *(a.ctypes.data_as(ctypes.c_void_p) if isinstance(a, np.ndarray) else a for a in arguments)
    )


def _buffer(size):
    """At the start of a page, since a store across two would cost either side more than a short call does."""
    room = np.zeros(size + 512)
    return room[-room.ctypes.data % 4096 // 8 :][:size]


def _rows(report, ours, name, lmax, count, given, peer, expected, target, read=None, suffix=""):
    """A row for each language. `read` takes the language's results from its buffer, unless they are at its start."""
    outs = {language: _buffer(max(expected.size, (2 * lmax + 1) ** 3)) for language in ours}
    calls = [
        _bound(getattr(ours[language], name), lmax, count, given[language] if isinstance(given, dict) else given, out)
        for language, out in outs.items()
    ]
    *times, theirs = report.time(*calls, peer, budget=0.25)
    for (language, out), mine in zip(outs.items(), times, strict=True):
        agree(read(language, out) if read else out[: expected.size], expected, 1e-12)
        report.row(f"{language}, `{name}`, lmax {lmax}{suffix}", mine / count, theirs / count, target)


def _harmonics(report, ours, peers, name, lmax, count, target):
    def read(language, out):
        if name == "gradients" and language == "Fortran":
            out[size : 4 * size] = out[size : 4 * size].reshape(size, 3).T.ravel()
        return out[: expected.size]

    size, xyz = (lmax + 1) ** 2, np.random.default_rng(0).normal(size=(count, 3))
    expected = _buffer(size * {"points": 1, "gradients": 4, "array": count}[name])
    peer = ctypes.c_void_p(peers.sphericart_spherical_harmonics_new(ctypes.c_size_t(lmax)))
    theirs, suffix = _bound(getattr(peers, name), peer, size, count, xyz, expected), f", {count:,} points"
    _rows(report, ours, name, lmax, count, xyz, theirs, expected, target, read, suffix * (name == "array"))
    peers.sphericart_spherical_harmonics_delete(peer)


def harmonics(report, ours, peers):
    peers.sphericart_spherical_harmonics_new.restype = ctypes.c_void_p
    for name, title, target in (
        ("points", "Generated harmonics, one point at a time", 1.5),
        ("gradients", "Generated harmonics with gradients, one point at a time", 1.5),
        ("array", "Generated `harmonics_array`, per point", 1),
    ):
        report.section(title, "sphericart's C function")
        cases = [(lmax, 1000) for lmax in (2, 3, 4, 6, 8, 10, 16)]
        cases += [(lmax, 10**5) for lmax in (2, 6, 10) if name == "array"]
        for lmax, count in report.size(cases, [(2, 10)]):
            _harmonics(report, ours, peers, name, lmax, count, target if lmax <= 10 else None)


def matrices(report, db, ours, peers):
    report.section("Generated ⟨i|V|j⟩ for one V, and the way back", "a C loop over its own CSR arrays")
    for name, target in (("to_matrix", 1.5), ("from_matrix", None)):
        for lmax in report.size((3, 6, 10), (2,)):
            table = db.gaunt.sparse(lmax) if name == "to_matrix" else db.gaunt.sparse(lmax).T.tocsr()
            given, expected = np.random.default_rng(0).normal(size=table.shape[1]), _buffer(table.shape[0])
            arrays = table.indptr.astype(np.intc), table.indices.astype(np.intc), table.data
            count = 10**5 // table.nnz + 1
            theirs = _bound(peers.rows, len(expected), count, *arrays, given, expected)
            _rows(report, ours, name, lmax, count, given, theirs, expected, target)


def rotations(report, db, ours):
    def read(language, out):
        """The last matrix."""
        width = 2 * lmax + 1
        start = lmax * (4 * lmax**2 - 1) // 3 if language == "C" else lmax * width**2
        return out[start : start + width**2].reshape(width, width, order=language[0])

    report.section("All matrices of one rotation from generated code", "`rotations.matrices`, per rotation")
    turns = Rotation.random(report.size(1000, 10), random_state=0).as_matrix()
    given = {"C": turns, "Fortran": np.ascontiguousarray(turns.swapaxes(1, 2))}
    for lmax in report.size((2, 3, 4, 6, 8), (2,)):
        out = db.rotations.matrices(turns, lmax)
        theirs = partial(db.rotations.matrices, turns, lmax, out=out)
        _rows(report, ours, "rotations", lmax, len(turns), given, theirs, out[-1][-1], 0.5, read)


def compiling(report, db, folder):
    """Every routine is compiled, though a C program pays only for those that it calls."""
    report.section("Compiling a whole generated file at -O2", "the limit")
    lmax = report.size(8, 1)
    commands = {
        "gcc": ["C", "gcc", "-x", "c", "-Dinline=__attribute__((used))"],
        "clang": ["C", "clang", "-x", "c", "-Dinline=__attribute__((used))"],
        "gfortran": ["Fortran", "gfortran"],
    }
    for compiler, (language, *command) in commands.items():
        if shutil.which(compiler):
            path, start = _write(folder, db, language, "whole", lmax), time.perf_counter()
            subprocess.run([*command, "-O2", "-c", path], cwd=folder, check=True)
            size = f"{path.stat().st_size / 1e6:.1f} MB"
            report.at_most(f"{compiler}, lmax {lmax}", time.perf_counter() - start, 10, 1, size)


def generated(report, db):
    if not all(shutil.which(compiler) for compiler, *_ in LANGUAGES.values()):
        print("\nThe rows for generated code need gcc and gfortran.")
        return
    with tempfile.TemporaryDirectory() as temporary:
        ours, peers = build(report, db, Path(temporary))
        harmonics(report, ours, peers)
        matrices(report, db, ours, peers)
        rotations(report, db, ours)
        compiling(report, db, Path(temporary))


GROUPS = (generated,)
