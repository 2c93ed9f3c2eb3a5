"""Polling the feeds, and writing the centre's own messages."""

import asyncio
import hashlib
import logging
from contextlib import suppress
from datetime import datetime
from functools import partial
from urllib.parse import urljoin, urlsplit

from kopis.centre.cap import actions
from kopis.centre.cap.actions import publishing
from kopis.centre.config import CapFeed, Config, NodeRole
from kopis.centre.core.actors import CENTRE
from kopis.centre.db import database
from kopis.centre.runtime import link_health
from kopis.centre.runtime.workers import Worker, drain
from kopis.errors import KopisError
from kopis.ports import http
from kopis.protocols import cap

log = logging.getLogger(__name__)

_FAILURES_BEFORE_ALARM = 3
_RETRY_SECONDS = 10
_ANSWER_SECONDS = 30
_MOST_ENTRIES = 500
_SIRENS_FIRST_SECONDS = 1.0  # the shapes of a wide area take the processor from the transmitters
_VALIDATORS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


def workers(config: Config) -> list[Worker]:
    if not config.has_role(NodeRole.INTAKE):
        return []
    return [
        Worker("CAP out", partial(_publish, config)),
        *(Worker(f"CAP {feed.name}", _Poller(feed).run) for feed in config.cap_feed),
    ]


async def _publish(config: Config) -> None:
    await database.call(actions.forget_feeds_but, [feed.name for feed in config.cap_feed])
    await drain(publishing.TOPIC, publishing.publish_next, after=_SIRENS_FIRST_SECONDS)


class _Poller:
    """A document's validators are kept only once all of it is taken, so a failure is tried again."""

    def __init__(self, feed: CapFeed) -> None:
        self._feed = feed
        self._health = link_health.watch(f"CAP {feed.name}")
        self._conditions: dict[str, dict[str, str]] = {}

    async def run(self) -> None:
        failures = 0
        while True:
            digest, sent = "", None
            try:
                digest, sent = await self._poll()
                failures = 0
                self._health.report(True)
            except KopisError as error:
                failures += 1
                if failures == 1:
                    log.warning("polling the feed %s failed: %s", self._feed.name, error)
                if failures >= _FAILURES_BEFORE_ALARM:
                    self._health.report(False, str(error))
            await database.call(actions.watch_feed, self._feed, digest, sent)
            await asyncio.sleep(
                min(self._feed.poll_seconds, _RETRY_SECONDS) if failures else self._feed.poll_seconds
            )

    async def _poll(self) -> tuple[str, datetime | None]:
        """The digest of what is new, and its `sent` if it is one message."""
        if not (answer := await self._fetch(self._feed.url)):
            return "", None
        try:
            entries = await asyncio.to_thread(cap.links_in, answer.body)
        except cap.BadAlert:
            entries = None  # `receive` keeps it, and says why
        if entries is None:
            sent = (await database.call(actions.receive, answer.body, self._feed.name, CENTRE)).sent
        else:
            sent = None
            await self._take_entries(entries[:_MOST_ENTRIES])
        self._remember(self._feed.url, answer)
        return hashlib.sha256(answer.body).hexdigest(), sent

    async def _take_entries(self, entries: list[str]) -> None:
        """One that fails holds up no other. The newest come first, so what they replace never alarms."""
        failure = None
        for entry in entries:
            try:
                await self._take(self._on_own_server(entry))
            except http.HttpError as error:
                failure = error
        if failure:
            raise http.HttpError(f"an entry of the feed: {failure}")
        listed = {self._on_own_server(entry) for entry in entries}
        self._conditions = {url: known for url, known in self._conditions.items() if url in listed}

    async def _take(self, url: str) -> None:
        if answer := await self._fetch(url):
            with suppress(cap.BadAlert):  # it is kept, with an alarm of its own
                await database.call(actions.receive, answer.body, self._feed.name, CENTRE)
            self._remember(url, answer)

    def _on_own_server(self, link: str) -> str:
        """A feed's content must not send the centre anywhere that its administrator has not named."""
        with suppress(ValueError):
            url = urljoin(self._feed.url, link)
            if urlsplit(url)[:2] == urlsplit(self._feed.url)[:2]:
                return url
        raise http.HttpError("it is on another server, so it was not fetched")

    async def _fetch(self, url: str) -> http.Answer | None:
        """`None` if it has not changed."""
        token = self._feed.token.get_secret_value()
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        answer = await http.request(
            "GET",
            url,
            headers=headers | self._conditions.get(url, {}),
            proxy=self._feed.proxy,
            seconds=_ANSWER_SECONDS,
            most_bytes=cap.MOST_BYTES,
        )
        if answer.status != 304 and not answer.is_success:
            raise http.HttpError(str(answer))
        return answer if answer.is_success else None

    def _remember(self, url: str, answer: http.Answer) -> None:
        given = {condition: answer.headers.get(name, "") for name, condition in _VALIDATORS.items()}
        self._conditions[url] = {name: value for name, value in given.items() if value and value.isascii()}
