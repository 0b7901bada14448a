"""Running tasks, on threads or on a Dask cluster. Either way only a few results are in memory at a time."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from rshdb import __version__

from ._tables.plan import Piece, Task

T = TypeVar("T")
Receiver = Callable[[int, list[Piece]], None]

_CONNECT_SECONDS = 10


def on_threads(work: Callable[[T], None], items: Iterable[T], threads: int) -> None:
    """The kernels release the GIL, so plain threads run them in parallel."""
    waiting: deque[T] = deque(items)

    def drain() -> None:
        try:
            for item in iter(take, None):
                work(item)
        finally:
            waiting.clear()  # after a failure, the other threads stop too

    def take() -> T | None:
        with suppress(IndexError):
            return waiting.popleft()
        return None

    with ThreadPoolExecutor(threads) as pool:
        try:
            for worker in [pool.submit(drain) for _ in range(min(threads, len(waiting)))]:
                worker.result()
        finally:
            waiting.clear()


def on_cluster(tasks: dict[int, Task], receive: Receiver, address: str) -> None:
    """Workers only compute, and need no shared disk. Dask runs the tasks of a lost worker again."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise ImportError("--scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, and give its address."
        ) from error
    futures = (client.submit(_run, number, task, __version__, pure=False) for number, task in tasks.items())
    try:
        window = min(64, max(8, 2 * sum(client.nthreads().values())))
        running = as_completed(itertools.islice(futures, window), loop=client.loop)
        for future in running:
            with _losing(address):
                result = future.result()
                running.update(itertools.islice(futures, 1))
            receive(*result)
    finally:
        client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def _losing(address: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise ConnectionError(
            f"the Dask cluster at {address} failed ({type(error).__name__}: {error}). The same command resumes."
        ) from error


def _run(number: int, task: Task, version: str) -> tuple[int, Any]:
    if version != __version__:
        raise ValueError(f"a worker has rshdb {__version__}, not {version}. Install the same one everywhere.")
    return number, task()
