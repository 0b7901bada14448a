"""Fetching from servers that behave as object stores do, onto disks that behave as clusters' do."""

import base64
import http.server
import json
import os
import threading
import time
from collections import Counter
from contextlib import suppress
from urllib.parse import urlsplit

import pytest
import zarr

import build_tables
import rshdb
from rshdb._store import urls
from tests.rshdb.store import systems
from tests.support import FIXTURES, copy_store, edit_manifest, flip, read_everything, same_bits

SECRET = "hunter2"


class Bucket(http.server.BaseHTTPRequestHandler):
    """Lists nothing, and answers 403 for what it lacks. `server.mishaps` is what happens first to a path's end."""

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        server.requests[url.path] += 1
        file = server.folder / server.aliases.get(url.path, url.path[1:])
        mishap = next((left.pop(0) for end, left in server.mishaps.items() if url.path.endswith(end) and left), None)
        if server.key not in (None, url.query, self.headers["Authorization"]):
            return self.send_error(401)
        if isinstance(mishap, int) or not file.is_file():
            return self.send_error(mishap or 403)
        data = file.read_bytes()
        self.send_response(200)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        with suppress(ConnectionError):
            self.wfile.write(data[: len(data) // 2] if mishap == "cut" else data)
        return None

    def log_message(self, *_):
        pass


@pytest.fixture
def bucket(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda _: None)  # between Pooch's tries
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Bucket) as server:
        server.folder, server.url = tmp_path / "served", f"http://127.0.0.1:{server.server_port}"
        server.requests, server.mishaps, server.aliases, server.key = Counter(), {}, {}, None
        server.folder.mkdir()
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    store = copy_store(FIXTURES / "format1.zarr", tmp_path_factory.mktemp("mine"), "mine-1.zarr")
    edit_manifest(store, lambda fields: fields.update(release="mine@1"))
    return store


@pytest.fixture
def fetch(home, command):
    return lambda source: command("rshdb", "fetch", "mine@1", "--from", source)


def assert_installed(result, home, db):
    assert result[::2] == (0, "") and os.listdir(home) == ["mine-1.zarr"]
    same_bits(read_everything(rshdb.open("mine@1")), read_everything(db))


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("mine-1.h5", ""),
        ("mine-1.hdf5", "/"),
        ("mine-1.zarr", "/"),
        ("mine-1.zarr", "/mine-1.zarr/"),
        ("mine-1.h5", "/mine-1.h5/"),
    ],
)
def test_a_server_that_answers_403_for_missing_files(bucket, fetch, mine, home, db, name, path):
    build_tables.convert(mine, bucket.folder / name, compress=True)
    assert_installed(fetch(bucket.url + path), home, db)
    assert max(bucket.requests.values()) == 1  # an absent file is not asked for again


@pytest.mark.parametrize("kind", ["folder", "file"])
def test_a_url_with_no_suffix_that_ends_in_a_slash(bucket, fetch, mine, home, db, kind):
    if kind == "folder":
        copy_store(mine, bucket.folder, "latest")
    else:
        bucket.aliases["/latest/"] = build_tables.convert(mine, bucket.folder / "x.h5")
    assert_installed(fetch(f"{bucket.url}/latest/"), home, db)


@pytest.mark.parametrize("mishaps", [[503], [429, 500, "cut"]])
def test_passing_failures_are_tried_again(bucket, fetch, mine, home, db, mishaps):
    copy_store(mine, bucket.folder)
    bucket.mishaps = {"mine-1.zarr/zarr.json": mishaps.copy(), "gaunt_real/c/0": mishaps.copy()}
    assert_installed(fetch(bucket.url), home, db)
    assert bucket.requests["/mine-1.zarr/gaunt_real/c/0"] == 1 + len(mishaps)


def test_a_lasting_failure_is_reported(bucket, fetch, mine, home):
    copy_store(mine, bucket.folder)
    bucket.mishaps = {"gaunt_real/c/0": [503] * 9}
    status, _, error = fetch(bucket.url)
    assert status == 1 and "failed 4 times (HTTP status 503)" in error and len(error.splitlines()) == 1
    assert bucket.requests["/mine-1.zarr/gaunt_real/c/0"] == 4 and not os.listdir(home)


@pytest.mark.filterwarnings("ignore:the store")
@pytest.mark.parametrize(
    "options",
    [
        {"chunks": (1000,)},
        {"chunks": (250,), "shards": (1000,), "chunk_key_encoding": {"name": "default", "separator": "."}},
        {"chunks": (1000,), "chunk_key_encoding": {"name": "v2"}},
    ],
)
def test_a_rechunked_store_and_a_file_lost_from_it(bucket, fetch, mine, home, db, options):
    root = zarr.open_group(mine, mode="r")
    copy = zarr.create_group(bucket.folder / "mine-1.zarr", attributes=dict(root.attrs))
    for name, array in root.arrays():
        copy.create_array(name, shape=array.shape, dtype=array.dtype, **options)[:] = array[:]
    bucket.mishaps = {f"harmonics_constants/{key}": [403] for key in ("c/3", "c.3", "3")}
    status, _, error = fetch(bucket.url)
    assert status == 1 and "harmonics_constants fails its checksum" in error and not os.listdir(home)
    assert_installed(fetch(bucket.url), home, db)


def test_chunks_of_zeros_need_not_be_served(bucket, fetch, tmp_path, home):
    source = systems.with_zero_chunks(tmp_path / "source.zarr")
    systems.rewrite_with_zarr(source, bucket.folder / "mine-1.zarr")
    assert fetch(bucket.url)[::2] == (0, "")
    same_bits(read_everything(rshdb.open("mine@1")), read_everything(rshdb.open(source)))


@pytest.mark.parametrize("length", [0, -1, "x", [1]])
def test_an_impossible_grid_of_chunks_is_refused(bucket, fetch, mine, length):
    file = copy_store(mine, bucket.folder) / "gaunt_real" / "zarr.json"
    metadata = json.loads(file.read_text())
    metadata["chunk_grid"]["configuration"]["chunk_shape"] = [length]
    file.write_text(json.dumps(metadata))
    status, _, error = fetch(bucket.url)
    assert status == 1 and f"the store {bucket.url} is damaged" in error


@pytest.mark.parametrize(
    ("served", "path", "version"),
    [({"core-1.h5": 1}, "", 1), ({"core-1.h5": 1, "core-2.h5": 2}, "", 2), ({"a.h5": 1}, "/a.h5", 1)],
)
def test_a_name_without_a_version_is_the_newest_that_the_source_has(bucket, command, home, served, path, version):
    for name, number in served.items():
        build_tables.convert(f"core@{number}", bucket.folder / name)
    for source, word in ((bucket.url, "now"), (bucket.folder, "already")):
        assert command("rshdb", "fetch", "core", "--from", f"{source}{path}")[1].startswith(f"core@{version} is {word}")
        assert os.listdir(home) == [f"core-{version}.zarr"] and max(bucket.requests.values()) == 1


def test_another_release_is_refused_before_its_arrays_are_fetched(bucket, fetch, db):
    copy_store(db.info.path, bucket.folder, "mine-1.zarr")
    assert "is not the release mine@1" in fetch(bucket.url)[2] and len(bucket.requests) == 1


@pytest.mark.parametrize("form", [f"http://me:{SECRET}@{{}}/", f"http://{SECRET}:x@{{}}", f"http://{{}}/?k={SECRET}"])
def test_secrets_reach_the_server_and_no_message(bucket, fetch, command, mine, home, db, caplog, form):
    source = form.format(bucket.url.removeprefix("http://"))
    url = urlsplit(source)
    bucket.key = url.query or "Basic " + base64.b64encode(f"{url.username}:{url.password}".encode()).decode()
    results = [fetch(source)]
    flip(shard := copy_store(mine, bucket.folder) / "gaunt_real" / "c" / "0", 3)
    results.append(fetch(source))
    bucket.mishaps = {"zarr.json": [503] * 4}
    results += [fetch(source), fetch(source.replace("http", "s3"))]
    results += [command("rshdb", *words, source) for words in (["info"], ["fetch", "--from", "x"], ["list"])]
    for status, out, error in results:
        assert status != 0 and "127.0.0.1" in error and SECRET not in out + error
    flip(shard, 3)
    assert_installed(fetch(source), home, db)
    assert SECRET not in caplog.text


def test_a_password_that_breaks_the_url_is_hidden_too(bucket, fetch):
    host = bucket.url.removeprefix("http://")
    status, _, error = fetch(f"http://127.0.0.1:a/b {SECRET}@{host}")
    assert status == 1 and "%2F" in error and SECRET not in error and not bucket.requests


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("any://host:80/full@1/a.h5", "any://host:80/full@1/a.h5"),
        ("any://[::1]:80/full@1", "any://[::1]:80/full@1"),
        ("any://me@site:p@ss@host/a@b?c#d", "any://***@host/a@b?***"),
        ("any://me:p?s/s@host/a", "any://***@host/a"),
        ("any://token@host#key", "any://***@host#***"),
    ],
)
def test_how_a_url_is_shown(url, shown):
    assert urls.shown(url) == shown and urls.hide_secrets(f"at {url}, or '{url}'.") == f"at {shown}, or '{shown}'."


def test_where_open_files_cannot_be_deleted(bucket, mine, home, db, tmp_path):
    nfs = systems.stubs(tmp_path) | {"STUB_NFS": "1"}
    flip(shard := copy_store(mine, bucket.folder) / "wigner_delta" / "c" / "0", 3)
    fetch = "-m", "rshdb", "fetch", "mine@1", "--from", bucket.url
    status, _, error = systems.outcome(*fetch, env=nfs)
    assert status == 1 and "fails its checksum" in error and not os.listdir(home)
    flip(shard, 3)
    assert_installed(systems.outcome(*fetch, env=nfs), home, db)
    assert_installed(systems.outcome(*fetch, "--force", env=nfs), home, db)


def test_a_read_only_home_is_named_with_the_way_out(mine, home, tmp_path):
    tmp_path.chmod(0o555)
    try:
        status, _, error = systems.bound_by_permissions("-m", "rshdb", "fetch", "mine@1", "--from", mine)
    finally:
        tmp_path.chmod(0o755)
    assert status == 1 and f"{tmp_path} is read-only" in error and "--to" in error and "Errno" not in error
