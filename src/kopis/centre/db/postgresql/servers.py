"""Finding which of several servers takes writes. All are asked at once, so that a lost one delays nothing."""

import asyncio
from typing import Any

import psycopg

_RETRY_SECONDS = 0.25


async def find_primary(options: dict[str, Any]) -> dict[str, str]:
    """Waits for as long as there is none."""
    searches = [asyncio.create_task(_until_writable(options | server)) for server in each_of(options)]
    try:
        return await next(asyncio.as_completed(searches))
    finally:
        for search in searches:
            search.cancel()
        await asyncio.wait(searches)


def each_of(options: dict[str, Any]) -> list[dict[str, str]]:
    """As libpq reads them: these are lists with commas, and one port serves for all hosts."""
    lists = {key: str(options[key]).split(",") for key in ("host", "hostaddr", "port") if key in options}
    count = max(map(len, lists.values()), default=1)
    return [{key: values[index % len(values)] for key, values in lists.items()} for index in range(count)]


def address_of(connection: psycopg.AsyncConnection[Any]) -> dict[str, str]:
    info = connection.info
    return {"host": info.host, "hostaddr": info.hostaddr, "port": str(info.port)}


async def _until_writable(options: dict[str, Any]) -> dict[str, str]:
    while True:
        try:
            connection = await psycopg.AsyncConnection.connect(**options)
        except psycopg.OperationalError:  # it is away or a standby; the loss itself has been logged
            await asyncio.sleep(_RETRY_SECONDS)
        else:
            async with connection:
                return address_of(connection)
