"""The SIP trunk of the drill's operators. It is also the exchange through which the centre calls out."""

import asyncio
import secrets
import socket
from collections.abc import Coroutine, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from kopis.centre.db import live
from kopis.drill.callers import car
from kopis.drill.callers.handset import Handset
from kopis.drill.phones.people import PHONES, Phone
from kopis.drill.world import REGION, Part, World
from kopis.ports.sip import Endpoint, Hop, Incoming
from kopis.ports.speech import spoken
from kopis.protocols import mlp, sip
from kopis.protocols.audio import to_pcm
from kopis.protocols.sip import pidf, sdp, vehicle
from kopis.protocols.streams import RATE

TOPIC = "drill.callers"
_HOST = "127.0.0.1"
_RINGING_SECONDS, _PAUSE_SECONDS, _KEY_SECONDS, _GPS_METRES = 2, 4, 6, 18
_CAR_HEADING = 110
_SERVICES = {
    "+420950000155": ("ZZS Vysočina (cvičná)", "Záchranná služba, dispečink. Slyším vás."),
    "+420950000158": ("PČR Vysočina (cvičná)", "Policie, operační středisko. Slyším vás."),
}


class Kind(StrEnum):
    ECHO = "echo"
    SCRIPT = "script"
    SILENT = "silent"
    ECALL = "ecall"
    TYPING = "typing"


@dataclass
class Call:
    number: str
    handset: Handset
    kind: Kind | None = None
    """None for one that the centre has made."""
    position: tuple[float, float] | None = None
    call_id: str = field(default_factory=lambda: secrets.token_hex(8))
    dialog: sip.Dialog | None = None
    messages: int = 1
    is_over: asyncio.Event = field(default_factory=asyncio.Event)


class Trunk(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.calls: dict[str, Call] = {}
        self._held = ExitStack()
        self._own_port, self._centre_port, self._control_port = (self._hold_port() for _ in range(3))
        self._centre = Hop("udp", _HOST, self._centre_port)
        self._endpoint = Endpoint((_HOST, self._own_port), handle=self._handle, is_trusted=_HOST.__eq__)
        self._tasks = asyncio.TaskGroup()

    def links(self) -> str:
        return (
            f'[sip]\nlisten = "{_HOST}:{self._centre_port}"\ntrunks = ["{_HOST}"]\nregion = "{REGION}"\n'
            f'exchange.address = "{_HOST}:{self._own_port}"\nmedia.control = "{_HOST}:{self._control_port}"\n'
        )

    def registers(self) -> Mapping[str, list[dict[str, object]]]:
        return {"phones": [{"name": name, "number": number} for number, (name, _) in _SERVICES.items()]}

    async def run(self) -> None:
        self._held.close()
        async with self._endpoint, self._tasks:
            await asyncio.Future()

    def ring(self, phone: Phone, kind: Kind, words: str = "", language: str = "cs") -> None:
        if any(call.number == phone.number for call in self.calls.values()):
            return
        handset = Handset(is_silent=kind is not Kind.ECHO, to_type=words if kind is Kind.TYPING else "")
        call = Call(
            phone.number, handset, kind, phone.position if phone.sends_aml or kind is Kind.ECALL else None
        )
        self._keep(call, self._call(call, words if kind in (Kind.SCRIPT, Kind.ECALL) else "", language))

    def hang_up(self, call_id: str) -> None:
        if call := self.calls.get(call_id):
            self._tasks.create_task(self._ask(call, "BYE"))
            call.is_over.set()

    def _keep(self, call: Call, life: Coroutine[Any, Any, None]) -> None:
        async def live_until_over() -> None:
            living = asyncio.create_task(life)
            living.add_done_callback(lambda _: call.is_over.set())
            try:
                await call.is_over.wait()
                living.cancel()
                with suppress(asyncio.CancelledError):
                    await living
            finally:
                living.cancel()
                call.handset.close()
                del self.calls[call.call_id]
                live.announce(TOPIC)

        self.calls[call.call_id] = call
        self._tasks.create_task(live_until_over())
        live.announce(TOPIC)

    async def _call(self, call: Call, words: str, language: str) -> None:
        call.handset.speech = await _speech(words, language)
        (sound, text), uri = call.handset.places, "urn:service:sos"
        parts = [sdp.offer(sound, 1, 1, text)]
        if call.kind is Kind.ECALL and call.position:
            uri, content = (
                f"{uri}.ecall.automatic",
                vehicle.sending(car.msd(call.position, _CAR_HEADING, 1), *parts),
            )
        else:
            area = call.position and mlp.circle(mlp.Point(*call.position), _GPS_METRES)
            parts += [pidf.part_of(area, datetime.now(UTC))] if area else []
            content = sip.content_of(*parts, headers=pidf.pointing_to(parts))
        sender = sip.address_of(call.number, _HOST)
        invite = sip.new_request(
            "INVITE", uri, sender=sender, call_id=call.call_id, tag="phone", content=content
        )
        outcome = await self._endpoint.ask(invite, self._centre)
        if outcome.response.is_success and (far := sdp.session_in(outcome.response)):
            call.dialog = sip.Dialog.calling(outcome.request, outcome.response)
            await asyncio.gather(
                call.handset.talk(far), _show_what_is_read(call.handset, has_text=bool(text))
            )

    async def _handle(self, incoming: Incoming) -> None:
        request, call = incoming.request, self.calls.get(incoming.request.call_id)
        if request.method == "INVITE" and not request.to_tag:
            await self._pick_up(incoming)
            return
        incoming.respond(200 if call else 481)
        if call and request.method == "BYE":
            call.is_over.set()
        elif call and call.position and request.method == "INFO" and vehicle.is_asking(request):
            call.messages += 1
            await self._ask(
                call, "INFO", vehicle.sending(car.msd(call.position, _CAR_HEADING, call.messages))
            )

    async def _pick_up(self, incoming: Incoming) -> None:
        """A service greets, a caller's phone echoes, and any other number is a member who is coming."""
        number = sip.Uri.read(incoming.request.uri).user
        speech = await _speech(_SERVICES[number][1] if number in _SERVICES else "", "cs")
        await asyncio.sleep(_RINGING_SECONDS)
        if incoming.is_cancelled or not (far := sdp.session_in(incoming.request)):
            incoming.respond(488)
            return
        call = Call(number, Handset(is_silent=number not in PHONES), call_id=incoming.request.call_id)
        call.handset.speech, call.dialog = speech, sip.Dialog.answering(incoming.request, "phone")
        incoming.respond(200, sip.content_of(sdp.answer(far, *call.handset.places, 1, 1)), tag="phone")
        self._keep(call, call.handset.talk(far))
        if number not in PHONES and number not in _SERVICES:
            asyncio.get_running_loop().call_later(_KEY_SECONDS, call.handset.press, "1")

    async def _ask(self, call: Call, method: str, content: sip.Content | None = None) -> None:
        if call.dialog:
            call.dialog, request = call.dialog.request(method, content or sip.Content())
            await self._endpoint.ask(request, self._centre)

    def _hold_port(self) -> int:
        """One that is free for UDP and TCP, and stays so until the world runs."""
        while True:
            stream = self._held.enter_context(socket.socket())
            stream.bind((_HOST, 0))
            with suppress(OSError):
                self._held.enter_context(socket.socket(type=socket.SOCK_DGRAM)).bind(stream.getsockname())
                return int(stream.getsockname()[1])


async def _speech(words: str, language: str) -> bytes:
    said = to_pcm(await asyncio.to_thread(spoken, words, language, RATE)) if words else b""
    return said and said + bytes(2 * RATE * _PAUSE_SECONDS)


async def _show_what_is_read(handset: Handset, *, has_text: bool) -> None:
    shown = ""
    while has_text:
        await asyncio.sleep(0.3)
        if shown != (shown := handset.read):
            live.announce(TOPIC)
