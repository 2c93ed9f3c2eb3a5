"""Many small questions to one URL."""

import asyncio
from collections.abc import Mapping

from kopis.ports import _http_pool, http

__all__ = ["Asker"]


class Asker:
    """A question may be posted again, so it must change nothing. `seconds` bounds each whole exchange."""

    def __init__(
        self, url: str, headers: Mapping[str, str], seconds: float, proxy: str | None = None
    ) -> None:
        self._url, self._seconds, self._proxy = url, seconds, proxy
        self._headers = {"Accept-Encoding": "identity", **headers}
        self._loop: asyncio.AbstractEventLoop | None = None

    async def post(self, body: bytes) -> http.Answer:
        self._loop = asyncio.get_running_loop()
        return await http.request(
            "POST",
            self._url,
            headers=self._headers,
            body=body,
            proxy=self._proxy,
            seconds=self._seconds,
            may_repeat=True,
        )

    def close(self, idle_for: float = 0) -> None:
        """Closes the idle connections to its server now. They also close by themselves."""
        if self._loop:
            _http_pool.close_idle(self._loop, self._url, self._proxy, idle_for)
