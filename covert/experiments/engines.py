"""Where batches are computed: on this machine's cores, or on a Dask cluster."""

import functools
import itertools
import sys
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from covert import checks

T = TypeVar("T")

_workers: ContextVar[int | None] = ContextVar("workers", default=None)
_client: ContextVar[Any] = ContextVar("client", default=None)


@contextmanager
def engine(workers: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Choose where the sweeps inside a ``with`` block run. Their results do not depend on it.

    Parameters
    ----------
    workers
        Processes on this machine: by default one for each core. With 1, all runs in this one.
    scheduler
        The address of a Dask scheduler, to use in their place.
    """
    if workers is not None and scheduler is not None:
        raise ValueError("give workers or scheduler, not both: a cluster has its own workers")
    count = None if workers is None else checks.count("workers", workers)
    client = None if scheduler is None else _connect(scheduler)
    tokens = _workers.set(count), _client.set(client)
    try:
        yield
    finally:
        _workers.reset(tokens[0])
        _client.reset(tokens[1])
        if client is not None:
            client.close()


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("scheduler needs the 'dask' extra: run pip install '.[dask]'") from None
    if not isinstance(scheduler, str) or ":" not in scheduler:
        raise ValueError(f"scheduler must be an address, tcp://HOST:PORT, got {scheduler!r}")
    try:
        client: Any = Client(scheduler, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise ValueError(f"scheduler {scheduler!r} cannot be reached: {error}") from None
    if not client.nthreads():
        print(f"Waiting for a worker to join {scheduler}.", file=sys.stderr)
    return client


def run_in_order(
    function: Callable[..., T], tasks: Iterable[tuple[Any, ...]], count: int, foreign: bool
) -> Generator[T, None, None]:
    """``function(*task)`` for each of ``count`` tasks, with only a few results held at a time.

    Tasks with ``foreign`` code, a user's, get new processes. Old ones would keep a module that
    the user has since edited and reloaded.
    """
    import joblib
    from joblib.externals.loky import get_reusable_executor

    workers = min(_workers.get() or joblib.cpu_count(), count)
    if count and _client.get() is not None:
        yield from _on_cluster(_client.get(), function, iter(tasks))
    elif workers <= 1:
        yield from itertools.starmap(function, tasks)
    else:
        if foreign:
            get_reusable_executor(reuse=True).shutdown()
        # The pool keeps one size, so that successive sweeps reuse its processes.
        pool = joblib.Parallel(_workers.get() or -1, return_as="generator", batch_size=1)
        results = pool(joblib.delayed(function)(*task) for task in tasks)
        try:
            for _ in range(count):
                yield next(results)
            next(results, None)
        finally:
            # After Ctrl-C joblib warns of the tasks that it drops, which is what was asked.
            with warnings.catch_warnings(action="ignore"):
                results.close()


def _on_cluster(
    client: Any, function: Callable[..., T], tasks: Iterator[tuple[Any, ...]]
) -> Iterator[T]:
    # Dask gives a lost worker's tasks to another, so a failure here is the task's own.
    running: deque[Any] = deque()
    try:
        while True:
            room = 4 * max(sum(client.nthreads().values()), 1) - len(running)
            for task in itertools.islice(tasks, max(room, 0)):
                running.append(client.submit(functools.partial(function, *task), pure=False))
            if not running:
                return
            yield running[0].result()
            running.popleft()
    except (OSError, CancelledError) as error:
        raise OSError(f"the Dask cluster was lost ({error}); run again to resume") from error
    finally:
        for future in running:
            future.release()
