"""Everything that the README and the manual show is run."""

import re
import shlex

import pytest

import build_tables
import rshdb
from tests.support import ROOT, finish, python, start

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("python")
def test_python_examples(page, tmp_path):
    assert python("\n".join([*blocks(page, "python"), "print('done')"]), cwd=tmp_path).endswith("done\n")


@pages_with("console")
def test_commands_print_what_is_shown(page, command):
    for session in "".join(blocks(page, "console")).split("$ ")[1:]:
        line, shown = session.split("\n", 1)
        assert command(*shlex.split(line)) == (0, shown, "")


@pages_with("toml")
def test_specs(page, tmp_path, command):
    (tmp_path / "spec.toml").write_text(*blocks(page, "toml"))
    assert command("rshdb-build", tmp_path / "spec.toml", "--dry-run")[0] == 0


@pytest.mark.parametrize("script", sorted((ROOT / "docs" / "examples").glob("*.py")), ids=lambda path: path.name)
def test_example_scripts_pass_their_own_checks(script, tmp_path):
    assert finish(start(script, cwd=tmp_path))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")([\w./-]+\.\w+)', page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_manual_names_everything_public(db):
    text = "".join(page.read_text() for page in PAGES)
    tables = db.harmonics, db.gaunt, db.generalized_gaunt, db.dunlap, db.cartesian, db.rotations, db.expansions
    tables += (db.coupling,)
    names = [name for owner in (db, db.convention, *tables) for name in dir(owner)]
    names += [*rshdb.__all__, *rshdb.plot.__all__, *build_tables.__all__, *rshdb.CONVENTIONS]
    names += [name for name in rshdb.jit.__all__ if name.islower()]
    assert [name for name in names if name[0] != "_" and not re.search(rf"[`.]{name}\b", text)] == []
