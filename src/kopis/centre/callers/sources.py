"""The operators' location servers, and the register of people with special needs."""

import asyncio
import json
from collections.abc import Callable, Mapping
from urllib.parse import urlsplit

from kopis.centre.callers import register
from kopis.centre.callers.actions import lookups
from kopis.centre.callers.actions.lookups import NetworkAnswer, RegisterAnswer
from kopis.centre.callers.models import Lookup
from kopis.centre.config import Config, HttpLink, LocationServer, NeedsRegister
from kopis.centre.db import database
from kopis.centre.runtime import courier, link_health
from kopis.centre.runtime.courier import Batching
from kopis.centre.runtime.models import Link
from kopis.centre.runtime.workers import Worker
from kopis.ports import http
from kopis.ports.lookups import Asker
from kopis.protocols import mlp

_AT_ONCE = 50
_CONNECT_EVERY_SECONDS = 30


def workers(
    config: Config,
    take_network_answers: Callable[[list[NetworkAnswer]], None],
    take_register_answers: Callable[[list[RegisterAnswer]], None],
) -> list[Worker]:
    """The answers are taken in the courier's transaction."""
    sources: list[_Source] = [_Network(server, take_network_answers) for server in config.location]
    sources += [_Register(config.needs_register, take_register_answers)] if config.needs_register else []
    return [
        Worker(source.health.name, task)
        for source in sources
        for task in (source.serve, source.watch_connection)
    ]


class _Source:
    def __init__(self, name: str, link: HttpLink, seconds: float, headers: Mapping[str, str]) -> None:
        self.health = link_health.watch(name)
        self._link, self._seconds = link, seconds
        self._asker = Asker(link.url, headers, seconds, link.proxy)
        self._answered_badly = False

    async def serve(self) -> None:
        raise NotImplementedError

    async def watch_connection(self) -> None:
        """Nobody may be looked up just to try the link, so between emergencies it only connects."""
        url = urlsplit(self._link.proxy or self._link.url)
        while True:
            self._asker.close()
            try:
                async with asyncio.timeout(self._seconds):
                    port = url.port or (443 if url.scheme == "https" else 80)
                    (await asyncio.open_connection(url.hostname, port))[1].close()
            except OSError:
                self._answered_badly = False
                self.health.report(False, "no connection")
            else:
                if not self._answered_badly:
                    self.health.report(True)
            await asyncio.sleep(_CONNECT_EVERY_SECONDS)

    async def _post(self, body: bytes) -> bytes:
        answer = await self._asker.post(body)
        if not answer.is_success:
            raise http.HttpError(str(answer))
        return answer.body

    def _report(self, fault: Exception | None) -> None:
        self._answered_badly = fault is not None
        if fault is None and self.health.state is Link.State.UP:
            self.health.alive()
        elif str(fault) != self.health.detail:
            self.health.report(fault is None, str(fault))


class _Network(_Source):
    def __init__(self, server: LocationServer, take: Callable[[list[NetworkAnswer]], None]) -> None:
        super().__init__(
            f"MLP {server.name}", server, server.timeout, {"Content-Type": "text/xml; charset=utf-8"}
        )
        self._server = server
        self._batching = Batching(_AT_ONCE, lookups.numbers_of, take)

    async def serve(self) -> None:
        await courier.carry_many([lookups.network_route(self._server.name)], self._ask, self._batching)

    async def _ask(self, job: tuple[int, str]) -> NetworkAnswer:
        (contact_id, number), server = job, self._server
        question = mlp.write_request(
            number, server.client, server.password.get_secret_value(), server.service
        )
        try:
            body = await self._post(question)
            position = mlp.read_answer(body, number, server.stop_angle)
        except mlp.NotLocated:
            self._report(None)
            return NetworkAnswer(contact_id, server.name, Lookup.NOT_FOUND)
        except (http.HttpError, mlp.MlpError) as fault:
            self._report(fault)
            return NetworkAnswer(contact_id, server.name, Lookup.FAILED)
        self._report(None)
        return NetworkAnswer(contact_id, server.name, Lookup.FOUND, position)


class _Register(_Source):
    def __init__(self, link: NeedsRegister, take: Callable[[list[RegisterAnswer]], None]) -> None:
        token = link.token.get_secret_value()
        credentials = {"Authorization": f"Bearer {token}"} if token else {}
        super().__init__(link.name, link, link.timeout, {"Content-Type": "application/json", **credentials})
        self._batching = Batching(_AT_ONCE, lookups.numbers_of, take)

    async def serve(self) -> None:
        await courier.carry_many([lookups.REGISTER_ROUTE], self._ask, self._batching)

    async def _ask(self, job: tuple[int, str]) -> RegisterAnswer:
        contact_id, number = job
        try:
            body = await self._post(json.dumps({"number": number}).encode())
            persons = register.read_answer(body)
        except (http.HttpError, register.RegisterError) as fault:
            self._report(fault)
            return RegisterAnswer(contact_id, Lookup.FAILED)
        self._report(None)
        if any(address.latitude is None for person in persons for address in person.addresses):
            persons = await database.call(lookups.geocoded, persons)
        return RegisterAnswer(contact_id, Lookup.FOUND if persons else Lookup.NOT_FOUND, persons)
