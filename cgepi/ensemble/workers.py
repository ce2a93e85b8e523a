"""Runs draws in this process, on local processes or on a Dask cluster."""

from __future__ import annotations

import asyncio
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from cge.base_year import Array
from cgepi.boundary import user_errors
from cgepi.collecting import collect_less_often
from cgepi.ensemble.design import Design
from cgepi.errors import InputError, SolveError
from cgepi.results.manifest import versions

Task = tuple[int, Array]
Finished = tuple[int, Array | str]

CONNECT_SECONDS = 20
WORKER_SECONDS = 60  # that a cluster may be without a worker
MOST_PROCESSES = 61  # Windows waits on no more

_log = logging.getLogger(__name__)
_one_at_a_time = threading.Lock()  # Ipopt's linear solver is not safe across threads


class WorkerLost(Exception):
    """A worker died. The draws that it held have to be sent again."""


def pack(design: Design, layout: dict[str, Any]) -> bytes:
    """What each task carries, so that a worker that joins late needs nothing else."""
    try:
        return pickle.dumps((design, layout, versions()["cgepi"]))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"The engine cannot be sent to workers ({error}). Define its class at the top of a module."
        ) from None


_unpack = lru_cache(maxsize=1)(pickle.loads)


def run_draw(package: bytes, number: int, point: Array) -> Finished:
    """One draw's numbers, or why it failed. A process compiles the model for its first draw and reuses it after."""
    try:
        design, layout, version = _unpack(package)
    except (AttributeError, ImportError) as error:
        raise InputError(
            f"A worker cannot load the study ({error}). Define your engine in a module that workers can import, and "
            "install the same cgepi on all."
        ) from None
    if version != versions()["cgepi"]:
        raise InputError(f"A worker has cgepi {versions()['cgepi']}, not {version}. Install the same version on all.")
    try:
        with _one_at_a_time, threadpool_limits(1), user_errors():
            draw = design.run(number, point)
    except (InputError, SolveError) as error:
        return number, str(error)
    except (ArithmeticError, np.linalg.LinAlgError) as error:  # an extreme draw must not stop the ensemble for good
        return number, f"The arithmetic failed: {error}."
    if (draw.layout["outcomes"], draw.layout["variables"]) != (layout["outcomes"], layout["variables"]):
        return number, "The drawn SAM has other flows than the study's. Lower uncertainty.sam_spread."
    return number, draw.row if np.isfinite(draw.row).all() else "Some results are not finite numbers."


def in_this_process(package: bytes, tasks: Iterable[Task]) -> Generator[Finished, None, None]:
    """One draw after another."""
    return (run_draw(package, *task) for task in tasks)


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and stop if the parent is killed."""
    collect_less_often()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if parent := multiprocessing.parent_process():

        def watch() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()


def _start(pool: Executor, workers: int) -> None:
    """Start the workers with Ctrl-C held back, which they inherit: their imports come before `_serve_parent`."""
    if sys.platform != "win32":
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            for _ in range(workers):
                pool.submit(int)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def on_processes(package: bytes, tasks: Iterable[Task], workers: int) -> Generator[Finished, None, None]:
    """Draws as they finish. Workers are spawned afresh, which is the one way that Windows has."""
    workers = min(workers, MOST_PROCESSES)
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _serve_parent)
    try:
        _start(pool, workers)
        yield from _as_finished(lambda task: pool.submit(run_draw, package, *task), tasks, 2 * workers)
    except BrokenExecutor as error:
        raise WorkerLost from error
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(package: bytes, tasks: Iterable[Task], address: str) -> Generator[Finished, None, None]:
    """Draws as they finish. The scheduler itself reruns those of a worker that dies."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('A scheduler needs Dask. In cgepi\'s folder, run: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Start one with: dask scheduler") from None
    with _without_dask_tracebacks(), client:
        try:
            _await_worker(client, address)
            ahead = 8 + 2 * sum(client.nthreads().values())
            yield from _as_finished(
                partial(_send, client, package), tasks, ahead, lambda: _await_worker(client, address)
            )
        except (KilledWorker, CancelledError, OSError) as error:
            raise WorkerLost from error


def _send(client: Any, package: bytes, task: Task) -> Future[Finished]:
    """Send a draw to the cluster, and fetch it when it is done.

    Dask's own executor will not do. It takes a result for an error if the worker dies just after handing it over, and
    never ends if the fetch fails.
    """
    draw = client.submit(run_draw, package, *task, pure=False)
    return asyncio.run_coroutine_threadsafe(client.gather(draw, asynchronous=True), client.loop.asyncio_loop)


@contextmanager
def _without_dask_tracebacks() -> Iterator[None]:
    """The client logs one when it is closed while it looks for a lost scheduler. The caller reports the loss."""

    def has_none(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(has_none)
    try:
        yield
    finally:
        logger.removeFilter(has_none)


def _await_worker(client: Any, address: str) -> None:
    """Return once the cluster has a worker. Without one, Dask would hold the draws for ever."""
    if client.status != "running":
        raise WorkerLost
    if client.nthreads():
        return
    _log.warning("The scheduler at %s has no worker alive. Waiting %d seconds for one.", address, WORKER_SECONDS)
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The scheduler has no workers, and none joined in {WORKER_SECONDS} seconds. Finished draws are saved. "
            f"Start some with: dask worker {address}. Then run the same command again."
        ) from None


def _as_finished(
    send: Callable[[Task], Future[Finished]],
    tasks: Iterable[Task],
    ahead: int,
    when_idle: Callable[[], None] | None = None,
) -> Generator[Finished, None, None]:
    """Keep only a few tasks in flight, so that memory does not grow with the number of draws."""
    waiting = iter(tasks)
    running: set[Future[Finished]] = set()
    while True:
        for task in islice(waiting, ahead - len(running)):
            running.add(send(task))
        if not running:
            return
        done, running = wait(running, timeout=1, return_when=FIRST_COMPLETED)  # on Windows, Ctrl-C needs the timeout
        for future in done:
            yield future.result()
        if when_idle and not done:
            when_idle()
