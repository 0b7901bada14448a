import hashlib
import itertools
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from build_tables import _runners
from build_tables._checksums import Checksums
from build_tables._writers import ZarrWriter
from rshdb._store.manifest import ArraySpec


@given(st.lists(st.integers(0, 3000), max_size=12), st.randoms(), st.integers(1, 3), st.integers(0, 3))
def test_checksums_are_those_of_the_whole_array_in_any_order_of_writing(tmp_path_factory, cuts, random, threads, old):
    values, spec = np.arange(1.0, 3001), ArraySpec("<f8", 3000, 512)
    writer = ZarrWriter(tmp_path_factory.mktemp("sums"), {"a": spec})
    runs, sums = list(itertools.pairwise([0, *sorted(cuts), 3000])), Checksums("a", spec, writer)
    random.shuffle(runs)
    for start, stop in runs[:old]:  # as an earlier try left them
        writer.write("a", start, values[start:stop])

    def write(run):
        writer.write("a", run[0], values[slice(*run)])
        sums.note(*run)

    _runners.on_threads(write, runs[old:], threads)
    entry = sums.finish()
    assert entry.sha256 == hashlib.sha256(values).hexdigest()
    assert entry.crc32 == "".join(f"{zlib.crc32(values[n : n + 512]):08x}" for n in range(0, 3000, 512))


@pytest.mark.parametrize("threads", [1, 3])
def test_a_failed_task_is_raised_and_stops_the_rest(threads):
    done = []

    def work(number):
        done.append(1 // (number - 5))
        hashlib.sha256(bytes(2**20))

    with pytest.raises(ZeroDivisionError):
        _runners.on_threads(work, range(5000), threads)
    assert 5 <= len(done) < 4999
