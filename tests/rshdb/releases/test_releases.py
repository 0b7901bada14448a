import functools
import http.server
import json
import shutil
import threading

import pytest

import build_tables
import rshdb
from rshdb._releases import catalogue
from tests.support import copy_store, edit_manifest, finish, flip, read_everything, same_bits, start


@pytest.fixture
def server(tmp_path):
    """A folder, and its URL on loopback."""

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    (folder := tmp_path / "served").mkdir()
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=folder)) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        yield folder, f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def own_release(folder, version, gaunt, output=None):
    (spec := folder / "mine.toml").write_text(f'name = "mine"\nversion = {version}\ngaunt = {gaunt}\nwigner = 2')
    return build_tables.build(spec, output)


def test_the_default_is_the_bundled_core_or_rshdb_store(monkeypatch, tiny):
    limits = {"gaunt": 16, "generalized": 4, "dunlap": (6, 4, 2, 2), "cartesian": 16, "wigner": 64, "harmonics": 1024}
    assert rshdb.open().info[:2] == ("core@2", 1) and rshdb.open().info.limits == limits | {"coupling": 8}
    assert rshdb.open("Core@2").info == rshdb.open().info
    monkeypatch.setenv("RSHDB_STORE", str(tiny))
    assert rshdb.open().info.path == str(tiny) and rshdb.open().info.release is None


def test_versions_sit_side_by_side(home, tmp_path, monkeypatch, command):
    own_release(tmp_path, 2, 3)
    own_release(tmp_path, 10, 5, tmp_path / "site" / "mine-10.h5")
    assert rshdb.open("mine").info.release == "mine@2"
    monkeypatch.setenv("RSHDB_PATH", f"{tmp_path / 'absent'}:~/site")
    assert [rshdb.open(name).info.limits["gaunt"] for name in ("mine", "mine@2", "mine@10")] == [5, 3, 5]
    listed = {row["release"]: row["paths"] for row in json.loads(command("rshdb", "list", "--json")[1])}
    assert listed["mine@2"] == [str(home / "mine-2.zarr")] and listed["full@1"] == [] and listed["core@2"]
    assert "not installed: rshdb-build large@1" in command("rshdb", "list")[1]
    with pytest.raises(rshdb.StoreError, match="mine@3"):
        rshdb.open("mine@3")


def test_a_release_is_exactly_that_one_or_says_how_to_get_it(home, db, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "core").write_text("a core dump")
    assert rshdb.open("core").info.release == "core@2"
    with pytest.raises(rshdb.StoreError, match="rshdb-build full@1.*rshdb fetch full@1 --from"):
        rshdb.open("full@1")
    impostor = copy_store(db.info.path, home, "full-1.zarr")
    for _ in range(2):
        with pytest.raises(rshdb.StoreError, match="is not the release full@1"):
            rshdb.open("full@1")
        edit_manifest(impostor, lambda fields: fields.update(release="full@1"))
    assert command("rshdb", "verify", impostor)[0] == 1
    assert "is not the release" in command("rshdb", "list")[1]


@pytest.mark.parametrize("name", ["core-2.h5", "core-2.zarr"])
@pytest.mark.parametrize(
    "form", ["{url}/{name}", "{url}", "{url}/", "{folder}/{name}", "{folder}", "file://{folder}/{name}"]
)
def test_fetch_unpacks_into_a_mappable_store(home, server, command, db, name, form):
    folder, url = server
    build_tables.convert("core", folder / name, compress=True)
    status, out, error = command("rshdb", "fetch", "core", "--from", form.format(url=url, folder=folder, name=name))
    assert (status, error) == (0, "") and db.info.digest in out
    fetched = rshdb.open("core@2")
    assert fetched.info.path == str(home / "core-2.zarr")
    same_bits(read_everything(fetched), read_everything(db))
    assert {path.name for path in home.iterdir()} == {"core-2.zarr"}


def test_two_fetches_at_once(home, server, command):
    folder, url = server
    build_tables.convert("core", folder / "core-2.h5", compress=True)
    outputs = [
        finish(process) for process in [start("-m", "rshdb", "fetch", "core@2", "--from", url) for _ in range(2)]
    ]
    assert sorted(out.split()[2] for out in outputs) == ["already", "now"]
    assert command("rshdb", "verify", home / "core-2.zarr")[0] == 0


def test_a_bad_source_installs_nothing(home, server, command, tiny):
    folder, url = server
    flip(damaged := build_tables.convert("core", folder / "damaged.h5"), damaged.stat().st_size // 2)
    edit_manifest(copy_store(tiny, folder), lambda fields: fields.update(release="core@2"))
    (folder / "page.h5").write_text("<html>")
    for name in ("damaged.h5", tiny.name, "page.h5", "absent.h5", "absent.zarr", ""):
        status, _, error = command("rshdb", "fetch", "core", "--from", f"{url}/{name}")
        assert status == 1 and url in error and "Nothing was installed" in error
    assert not list(home.iterdir())


def test_fetch_replaces_a_damaged_copy_only_with_force(tmp_path, command, db):
    fetch = "rshdb", "fetch", "core", "--from", db.info.path, "--to", tmp_path
    assert command(*fetch)[0] == 0
    flip(tmp_path / "core-2.zarr" / "wigner_delta" / "c" / "0", 5)
    status, _, error = command(*fetch)
    assert status == 1 and "--force" in error
    assert command(*fetch, "--force")[0] == command("rshdb", "verify", tmp_path / "core-2.zarr")[0] == 0


def test_an_unpinned_release_can_be_held_to_a_digest(home, tmp_path, command):
    source = own_release(tmp_path, 1, 2, tmp_path / "x.h5")
    assert command("rshdb", "fetch", "mine", "--from", source)[0] == 1
    assert command("rshdb", "fetch", "mine@1", "--from", source, "--digest", "0" * 64)[0] == 1
    assert "not pinned" in command("rshdb", "fetch", "mine@1", "--from", source)[1]
    assert command("rshdb", "fetch", "mine@1", "--from", source, "--digest", rshdb.open("mine").info.digest)[0] == 0


@pytest.mark.parametrize("name", ["pyscf", "Quantum-ESPRESSO", "dftb+"])
def test_a_convention_given_as_a_store_is_told_where_it_goes(name):
    with pytest.raises(rshdb.StoreError, match="is a convention, not a store.*convention=") as refusal:
        rshdb.open(name)
    assert "fetch" not in str(refusal.value)


def test_what_macos_leaves_in_a_data_folder_is_ignored(home, tmp_path, monkeypatch, command, request):
    listed, data = command("rshdb", "list")[1].replace(catalogue.DATA, ""), tmp_path / "data"
    shutil.copytree(catalogue.DATA, data)
    home.mkdir(parents=True)
    for name in (".DS_Store", "._core.toml", "._full-2.zarr"):
        for folder in (data, home):
            (folder / name).write_bytes(b"\0\5\26\7\0\2\0\0Mac OS X\xb0\xff")
    monkeypatch.setattr(catalogue, "DATA", str(data))
    request.addfinalizer(catalogue.known.cache_clear)
    catalogue.known.cache_clear()
    assert command("rshdb", "list")[1].replace(str(data), "") == listed
    assert rshdb.open("core").info.path == str(data / "core-2.zarr")
