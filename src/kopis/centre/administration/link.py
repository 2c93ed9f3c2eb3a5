import asyncio

from kopis.centre.administration.actions import retention
from kopis.centre.config import Config
from kopis.centre.db import database
from kopis.centre.runtime.workers import Worker


def workers(config: Config) -> list[Worker]:
    return [Worker("retention", _start_retention)]


async def _start_retention() -> None:
    """From then on each deadline sets the next."""
    await database.call(retention.start)
    await asyncio.Event().wait()
