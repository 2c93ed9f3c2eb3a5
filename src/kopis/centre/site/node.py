"""One running Kopis: the web server and every app's workers, in one event loop."""

import asyncio
import logging
import signal
import socket
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import uvicorn
from django.db import Error
from django.urls import get_resolver

from kopis.centre.config import Config
from kopis.centre.core import journal
from kopis.centre.core.autodiscover import autodiscover
from kopis.centre.db import database, live
from kopis.centre.operations import metrics
from kopis.centre.operations.actions import nodes
from kopis.centre.runtime import workers
from kopis.centre.runtime.workers import Worker, keep_running
from kopis.centre.site import interpreter
from kopis.centre.site.handler import Handler
from kopis.centre.web import limits, readiness, stream
from kopis.centre.web.precedence import Precedence
from kopis.centre.web.shedding import Admission

log = logging.getLogger(__name__)

# WhiteNoise hands over files as plain iterators, which Django then reads in a thread. They are small.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

_FINISH_SECONDS = 10


class _WebServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The node takes the signals, since it has more to stop than this server."""
        yield


async def run(config: Config, listener: socket.socket, on_ready: Callable[[], None]) -> None:
    """Serves until SIGINT or SIGTERM, and then finishes the requests and deliveries that it has begun."""
    precedence = Precedence()
    # On SQLite, writers that wait for its one lock would take every place from the readers.
    handler = Admission(Handler(), limits.is_never_shed) if config.database_url else Handler()
    server = _WebServer(
        uvicorn.Config(
            readiness.told(metrics.counted(limits.limited(handler, precedence))),
            lifespan="off",
            ws="none",
            log_config=None,
            server_header=False,
            forwarded_allow_ips=[str(network) for network in config.trusted_proxies],
            timeout_graceful_shutdown=5,
            # Longer than clients and proxies keep a connection, or it could close under their next request.
            timeout_keep_alive=125,
        )
    )

    def stop() -> None:
        server.should_exit = True
        live.announce(live.STOPPING)
        asyncio.get_running_loop().call_later(0.2, stop)  # for a stream whose request was still on its way

    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop)
    get_resolver().reverse_dict  # noqa: B018  (imports the views now, not during the first emergency)
    interpreter.settle()
    jobs = [worker for link in autodiscover("link") for worker in link.workers(config)]
    jobs.append(Worker("consoles' news", partial(stream.keep_telling, precedence)))
    jobs.append(Worker("consoles' beat", stream.keep_beating))
    async with asyncio.TaskGroup() as group:
        cluster = [group.create_task(keep_running(worker)) for worker in _presence(config)]
        tasks = [group.create_task(keep_running(worker), name=worker.name) for worker in jobs]
        on_ready()
        log.info("the node is ready")
        await server.serve([listener])
        await workers.finish(_FINISH_SECONDS)
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
        await _leave()
        for task in cluster:
            task.cancel()


def _presence(config: Config) -> list[Worker]:
    if not config.database_url:
        return []
    from kopis.centre.runtime import cluster

    return [Worker("cluster", cluster.keep)]


async def _leave() -> None:
    try:
        await database.call(nodes.leave)
        while await database.call(journal.seal) == journal.BATCH:
            pass
    except (Error, OSError):
        log.exception("the node could not record its stop")
    log.info("the node has stopped")
