"""The engine's life: its start, its beat of 20 ms, and its end."""

import asyncio
import gc
import logging
import os
import signal
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from logging.handlers import QueueHandler, QueueListener
from queue import SimpleQueue

from kopis._tolerance import tolerated
from kopis.errors import KopisError
from kopis.media._exchange import Exchange
from kopis.media._nodes import Nodes
from kopis.ports._link import reason
from kopis.ports.media import Embedded
from kopis.protocols.rtp import FRAME_SECONDS

log = logging.getLogger(__name__)

_MOST_BEHIND = 0.4
_ALONE_SECONDS = 5
_UNHEARD_SECONDS = 600


def run(settings: Embedded, *, stays: bool = True) -> None:
    """Until SIGTERM or Ctrl+C. Unless it `stays`, also until no node and no call needs it."""
    with _logging_aside():
        asyncio.run(_serve(settings, stays))


def is_needed(now: float, node_left_at: float, call_heard_at: float | None) -> bool:
    if now < node_left_at + _ALONE_SECONDS:
        return True
    return call_heard_at is not None and now < call_heard_at + _UNHEARD_SECONDS


@contextmanager
def _logging_aside() -> Iterator[None]:
    """Another thread writes the log, since its disk or pipe may block."""
    root, records = logging.getLogger(), SimpleQueue[logging.LogRecord]()
    handlers, root.handlers = root.handlers, [QueueHandler(records)]
    writer = QueueListener(records, *handlers or [logging.StreamHandler()], respect_handler_level=True)
    writer.start()
    try:
        yield
    finally:
        writer.stop()
        root.handlers = handlers


async def _serve(settings: Embedded, stays: bool) -> None:
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    with closing(Exchange(settings)) as exchange:
        nodes = Nodes(exchange, settings.secret)
        server = await _listen(nodes, settings)
        with tolerated("Writing the pid file", OSError):
            (settings.folder / "pid").write_text(f"{os.getpid()}\n")
        log.info("The media engine is listening at %s:%s", *settings.control)
        gc.freeze()  # a full collection of all that was imported would take longer than a frame
        try:
            await _beat(exchange, nodes, stopping, stays)
        finally:
            (settings.folder / "pid").unlink(missing_ok=True)  # while the port still keeps a successor out
            server.close()
            await nodes.close()
    log.info("The media engine has ended")


async def _listen(nodes: Nodes, settings: Embedded) -> asyncio.Server:
    try:
        return await asyncio.start_server(nodes.serve, *settings.control)
    except OSError as error:
        host, port = settings.control
        raise KopisError(f"The media engine can't listen at {host}:{port}: {reason(error)}.") from None


async def _beat(exchange: Exchange, nodes: Nodes, stopping: asyncio.Event, stays: bool) -> None:
    due = time.monotonic()
    while not stopping.is_set():
        now = time.monotonic()
        if now > due + _MOST_BEHIND:
            log.warning("The media engine stood still for %.1f s", now - due)
            due = now
        if exchange.beat(now):
            nodes.tell_of_change()
        if not (stays or nodes.count or is_needed(now, nodes.left_at, exchange.call_heard_at())):
            return
        due += FRAME_SECONDS
        await asyncio.sleep(due - time.monotonic())
