"""Keeps the places worked out, so that no text, search or warning waits for that after an import."""

import asyncio

from kopis.centre.config import Config
from kopis.centre.db import database
from kopis.centre.places import people, search
from kopis.centre.places.atlas import atlas
from kopis.centre.runtime.workers import POLL_SECONDS, Worker


def workers(config: Config) -> list[Worker]:
    return [Worker("places", _keep_ready)]


async def _keep_ready() -> None:
    while True:
        await database.call(_work_out)
        await asyncio.sleep(POLL_SECONDS)


def _work_out() -> None:
    atlas()
    people.grid()
    search.index()
