"""Imports run one way."""

import ast
import graphlib

import pytest

from rshdb._compute.sources import fingerprint
from tests.support import ROOT, python

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("rshdb", "build_tables")
    for path in (ROOT / package).rglob("*.py")
}


def statements(node):
    """Every import, in functions too, but for those that only a type checker sees."""
    if isinstance(node, ast.ImportFrom):
        yield node
    elif not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test)):
        for child in ast.iter_child_nodes(node):
            yield from statements(child)


def imports(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in statements(ast.parse(path.read_text())):
        base = ".".join(
            [*(package[: len(package) + 1 - node.level] if node.level else ()), *filter(None, [node.module])]
        )
        for name in node.names:
            if (module := f"{base}.{name.name}" if f"{base}.{name.name}" in FILES else base) in FILES:
                yield module


GRAPH = {module: set(imports(path)) for module, path in FILES.items()}


def test_no_modules_form_a_circle():
    assert set(graphlib.TopologicalSorter(GRAPH).static_order()) == set(FILES)


def test_no_subjects_form_a_circle():
    def subject(module):
        parts = module.split(".")
        return parts[2] if parts[1:2] == ["_tables"] and parts[0] == "rshdb" and len(parts) > 3 else None

    graph = {}
    for module, used in GRAPH.items():
        graph.setdefault(subject(module), set()).update(set(map(subject, used)) - {None, subject(module)})
    del graph[None]
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("harmonics") < order.index("gaunt") < order.index("generalized")


@pytest.mark.parametrize("folder", ["_compute", "_store", "_conventions"])
def test_machinery_knows_no_subject_and_no_builder(folder):
    used = {name for module in GRAPH if module.startswith(f"rshdb.{folder}") for name in GRAPH[module]}
    assert used and not [name for name in used if name.startswith(("rshdb._tables", "rshdb._releases", "build_tables"))]


def test_a_scalar_lookup_imports_no_numba():
    code = "import rshdb, sys; db = rshdb.open(); db.gaunt.real(1, 0, 1, 0, 2, 0); print('numba' in sys.modules)"
    assert python(code) == "False\n"


def test_an_edit_to_any_callee_changes_a_kernels_fingerprint(tmp_path):
    def made(folder, **changes):
        texts = {
            "a/kernel.py": "from ..b.near import (\n    step,\n)\n",
            "b/near.py": "import math\nfrom . import far, other as named\n",
            "b/far.py": "LANES = 8\n",
            "b/other.py": "",
            "b/unused.py": "",
        }
        for name, text in texts.items():
            (path := tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text + changes.get(path.stem, ""))
        return fingerprint(tmp_path / folder / "a" / "kernel.py")

    assert made("one") == made("two") == made("three", unused="# edit")
    assert len({made("four"), *(made(name, **{name: "# edit"}) for name in ("kernel", "near", "far", "other"))}) == 5
