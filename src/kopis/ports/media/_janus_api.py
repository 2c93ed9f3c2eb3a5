"""Janus's two HTTP interfaces, as far as its AudioBridge needs them.

Each leg is a session with one handle. The session's number follows from the leg's name, so any node finds it.
"""

import hashlib
import json
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

from kopis.ports import http
from kopis.ports.media._engine import ANSWER_SECONDS, EngineDown, EngineRefused

NO_SUCH_ROOM, ROOM_EXISTS = 485, 486

_PLUGIN = "janus.plugin.audiobridge"
_WRONG_SECRET, _NO_SUCH_SESSION, _NO_SUCH_HANDLE = 403, 458, 459
_ADMIN_PORT = 7088


@dataclass(frozen=True)
class Janus:
    url: str
    rtpengine: tuple[str, int]
    folder: Path
    """For recordings and sounds. Janus and every node have it under the same path."""
    secret: str = field(default="", repr=False)
    """Both `api_secret` and `admin_secret` of Janus."""
    admin_url: str = ""
    """By default it is /admin at port 7088 of the host of `url`."""


class JanusRefused(EngineRefused):
    def __init__(self, code: int, cause: str) -> None:
        super().__init__(f"Janus refused: {cause}.")
        self.code = code


@dataclass(frozen=True, slots=True)
class Handle:
    """`room` is empty until it has joined one, and once its browser has hung up."""

    session: int
    number: int
    leg: str
    room: str = ""
    display: str = ""
    is_receiving: bool = False


class Api:
    def __init__(self, settings: Janus) -> None:
        self._url, self._secret = settings.url.rstrip("/"), settings.secret
        parts = urlsplit(settings.url)
        host = parts.netloc.removesuffix(f":{parts.port}")
        self._admin_url = settings.admin_url or f"{parts.scheme}://{host}:{_ADMIN_PORT}/admin"

    async def ask(self, request: str, **fields: object) -> Any:
        """One of the requests that AudioBridge answers at once."""
        reply = await self._admin(
            "", "message_plugin", plugin=_PLUGIN, request={"request": request, **fields}
        )
        return _checked(reply["response"])

    async def sessions(self) -> list[int]:
        return list((await self._admin("", "list_sessions"))["sessions"])

    async def handle_in(self, session: int) -> Handle | None:
        try:
            numbers = (await self._admin(f"/{session}", "list_handles"))["handles"]
            if not numbers:
                return None
            info = (await self._admin(f"/{session}/{numbers[0]}", "handle_info"))["info"]
        except JanusRefused as refusal:
            if refusal.code not in (_NO_SUCH_SESSION, _NO_SUCH_HANDLE):
                raise
            return None
        own, media = info.get("plugin_specific", {}), info.get("webrtc", {}).get("media", {}).values()
        is_receiving = any(medium["stats"]["in"].get("bytes_lastsec") for medium in media)
        leg, room, display = info.get("opaque_id", ""), own.get("room", ""), own.get("display", "")
        return Handle(session, numbers[0], leg, room, display, is_receiving)

    async def attach(self, leg: str) -> Handle:
        """In place of any that the leg has had."""
        await self.detach(leg)
        session = session_of(leg)
        await self._post("", "create", id=session)
        reply = await self._post(f"/{session}", "attach", plugin=_PLUGIN, opaque_id=leg)
        return Handle(session, reply["data"]["id"], leg)

    async def detach(self, leg: str) -> None:
        try:
            await self._post(f"/{session_of(leg)}", "destroy")
        except JanusRefused as refusal:
            if refusal.code != _NO_SUCH_SESSION:
                raise

    async def tell(self, handle: Handle, body: dict[str, object], offer: str = "") -> tuple[Any, str]:
        """One of the requests that are answered by an event. Gives that, and the answer to the offer."""
        jsep = {"jsep": {"type": "offer", "sdp": offer, "trickle": False}} if offer else {}
        receipt = await self._post(f"/{handle.session}/{handle.number}", "message", body=body, **jsep)
        events, query = [receipt], urlencode({"maxev": 100, "apisecret": self._secret})
        while True:
            for event in events:
                if event.get("transaction") == receipt["transaction"] and "plugindata" in event:
                    return _checked(event["plugindata"]["data"]), event.get("jsep", {}).get("sdp", "")
            events = await self._exchange(f"{self._url}/{handle.session}?{query}", None)

    async def _post(self, path: str, verb: str, **fields: object) -> Any:
        return await self._exchange(self._url + path, {"janus": verb, "apisecret": self._secret, **fields})

    async def _admin(self, path: str, verb: str, **fields: object) -> Any:
        request = {"janus": verb, "admin_secret": self._secret, **fields}
        return await self._exchange(self._admin_url + path, request)

    async def _exchange(self, url: str, request: dict[str, object] | None) -> Any:
        body = json.dumps({"transaction": secrets.token_hex(8), **request}).encode() if request else None
        try:
            answer = await http.request(
                "POST" if body else "GET", url, headers={}, body=body, seconds=ANSWER_SECONDS, may_repeat=True
            )
            if not answer.is_success:
                raise http.HttpError(str(answer))
            reply = json.loads(answer.body)
        except (http.HttpError, ValueError) as error:
            raise EngineDown(f"Janus at {urlsplit(url).netloc} is down: {error}.") from None
        if isinstance(reply, dict) and (fault := reply.get("error")):
            if fault["code"] == _WRONG_SECRET:
                raise EngineDown(f"Janus at {urlsplit(url).netloc} is down: it has another secret.")
            raise JanusRefused(fault["code"], fault["reason"])
        return reply


def session_of(leg: str) -> int:
    """Janus keeps its numbers below 2⁵³, for JavaScript."""
    return int(hashlib.sha256(leg.encode()).hexdigest()[:13], 16) + 1


def _checked(data: Any) -> Any:
    if "error_code" in data:
        raise JanusRefused(data["error_code"], data["error"])
    return data
