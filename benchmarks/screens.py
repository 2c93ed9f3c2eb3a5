"""An open console without a browser: it asks for what the scripts would, at a fraction of their cost."""

import asyncio
import json
import re
import time
from urllib.parse import urlencode

_CSRF = "c" * 32
_ID = re.compile(r'\bid="([^"]+)"')
_MESSAGE = re.compile(r"^id: (.*)\ndata: (.*)(?:\ndata: (.*))?", re.M)
_STAMP = re.compile(r'data-frame="(\w+)"')
# As in live.js.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.1, 1.0


class Screen:
    """`on_shown` gets this screen and the HTML of every page and live part as it arrives."""

    def __init__(self, port, cookies, on_shown=lambda screen, html: None):
        self._port, self._on_shown = port, on_shown
        cookie = "; ".join(f"{name}={value}" for name, value in (cookies | {"csrftoken": _CSRF}).items())
        self.cookie = cookie
        self._headers = f"Host: 127.0.0.1:{port}\r\nCookie: {cookie}\r\nX-CSRFToken: {_CSRF}\r\n"
        self._idle, self._frame = [], ""
        self._parts = {"frame": {}, "page": {}}
        self._changed = {"frame": asyncio.Queue(), "page": asyncio.Queue()}
        self.path, self.fetches = "", 0

    async def open(self, path):
        """Gives the seconds that it took. The frame comes with the first page only."""
        began = time.monotonic()
        _head, html = await self._ask("GET", path, self._frame)
        seconds = time.monotonic() - began
        before, rest = html.split("<main", 1)
        main, after = rest.split("</main>", 1)
        if not self._frame:
            self._frame = f"HX-Request: true\r\nX-Frame: {_STAMP.search(html)[1]}\r\n"
            self._parts["frame"] = _live_parts(before + after)
        self.path, self._parts["page"] = path, _live_parts(main)
        self._on_shown(self, html)
        return seconds

    async def fetch(self, path):
        await self._ask("GET", path)

    async def post(self, path, **fields):
        """Gives the address to which the answer leads, if any."""
        form = "HX-Request: true\r\nContent-Type: application/x-www-form-urlencoded\r\n"
        head, _html = await self._ask("POST", path, form, urlencode(fields))
        return _header(head, "hx-redirect")

    async def keep_live(self):
        async with asyncio.TaskGroup() as group:
            for source in self._parts:
                group.create_task(self._keep_up(source))
            await self._listen()

    async def _listen(self):
        reader, writer = await asyncio.open_connection("127.0.0.1", self._port, limit=2**20)
        writer.write(f"GET /events/ HTTP/1.0\r\n{self._headers}\r\n".encode())
        while True:
            if not (event := _MESSAGE.search((await reader.readuntil(b"\n\n")).decode())):
                continue
            since, topics, sent = event[1], set(event[2].split()), {}
            if event[3]:
                by_address = json.loads(event[3])["html"]
                for source, address in (("frame", ""), ("page", self.path)):
                    self._on_shown(self, html := by_address.get(address, ""))
                    self._parts[source] |= (parts := _live_parts(html))
                    sent |= parts
            for source, parts in self._parts.items():
                for part in (part for part in parts.keys() - sent if parts[part] & topics):
                    self._changed[source].put_nowait((part, since))

    async def _keep_up(self, source):
        changed = self._changed[source]
        while True:
            news = [await changed.get(), *(changed.get_nowait() for _ in range(changed.qsize()))]
            if not (parts := {part for part, _since in news} & self._parts[source].keys()):
                continue
            began, path = time.monotonic(), "/frame/" if source == "frame" else self.path
            asking = f"HX-Request: true\r\nX-Live: {' '.join(parts)}\r\nX-Live-Since: {news[-1][1]}\r\n"
            _head, html = await self._ask("GET", path, asking)
            self.fetches += 1
            self._on_shown(self, html)
            await asyncio.sleep(min(_LONGEST_PAUSE, max(_SHORTEST_PAUSE, time.monotonic() - began)))

    async def _ask(self, method, path, headers="", body=""):
        reader, writer = (
            self._idle.pop() if self._idle else await asyncio.open_connection("127.0.0.1", self._port)
        )
        headers += f"Content-Length: {len(body)}\r\n"
        writer.write(f"{method} {path} HTTP/1.1\r\n{self._headers}{headers}\r\n{body}".encode())
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        html = (await reader.readexactly(int(_header(head, "content-length") or 0))).decode()
        assert head.split()[1] in ("200", "204"), (method, path, head, html[:2000])
        self._idle.append((reader, writer))
        return head, html


def _header(head, name):
    found = re.search(rf"^{name}: (.*)\r$", head, re.I | re.M)
    return found and found[1]


def _live_parts(html):
    """The topics of each, by its id."""
    parts = {}
    for found in re.finditer(r'data-live="([^"]*)"', html):
        tag = html[html.rindex("<", 0, found.start()) : html.index(">", found.end())]
        parts[_ID.search(tag)[1]] = set(found[1].split())
    return parts
