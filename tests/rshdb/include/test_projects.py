"""The projects of docs/stores-from-c.md build by each route that it shows, from a package that has been moved."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import rshdb
from tests.support import ROOT, close
from tests.test_docs import blocks

PAGE = ROOT / "docs" / "stores-from-c.md"
ROUTES = dict(zip(("compiler", "pkg-config", "cmake"), blocks(PAGE, "sh"), strict=True))
PROJECTS = dict(zip(("c", "fortran"), blocks(PAGE, "cmake"), strict=True))
FILES, COMPILERS = {"c": "main.c", "fortran": "main.f90"}, {"c": "cc", "fortran": "gfortran"}


def needs(*programs):
    if missing := [program for program in programs if not shutil.which(program)]:
        pytest.skip(f"needs {missing[0]}")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder that has the package, as site-packages does, and its command."""
    site = tmp_path_factory.mktemp("site")
    shutil.copytree(ROOT / "rshdb", site / "rshdb", ignore=shutil.ignore_patterns("__pycache__"))
    (site / "rshdb" / "_data").symlink_to(ROOT / "data")
    (site / "bin").mkdir()
    (site / "bin" / "rshdb").write_text(f'#!/bin/sh\nPYTHONPATH="{site}" exec "{sys.executable}" -m rshdb "$@"\n')
    (site / "bin" / "rshdb").chmod(0o755)
    return site


def build(site, folder, route, language, source):
    needs("cc", COMPILERS[language], *{route} - {"compiler"})
    (folder / FILES[language]).write_text(source)
    (folder / "CMakeLists.txt").write_text(PROJECTS[language])
    others = tuple(f"{compiler} " for name, compiler in COMPILERS.items() if name != language)
    script = "\n".join(line for line in ROUTES[route].splitlines() if not line.startswith(others))
    path = {"PATH": f"{site / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", script], cwd=folder, env=os.environ | path, check=True)
    return folder / ("build/main" if route == "cmake" else "main")


@pytest.mark.parametrize("language", FILES)
@pytest.mark.parametrize("route", ROUTES)
def test_a_tiny_project_builds_and_runs(site, tmp_path, db, route, language):
    program = build(site, tmp_path, route, language, blocks(PAGE, language)[0])
    lines = subprocess.check_output([program, db.info.path], text=True).splitlines()
    assert lines[:2] == ["0.2185096861184158", "0.7071067811865476"]
    if language == "fortran":
        assert lines[2:] == ["0.2185096861184158", f"{db.cartesian.matrix(2)[5, 2]:.16f}"]


def test_the_matrix_of_a_potential(site, tmp_path, db):
    program = build(site, tmp_path, "compiler", "c", blocks(PAGE, "c")[1])
    matrix = np.loadtxt(subprocess.check_output([program, db.info.path], text=True).splitlines())
    own, (z, weights) = db.with_convention("quantum-espresso"), np.polynomial.legendre.leggauss(3)
    points = rshdb.directions(polar=np.arccos(z)[:, None], azimuth=np.arange(5) * 2 * np.pi / 5)
    values = own.harmonics.real(points, 2)
    potential = values @ np.arange(1.0, 10) * weights[:, None] * 2 * np.pi / 5
    close(matrix, np.einsum("ab,abi,abj->ij", potential, values[..., :4], values[..., :4]))


@pytest.mark.parametrize(
    ("request_", "found"),
    [
        ("", True),
        (f"{rshdb.__version__} EXACT", True),
        ("0.9", True),
        ("99", False),
        ("0.1...<1.0", False),
        ("COMPONENTS Fortran", False),
    ],
)
def test_cmake_finds_the_package_under_site_packages_and_heeds_what_is_asked(site, tmp_path, request_, found):
    needs("cmake")
    lines = ["cmake_minimum_required(VERSION 3.19)", "project(p NONE)", *[f"find_package(rshdb {request_})"] * 2]
    (tmp_path / "CMakeLists.txt").write_text("\n".join([*lines, 'message(STATUS "found ${rshdb_FOUND}")']))
    out = subprocess.check_output(["cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={site}"], cwd=tmp_path, text=True)
    assert f"found {int(found)}\n" in out


def test_config_prints_the_folders_and_pkg_config_has_the_version(command):
    folders = dict(line.split(maxsplit=1) for line in command("rshdb", "config")[1].splitlines())
    assert folders["includedir"] == rshdb.get_include() and len(folders) == 3
    for flag, folder in folders.items():
        assert command("rshdb", "config", f"--{flag}") == (0, f"{folder}\n", "") and os.listdir(folder)
    assert f"\nVersion: {rshdb.__version__}\n" in (ROOT / "rshdb" / "pkgconfig" / "rshdb.pc").read_text()


def test_the_header_needs_no_other_file_and_no_library(tmp_path, db):
    needs("cc")
    shutil.copy(ROOT / "rshdb" / "include" / "rshdb.h", tmp_path)
    (tmp_path / "main.c").write_text("#define RSHDB_API\n" + blocks(PAGE, "c")[0])  # every function is linked
    subprocess.run(["cc", "main.c", "-o", "main"], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "main", db.info.path]).startswith(b"0.2185096861184158\n")
