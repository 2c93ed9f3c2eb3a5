"""Keeps the places worked out, so that no text, search or warning waits for that after an import."""

import asyncio
from functools import partial

from kopis.centre.config import Config, NodeRole
from kopis.centre.core import alarms
from kopis.centre.db import database, live
from kopis.centre.places import maps, people, roads, search
from kopis.centre.places.atlas import atlas
from kopis.centre.runtime.workers import IDLE_SECONDS, POLL_SECONDS, Worker


def workers(config: Config) -> list[Worker]:
    own = [Worker("places", _keep_ready)]
    has_pages = config.has_role(NodeRole.WEB)
    return own if config.role is NodeRole.AIR else [*own, Worker("map", partial(_keep_map, has_pages))]


async def _keep_ready() -> None:
    while True:
        await database.call(_work_out)
        await asyncio.sleep(POLL_SECONDS)


def _work_out() -> None:
    atlas()
    people.grid()
    search.indexes()


async def _keep_map(has_pages: bool) -> None:
    was_whole = None
    with live.subscribe(roads.TOPIC) as news:
        while True:
            was_whole = await database.call(_look_after_map, was_whole, has_pages)
            await news.wait(IDLE_SECONDS)


def _look_after_map(was_whole: bool | None, has_pages: bool) -> bool:
    if (wanted := maps.in_force()) and not maps.is_here(wanted):
        maps.fetch(wanted)
        live.announce(*[roads.TOPIC] * maps.is_here(wanted))
    is_whole = not wanted or (maps.is_here(wanted) and maps.current() is not None)
    if is_whole and not was_whole:
        alarms.clear("map.missing")
    elif not is_whole and was_whole is not False:
        alarms.begin("map.missing", source=str(wanted))
    if has_pages:
        roads.prepare()
    return is_whole
