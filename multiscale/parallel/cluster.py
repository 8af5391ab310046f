"""Workers of a dask.distributed cluster. They need this package, but no files."""

from __future__ import annotations

import pickle
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any
from weakref import WeakKeyDictionary

from threadpoolctl import threadpool_limits

from multiscale import __version__
from multiscale.errors import InputError
from multiscale.parallel.workers import PlacingExecutor, Resident, Result, WorkersLost


class ClusterExecutor(PlacingExecutor):
    """Residents live in the scheduler's graph, so it sends them again by itself when a worker is lost."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self._workers = sorted(client.nthreads())
        self._sent: WeakKeyDictionary[Resident, tuple[Any, dict[str | None, Any]]] = WeakKeyDictionary()
        self._running: set[Any] = set()

    def submit(self, task: Callable[..., Result], /, *arguments: Any, **keywords: Any) -> Future[Result]:
        return self._local(self.client.submit(task, *arguments, pure=False, **keywords))

    def place(self, lane: int | None, task: Callable[..., Result], *arguments: Any) -> Future[Result]:
        if lane == 0:  # once a step: workers come and go
            self._workers = sorted(self.client.nthreads())
        worker = self._workers[lane % len(self._workers)] if lane is not None and self._workers else None
        where = {} if worker is None else {"workers": [worker], "allow_other_workers": True}
        sent = [self._copy(item, worker, where) if isinstance(item, Resident) else item for item in arguments]
        return self._local(self.client.submit(_call, __version__, task, *sent, pure=False, **where))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with suppress(OSError):
            self.client.cancel(list(self._running))
        self._sent.clear()

    def _copy(self, resident: Resident, worker: str | None, where: dict[str, Any]) -> Any:
        if resident not in self._sent:
            from distributed.protocol.pickle import dumps  # falls back on cloudpickle for a script's own classes

            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                packed = self.client.submit(bytes, dumps(resident), key=f"packed-{uuid.uuid4().hex}")
            self._sent[resident] = packed, {}
        packed, copies = self._sent[resident]
        if worker not in copies:
            copies[worker] = self.client.submit(pickle.loads, packed, pure=False, **where)
        return copies[worker]

    def _local(self, remote: Any) -> Future[Any]:
        from distributed import KilledWorker

        local: Future[Any] = Future()

        def settle(remote: Any) -> None:
            self._running.discard(remote)
            if not local.set_running_or_notify_cancel():
                return
            try:
                local.set_result(remote.result())
            except KilledWorker:
                local.set_exception(WorkersLost("a task took down every worker that tried it; they may lack memory"))
            except BaseException as error:
                local.set_exception(
                    OSError(f"the cluster dropped a task: {error}") if remote.status != "error" else error
                )

        self._running.add(remote)
        remote.add_done_callback(settle)
        return local


def _call(version: str, task: Callable[..., Result], *arguments: Any) -> Result:
    if version != __version__:
        raise InputError(f"a worker has multiscale {__version__}, but the study was started with {version}")
    threadpool_limits(1)
    return task(*arguments)


@contextmanager
def cluster_executor(scheduler: str | Any) -> Iterator[ClusterExecutor]:
    """The workers of the scheduler at an address such as `tcp://host:8786`, or of a dask cluster object."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "a cluster needs dask.distributed: install multiscale-blade with its `cluster` extra"
        ) from error
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {scheduler}: cannot connect: {error}") from error
    with client, threadpool_limits(1), ClusterExecutor(client) as executor:
        yield executor
