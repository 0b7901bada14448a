"""Install rshdb into a clean environment and use it from another folder: check_install.py wheel sdist git"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
USE = """
import pathlib, rshdb
package = pathlib.Path(rshdb.__file__).parent
assert "site-packages" in package.parts and rshdb.open().info.path.startswith(str(package))
assert rshdb.open("core@1").info.path.startswith(str(package))
for name in "py.typed cmake/rshdbConfig.cmake pkgconfig/rshdb.pc".split():
    assert (package / name).is_file(), name
for name in "include/rshdb.h include/rshdb.c include/rshdb.f90 _data/full.toml _data/large-2.toml".split():
    assert (package / name).is_file(), name
"""
TYPED = """
import rshdb
reveal_type(rshdb.open().gaunt.block(1, 1, 2))
reveal_type(rshdb.jit.gaunt(rshdb.open().gaunt.view(1), 0, 0, 0, 0, 0, 0))
"""


def check(kind, folder):
    def run(*command, **options):
        return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True, **options).stdout

    source, scripts = f"git+{ROOT.as_uri()}", folder / "env" / "bin"
    if kind != "git":
        run(sys.executable, "-m", "build", f"--{kind}", "--outdir", "dist", ROOT, stderr=subprocess.STDOUT)
        (source,) = (folder / "dist").iterdir()
    run(sys.executable, "-m", "venv", "env")
    run(scripts / "pip", "install", "-q", source)
    assert kind != "wheel" or source.stat().st_size < 8e6
    run(scripts / "python", "-c", USE)
    run(scripts / "python", ROOT / "docs" / "examples" / "demo.py")
    assert run(scripts / "rshdb", "gaunt", *["1", "-1", "1", "1", "2", "-2"]) == "0.2185096861184158\n"
    for made, compiler, example in (("sh.h", ["cc", "-I."], "paw.c"), ("sh.f90", ["gfortran", "sh.f90"], "paw.f90")):
        run(scripts / "rshdb", "generate", "--lmax", "6", "--convention", "quantum-espresso", "-o", made)
        run(*compiler, ROOT / "docs" / "examples" / example, "-lm", "-o", "paw")
        assert run(folder / "paw").startswith("harmonics")
    run(scripts / "rshdb-build", "core", "-o", "core.h5")
    run(scripts / "rshdb", "verify", "core.h5")
    types = run(sys.executable, "-m", "mypy", "--python-executable", scripts / "python", "-c", TYPED)
    assert "ndarray" in types and 'float"' in types, types
    print(f"{kind}: installs and works")


if __name__ == "__main__":
    for kind in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as temporary:
            check(kind, Path(temporary))
