"""One running Kopis: the web server and every app's workers, in one event loop."""

import asyncio
import signal
import socket
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn
from django.core.handlers.asgi import ASGIHandler
from django.urls import get_resolver

from kopis.centre.config import Config
from kopis.centre.core import database, doors, journal, links, live
from kopis.centre.core.rooms import rooms
from kopis.centre.core.workers import keep_running

# WhiteNoise hands over files as plain iterators, which Django then reads in a thread. They are small.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")


class _WebServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The node takes the signals, since it has more to stop than this server."""
        yield


async def run(config: Config, listener: socket.socket, on_ready: Callable[[], None]) -> None:
    """Serves until SIGINT or SIGTERM."""
    server = _WebServer(
        uvicorn.Config(
            doors.guarded(ASGIHandler()),
            lifespan="off",
            log_config=None,
            server_header=False,
            timeout_graceful_shutdown=5,
        )
    )

    def stop() -> None:
        server.should_exit = True
        live.announce(live.STOPPING)

    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop)
    # A page gives up the interpreter at each row, and in a flood waits this long to get it back.
    sys.setswitchinterval(0.0005)
    get_resolver().reverse_dict  # noqa: B018  (imports the views now, not during the first emergency)
    workers = [worker for link in rooms("link") for worker in link.workers(config)]
    await database.call(journal.record, "node.started", None, node=links.node_name())
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(keep_running(worker), name=worker.name) for worker in workers]
        on_ready()
        await server.serve([listener])
        for task in tasks:
            task.cancel()
    await database.call(journal.record, "node.stopped", None, node=links.node_name())
    while await database.call(journal.seal):
        pass
