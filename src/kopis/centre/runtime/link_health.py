"""The health of this node's links. A link that is down is an alarm."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.db import database, live
from kopis.centre.runtime.models import Link

_TOPIC = "_links"


@dataclass(slots=True)
class LinkHealth:
    """A link's own word on its state. Its methods never wait."""

    name: str
    region: str = ""
    state: Link.State = Link.State.CONNECTING
    detail: str = ""
    alive_at: datetime | None = None

    @property
    def is_down(self) -> bool:
        return self.state is Link.State.DOWN

    def report(self, is_up: bool, detail: str = "") -> None:
        news = (Link.State.UP, "") if is_up else (Link.State.DOWN, detail)
        if is_up:
            self.alive()
        if news != (self.state, self.detail):
            self.state, self.detail = news
            live.announce(_TOPIC)

    def alive(self) -> None:
        """A sign of life from the far end."""
        self.alive_at = timezone.now()


_links: list[LinkHealth] = []
_namesakes: Counter[str] = Counter()


def watch(name: str, region: str = "") -> LinkHealth:
    """Puts a link on every console. Links of one name are numbered."""
    _namesakes[name] += 1
    _links.append(LinkHealth(name if _namesakes[name] == 1 else f"{name} #{_namesakes[name]}", region))
    return _links[-1]


def release(health: LinkHealth) -> None:
    """For a link that is closed while the node runs. Its name is its own."""
    _links[:] = [link for link in _links if link is not health]
    del _namesakes[health.name]
    live.announce(_TOPIC)


def own() -> list[LinkHealth]:
    return list(_links)


def node_name() -> str:
    return str(settings.KOPIS.name)


async def keep_reporting() -> None:
    with live.subscribe(_TOPIC) as news:
        known = None
        while True:
            if (names := [link.name for link in _links]) != known:
                await database.call(_forget_gone, known := names)
            if _links:
                await database.call(_store, [replace(link) for link in _links])
            await news.wait(Link.REPORTED_EVERY.total_seconds())


@transaction.atomic
def _store(links: list[LinkHealth]) -> None:
    """Only what has changed is written: on SQLite, an order waits for this transaction."""
    node, now = node_name(), timezone.now()
    own = Link.objects.filter(node=node)
    own.update(reported_at=now)
    rows = {row.name: row for row in own}
    for link in links:
        row = rows.get(link.name) or Link(node=node, name=link.name, reported_at=now)
        if (row.region, row.reported_state, row.detail) != (link.region, link.state, link.detail):
            _store_state(link, row)
        if link.alive_at not in (None, row.alive_at):
            own.filter(pk=row.pk).update(alive_at=link.alive_at)
    live.publish("links")


def _store_state(link: LinkHealth, row: Link) -> None:
    row.region, row.reported_state, row.detail = link.region, link.state, link.detail
    row.save()
    if link.state is Link.State.DOWN:
        alarms.begin("link.down", row.pk, region=link.region, link=link.name, cause=link.detail)
    elif link.state is Link.State.UP:
        alarms.clear("link.down", row.pk)


@transaction.atomic
def forget(node: str) -> None:
    """The links of a node that has left."""
    for row in Link.objects.filter(node=node):
        alarms.clear("link.down", row.pk)
        row.delete()
    live.publish("links")


@transaction.atomic
def _forget_gone(configured: list[str]) -> None:
    """Links taken out of the configuration."""
    for row in Link.objects.filter(node=node_name()).exclude(name__in=configured):
        alarms.clear("link.down", row.pk)
        row.delete()
    live.publish("links")
