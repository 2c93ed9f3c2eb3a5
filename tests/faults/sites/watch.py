"""What a user sees through nginx: a request five times a second, none of which is tried again."""

import asyncio
import time
from contextlib import suppress

import httpx

_EVERY_SECONDS, _PATIENCE_SECONDS = 0.2, 2


class Watch:
    def __init__(self, rig):
        self._url = f"{rig.entrances[0].url}/api/v1/sirens?limit=1"
        self._headers = {"Authorization": f"Bearer {rig.tokens['admin']}"}
        self._failed_at = []

    async def keep(self):
        options = {"trust_env": False, "verify": False, "timeout": _PATIENCE_SECONDS}
        async with (
            httpx.AsyncClient(headers=self._headers, **options) as client,
            asyncio.TaskGroup() as group,
        ):
            while True:
                group.create_task(self._ask(client))
                await asyncio.sleep(_EVERY_SECONDS)

    async def longest_outage(self):
        """Since it was last asked. An outage lasts until no request has failed for two seconds."""
        await asyncio.sleep(_PATIENCE_SECONDS)
        failed_at, self._failed_at = sorted(self._failed_at), []
        longest, began, last = 0, 0, float("-inf")
        for at in failed_at:
            began, last = at if at - last > _PATIENCE_SECONDS else began, at
            longest = max(longest, last - began + _EVERY_SECONDS)
        return longest

    async def _ask(self, client):
        began = time.monotonic()
        with suppress(httpx.TransportError):
            if (await client.get(self._url)).is_success:
                return
        self._failed_at.append(began)
