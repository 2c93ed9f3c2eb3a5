"""This node's connections to the engines. Pages reach them from their threads."""

import asyncio
import hashlib
import time
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from django.db import Error
from django.utils.translation import gettext as _

from kopis._tolerance import tolerated
from kopis.centre.config import Config, Sip, host_and_port, is_loopback
from kopis.centre.core import folder
from kopis.centre.core.errors import Refused
from kopis.centre.db import database
from kopis.centre.runtime import link_health
from kopis.centre.runtime.workers import POLL_SECONDS
from kopis.centre.telephone.actions import engine_place
from kopis.centre.telephone.models import Room
from kopis.ports import media
from kopis.ports.media import Engine, EngineDown

_Result = TypeVar("_Result")
_STARTING_SECONDS = 5  # in which its own node may yet start it
_running: list[tuple["Engines", asyncio.AbstractEventLoop]] = []


def embedded_settings(config: Config, sip: Sip) -> media.Embedded:
    """Every node of a cluster has the same keys, and so the same secret."""
    key = folder.secret(config.data_dir / "session.key")
    return media.Embedded(
        sip.control(is_shared=bool(config.database_url)),
        config.data_dir / "media",
        hashlib.sha256(f"media {key}".encode()).hexdigest(),
        sip.media.host or sip.address[0],
        sip.media.public_host or sip.media.host or sip.host,
        sip.media.ports,
    )


class Engines:
    """Without Janus, `main` is the embedded one."""

    def __init__(self, config: Config, sip: Sip) -> None:
        self.embedded = media.EmbeddedEngine(embedded_settings(config, sip))
        self._own_place, self._is_in_cluster = self.embedded.settings.control, bool(config.database_url)
        self._is_agreed_on = self._is_in_cluster and not sip.media.control
        host = self._own_place[0]
        is_here = is_loopback(host) or host in (sip.address[0], sip.host, sip.media.host)
        self._can_start = is_here and sip.media.autostart
        self._reached_at = time.monotonic()
        self.is_cut_off = False
        """Whether other nodes reach an engine that this one does not."""
        self.main: Engine = self.embedded
        if janus := sip.janus:
            secret, rtpengine = janus.secret.get_secret_value(), host_and_port(janus.rtpengine)
            settings = media.Janus(janus.url, rtpengine, janus.folder, secret, janus.admin_url or "")
            self.main = media.JanusEngine(settings, self.embedded)
        self.has_been_tried = asyncio.Event()
        self.health = link_health.watch(engine_place.LINK, sip.region or "")

    @property
    def all(self) -> list[Engine]:
        return list(dict.fromkeys([self.main, self.embedded]))

    def of(self, room: Room | None) -> Engine:
        """A member answers with a key, which only the embedded engine hears."""
        return self.embedded if room and room.about else self.main

    async def keep(self) -> None:
        """Starts the embedded engine whenever it is missing, if its place is on this machine."""
        _running[:], self._reached_at = [(self, asyncio.get_running_loop())], time.monotonic()
        while True:
            try:
                await self._look()
            except EngineDown as error:
                self.health.report(False, str(error))
                with tolerated("asking who reaches the engine", Error):
                    await self._note_down()
            else:
                self.is_cut_off, self._reached_at = False, time.monotonic()
                self.health.report(True)
            self.has_been_tried.set()
            await asyncio.sleep(POLL_SECONDS)

    async def _note_down(self) -> None:
        self.is_cut_off = self._is_in_cluster and await database.call(engine_place.is_reached_by_others)
        is_for_good = time.monotonic() > self._reached_at + _STARTING_SECONDS and not self.is_cut_off
        if self._is_agreed_on and is_for_good and not await self._answers():
            self._reached_at = time.monotonic()
            await database.call(engine_place.replace, self.embedded.settings.control, self._own_place)

    async def _answers(self) -> bool:
        try:
            await self.embedded.survey()
        except EngineDown:
            return False
        return True

    async def _look(self) -> None:
        if self._is_agreed_on:
            with tolerated("asking where the engine is", Error):
                await self.embedded.turn_to(await database.call(engine_place.agreed, self._own_place))
        is_own = self._can_start and self.embedded.settings.control == self._own_place
        if is_own and not await self._answers():
            await media.start(self.embedded.settings)
        await self.embedded.survey()
        if self.main is not self.embedded:
            await self.main.survey()


def ask(job: Callable[[Engines], Coroutine[Any, Any, _Result]]) -> _Result:
    if not _running:
        raise Refused(_("This centre has no telephone of its own."))
    engines, loop = _running[0]
    try:
        return asyncio.run_coroutine_threadsafe(job(engines), loop).result()
    except EngineDown as error:
        raise Refused(_("The engine that carries the sound does not answer.")) from error


async def recording_of(engines: Engines, room: Room) -> bytes:
    """As much as there is."""
    engine, sound = engines.of(room), bytearray()
    while more := await engine.read_recording(room.name, len(sound)):
        sound += more
        if len(more) < 2**14:  # a call that lasts always has a little more
            break
    return bytes(sound)
