"""The outside world of a drill. It runs in a thread of its own, and reaches the centre over wires alone."""

import asyncio
import logging
import socket
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

REGION = "CZ063"

log = logging.getLogger(__name__)

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Part = TypeVar("_Part", bound="Part")


class Part:
    """A piece of the world, in a package that is also the Django app of its controls.

    It is made before the centre is, so it takes its ports at once and imports no models.
    """

    def __init__(self, world: "World") -> None:
        self.world = world

    def links(self) -> str:
        """The tables of `kopis.toml` that lead the centre to this part."""
        return ""

    def registers(self) -> Mapping[str, list[dict[str, object]]]:
        """What a new centre must import to know this part: rows, by the kind of `kopis import`."""
        return {}

    async def run(self) -> None:
        raise NotImplementedError


class World:
    """Its parts live on one event loop. From any other thread, touch them only through `call`."""

    def __init__(self, folder: Path, centre_url: str, parts: Iterable[type[Part]]) -> None:
        self.folder, self.centre_url = folder, centre_url
        self.tokens: dict[str, str] = {}
        self._loop = asyncio.new_event_loop()
        self.parts: list[Part] = []
        for kind in parts:
            self.parts.append(kind(self))

    def part(self, kind: type[_Part]) -> _Part:
        return next(part for part in self.parts if isinstance(part, kind))

    def call(
        self, function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result:
        async def run() -> _Result:
            return function(*args, **kwargs)

        return asyncio.run_coroutine_threadsafe(run(), self._loop).result(timeout=30)

    @contextmanager
    def running(self) -> Iterator[None]:
        global _running
        started: Future[asyncio.Task[Any]] = Future()
        thread = threading.Thread(target=self._live, args=[started], name="drill", daemon=True)
        thread.start()
        life, _running = started.result(), self
        try:
            yield
        finally:
            self._loop.call_soon_threadsafe(life.cancel)
            thread.join(10)

    def _live(self, started: Future[asyncio.Task[Any]]) -> None:
        async def live() -> None:
            async with asyncio.TaskGroup() as group:
                for part in self.parts:
                    group.create_task(_keep_running(part))

        with asyncio.Runner(loop_factory=lambda: self._loop), suppress(asyncio.CancelledError):
            started.set_result(life := self._loop.create_task(live()))
            self._loop.run_until_complete(life)


_running: World | None = None


def current() -> World:
    """The world that this process runs, for the pages that control it."""
    assert _running is not None
    return _running


def loopback_socket(port: int = 0) -> socket.socket:
    """Listening, on a free port unless one is given."""
    listener = socket.create_server(("127.0.0.1", port))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


async def _keep_running(part: Part) -> None:
    """One part's fault does not end the others."""
    try:
        await part.run()
    except Exception:
        log.exception("the drill's %s has stopped", type(part).__name__)
