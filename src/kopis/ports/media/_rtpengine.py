"""rtpengine's "ng" protocol. Each telephone's leg is a call there, between the telephone and Janus.

Janus 1.1 takes only PCMA in packets of 20 ms, from an address that it knows from the start. rtpengine makes
that of whatever the telephone sends, from wherever it is now.
"""

import asyncio
import json
import re
import secrets
import socket
import time
from contextlib import suppress
from ipaddress import ip_address
from typing import Any

from kopis.ports._link import reason
from kopis.ports.media._engine import ANSWER_SECONDS, HEARD_SECONDS, EngineDown, EngineRefused
from kopis.protocols.streams import AudioStream

Address = tuple[str, int]

_PHONE, _JANUS = "phone", "janus"
_TRIES = 4
_NOWHERE = AudioStream("0.0.0.0", 9)
# To be ready for digits, rtpengine decodes all sound, and so also cuts it into new packets.
_FLAGS = ["port-latching", "strict-source", "inject-DTMF"]


class _NoSuchCall(EngineRefused):
    pass


class Rtpengine:
    def __init__(self, address: Address) -> None:
        self._address = address

    async def offer(self, leg: str, far: AudioStream | None) -> Address:
        """Gives the address for Janus to send to."""
        far = far if far and _is_address(far.host) else _NOWHERE
        reply = await self._ask(
            "offer",
            leg,
            {"from-tag": _PHONE, "direction": ["trunk", "janus"], "sdp": _describe(far)},
            codec={"transcode": ["PCMA"]},
            replace=["zero-address"],
            flags=_FLAGS,
        )
        return _address_in(reply["sdp"])

    async def answer(self, leg: str, janus: Address, far: AudioStream | None) -> Address:
        """Gives the address for the telephone to send to."""
        sdp = _describe(AudioStream(*janus, digits=far.digits if far else None))
        reply = await self._ask(
            "answer", leg, {"from-tag": _PHONE, "to-tag": _JANUS, "sdp": sdp}, flags=_FLAGS
        )
        wants_sound = far is not None and far.wants_sound
        await self._ask("unblock media" if wants_sound else "block media", leg, {"from-tag": _JANUS})
        return _address_in(reply["sdp"])

    async def wake_janus(self, leg: str, silence: bytes) -> None:
        """Janus sends nothing until it has had a packet, and a telephone may wait for the same."""
        # JSON can't carry the file, so this one request is in bencode.
        words = [b"blob", silence, b"call-id", leg.encode(), b"command", b"play media", b"from-tag", b"janus"]
        reply = await self._exchange(b"d%be" % b"".join(b"%d:%b" % (len(word), word) for word in words))
        if b"6:result2:ok" not in reply:
            raise EngineRefused(f"rtpengine can't play to Janus for {leg}: {reply!r}.")

    async def press(self, leg: str, key: str) -> None:
        await self._ask("play DTMF", leg, {"from-tag": _JANUS, "code": key, "duration": 100, "pause": 100})

    async def is_heard(self, leg: str) -> bool | None:
        """None if rtpengine has no such call."""
        try:
            reply = await self._ask("query", leg, {})
        except _NoSuchCall:
            return None
        if _PHONE not in reply["tags"]:  # it is being deleted
            return None
        stream = reply["tags"][_PHONE]["medias"][0]["streams"][0]
        return stream["stats"]["packets"] > 0 and bool(
            stream["last packet"] >= int(time.time() - HEARD_SECONDS)
        )

    async def delete(self, leg: str) -> None:
        with suppress(_NoSuchCall):
            await self._ask("delete", leg, {"delete-delay": 0})

    async def ping(self) -> None:
        await self._ask("ping", "", {})

    async def _ask(self, command: str, leg: str, fields: dict[str, object], **more: object) -> Any:
        request = {"command": command, "call-id": leg, **fields, **more}
        reply = json.loads(await self._exchange(json.dumps(request).encode()))
        if reply["result"] == "error":
            cause = reply["error-reason"]
            refusal = _NoSuchCall if cause.lower() == "unknown call-id" else EngineRefused
            raise refusal(f"rtpengine refused the request {command!r} for {leg}: {cause}.")
        return reply

    async def _exchange(self, request: bytes) -> bytes:
        """A repeated request is known by its cookie, and carried out once."""
        loop, cookie = asyncio.get_running_loop(), f"{secrets.token_hex(8)} ".encode()
        family = socket.AF_INET6 if ":" in self._address[0] else socket.AF_INET
        try:
            with socket.socket(family, socket.SOCK_DGRAM) as udp:
                udp.setblocking(False)
                await loop.sock_connect(udp, self._address)
                for _ in range(_TRIES):
                    udp.send(cookie + request)
                    with suppress(TimeoutError):
                        async with asyncio.timeout(ANSWER_SECONDS / _TRIES):
                            reply = await loop.sock_recv(udp, 2**16)
                        if reply.startswith(cookie):
                            return reply.removeprefix(cookie)
            raise TimeoutError("no answer in two seconds")
        except OSError as error:
            host, port = self._address
            raise EngineDown(f"rtpengine at {host}:{port} is down: {reason(error)}.") from None


def _is_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def _describe(stream: AudioStream) -> str:
    address = f"IN IP{ip_address(stream.host).version} {stream.host}"
    formats = {stream.codec.value: stream.codec.name}
    if stream.digits is not None:
        formats[stream.digits] = "telephone-event"
    lines = ["v=0", f"o=- 1 1 {address}", "s=-", f"c={address}", "t=0 0"]
    lines += [f"m=audio {stream.port} RTP/AVP {' '.join(map(str, formats))}"]
    lines += [f"a=rtpmap:{number} {name}/8000" for number, name in formats.items()]
    return "".join(f"{line}\r\n" for line in [*lines, "a=ptime:20", "a=sendrecv"])


def _address_in(sdp: str) -> Address:
    return re.findall(r"^c=IN IP[46] (\S+)", sdp, re.M)[-1], int(re.findall(r"^m=audio (\d+)", sdp, re.M)[0])
