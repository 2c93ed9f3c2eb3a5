"""Senders who ask for more than the nodes can give, and repeat each request after 2 s without backing off."""

import asyncio
import itertools
import ssl
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime

from kopis.drill.railway.detectors import DETECTORS
from kopis.protocols import ddts

_READERS, _RAILWAYS, _PATIENCE_SECONDS = 150, 50, 2
_serials = itertools.count()


@asynccontextmanager
async def impatient_senders(rig):
    """They write HTTP by hand, since httpx would take more of the processor than the nodes do."""
    tls = ssl.create_default_context(cafile=rig.folder / "ca.pem")

    async def insist(line, role, body=b""):
        head = [f"{line} HTTP/1.1", f"Host: {rig.host}", f"Authorization: Bearer {rig.tokens[role]}"]
        request = "\r\n".join([*head, f"Content-Length: {len(body)}", "", ""]).encode() + body
        while True:
            pace = asyncio.get_running_loop().time() + _PATIENCE_SECONDS
            with suppress(TimeoutError, ConnectionError):
                async with asyncio.timeout_at(pace):
                    reader, writer = await asyncio.open_connection(rig.host, 443, ssl=tls)
                    try:
                        writer.write(request)
                        if b" 200 " in await reader.readline() and body:
                            return
                    finally:
                        writer.transport.abort()
            await asyncio.sleep(pace - asyncio.get_running_loop().time())

    async def report():
        event = replace(DETECTORS[0], sensor_id=f"O-{next(_serials)}")
        await insist("POST /api/v1/railway/alarms", "railway", ddts.write_json([event], datetime.now(UTC)))

    async def after(seconds, sender):
        await asyncio.sleep(seconds)
        await sender()

    def read():
        return insist("GET /api/v1/sirens?limit=100", "admin")

    async with asyncio.TaskGroup() as group:
        senders = [group.create_task(after(2 * n / _READERS, read)) for n in range(_READERS)]
        senders += [group.create_task(after(5 + n / 10, report)) for n in range(_RAILWAYS)]
        yield
        for sender in senders:
            sender.cancel()
