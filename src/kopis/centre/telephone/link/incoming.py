"""Requests from the trunks. Any node takes them, and stores what they change before it replies."""

import asyncio
from dataclasses import astuple
from typing import Any

from django.db import Error

from kopis._tolerance import note_failure, tolerated
from kopis.centre.db import database
from kopis.centre.runtime.workers import finishing, stopping
from kopis.centre.telephone.actions import dialogs
from kopis.centre.telephone.engines import Engines
from kopis.centre.telephone.link import app_chat, positions
from kopis.centre.telephone.link.trunks import Trunks
from kopis.centre.telephone.models import Leg, Room
from kopis.ports.media import EngineDown, EngineRefused
from kopis.ports.sip import Incoming
from kopis.protocols import ecall, sip
from kopis.protocols.sip import emergency, sdp, vehicle
from kopis.protocols.sip.emergency import Caller

_OK, _FORBIDDEN, _NOT_ALLOWED, _BAD_SCHEME, _UNKNOWN = 200, 403, 405, 416, 481
_NOT_ACCEPTABLE, _OUT_OF_ORDER, _UNAVAILABLE = 488, 500, 503


async def handle(incoming: Incoming, trunks: Trunks, engines: Engines) -> None:
    request = incoming.request
    trunks.health.alive()
    try:
        if request.to_tag and request.method != "MESSAGE":
            await _Dialog(incoming, trunks, engines).go_on()
        elif request.method == "OPTIONS":  # a proxy asks this to choose among nodes
            is_fit = database.reachable.is_set and not (engines.health.is_down or stopping.is_set)
            incoming.respond(_OK if is_fit else _UNAVAILABLE)
        elif not trunks.is_trunk(incoming.hop.host):
            incoming.respond(_FORBIDDEN)
        elif not emergency.is_addressable(request.uri):
            incoming.respond(_BAD_SCHEME)
        elif request.method == "INVITE":
            await _Dialog(incoming, trunks, engines).begin()
        elif request.method == "MESSAGE":
            await app_chat.take(incoming, trunks)
        else:
            incoming.respond(_UNKNOWN if request.method in ("BYE", "UPDATE", "INFO") else _NOT_ALLOWED)
    except (Error, EngineDown) as error:
        if isinstance(error, Error) and not database.is_outage(error):
            raise
        note_failure("taking a SIP request", error)
        incoming.respond(_UNAVAILABLE)  # the trunk then tries another node or centre


class _Dialog:
    def __init__(self, incoming: Incoming, trunks: Trunks, engines: Engines) -> None:
        self._incoming, self._request = incoming, incoming.request
        self._trunks, self._engines = trunks, engines
        self._caller = emergency.read(self._request)

    async def begin(self) -> None:
        """It is answered at once, and waits in the queue with sound."""
        with finishing():
            leg = await self._take()
            if isinstance(leg, int):
                self._incoming.respond(leg)
                await database.call(dialogs.turn_away, self._request, self._caller)
                return
            is_answered = self._incoming.respond(_OK, self._answer_of(leg), tag=leg.name)
        if not is_answered:
            await database.call(dialogs.note_gone, leg)
            return
        await asyncio.gather(self._take_late_answer(leg), self._locate(leg))

    async def go_on(self) -> None:
        request, legs = self._request, await database.call(dialogs.legs_with, self._request.call_id)
        leg = next((leg for leg in legs if leg.name == request.to_tag and leg.dialog), None)
        dialog = sip.Dialog.from_json(leg.dialog) if leg and leg.dialog else None
        if not (leg and dialog and dialog.remote_tag == request.from_tag):
            self._incoming.respond(_OK if request.method == "BYE" and legs else _UNKNOWN)
        elif request.method == "BYE":
            await database.call(dialogs.note_gone, leg)
            self._incoming.respond(_OK)
        elif leg.state != Leg.State.UP:
            self._incoming.respond(_UNKNOWN)
        elif request.sequence < dialog.remote_sequence:
            self._incoming.respond(_OUT_OF_ORDER)
        elif request.method in ("INVITE", "UPDATE", "INFO"):
            await self._change(leg)
        else:
            self._incoming.respond(_OK if request.method == "OPTIONS" else _NOT_ALLOWED)

    async def _take(self) -> Leg | int:
        """Or the status that turns it away."""
        request = self._request
        known, count = await database.call(dialogs.look_before_taking, request)
        if known:  # the node that stored it died before it could answer
            return known
        if count >= self._trunks.settings.most_calls:
            return _UNAVAILABLE
        if (offer := _session_in(request)) and not (offer.audio or offer.text):
            return _NOT_ACCEPTABLE
        room, leg = Room(), Leg(role=Leg.Role.CALLER, state=Leg.State.UP, hop=astuple(self._incoming.hop))
        leg.room, leg.call_id = room, dialogs.mark_of(request.call_id)
        leg.dialog = sip.Dialog.answering(request, leg.name).to_json()
        try:
            await self._engines.main.add_room(room.name, is_recorded=True)
            await self._connect(leg, offer)
        except (EngineDown, EngineRefused) as error:
            note_failure("giving a call its sound", error)
            return _UNAVAILABLE
        await database.call(dialogs.take_call, room, leg, self._caller)
        return leg

    async def _change(self, leg: Leg) -> None:
        offer, caller, changes = _session_in(self._request), self._caller, {}
        if offer and not (offer.audio or offer.text):
            self._incoming.respond(_NOT_ACCEPTABLE)  # the call goes on as it was
            return
        if has_description := bool(offer) or self._request.method == "INVITE":
            await self._connect(leg, offer)
            changes = _media_of(leg)
        await database.call(dialogs.note_request, leg, self._request, **changes)
        if has_news := leg.role == Leg.Role.CALLER and bool(caller.msd or caller.locations or caller.faults):
            await database.call(dialogs.note_attachments, leg, caller)
        answer = (
            sip.content_of(sip.Part(sdp.TYPE, bytes(leg.description))) if has_description else sip.Content()
        )
        self._incoming.respond(_OK, answer)
        await self._take_late_answer(leg)
        if has_news or (leg.role == Leg.Role.CALLER and caller.references):
            await self._locate(leg)

    async def _connect(self, leg: Leg, offer: sdp.Session | None) -> None:
        """Points the engine at the far end, and describes our own. Without an offer, that is ours."""
        if offer:
            await self._point(leg, offer)
        elif not (leg.audio or leg.text):
            leg.audio = await self._engines.of(leg.room).add_phone(leg.name, _room_of(leg), None)
        if bytes(leg.description) != (description := _description_of(leg, offer)):
            leg.version += 1
            description = _description_of(leg, offer)
        leg.description = description

    async def _point(self, leg: Leg, session: sdp.Session) -> None:
        engine, hop = self._engines.of(leg.room), self._incoming.hop
        if session.audio and leg.audio:
            await engine.retarget(leg.name, self._trunks.allowed(session.audio, hop))
        elif session.audio:
            leg.audio = await engine.add_phone(
                leg.name, _room_of(leg), self._trunks.allowed(session.audio, hop)
            )
        if session.text and leg.role == Leg.Role.CALLER:
            leg.text = await engine.add_text(leg.name, self._trunks.allowed(session.text, hop))
        else:
            leg.text = None
        leg.is_holding = session.is_holding

    async def _take_late_answer(self, leg: Leg) -> None:
        """To an INVITE without an offer, the answer comes in the ACK."""
        if self._request.method != "INVITE" or _session_in(self._request):
            return
        ack = await self._incoming.acknowledgement()
        if ack and (answer := _session_in(ack)) and (answer.audio or answer.text):
            with tolerated("taking an ACK's answer", EngineRefused):  # the call may be over
                await self._point(leg, answer)
                await database.call(dialogs.note_request, leg, ack, **_media_of(leg))
        elif not self._request.to_tag:
            await database.call(dialogs.note_gone, leg, is_broken=True, needs_bye=True)

    async def _locate(self, leg: Leg) -> None:
        if leg.room:
            await positions.complete(leg.room, self._caller, self._trunks.settings.location_servers)

    def _answer_of(self, leg: Leg) -> sip.Content:
        description = sip.Part(sdp.TYPE, bytes(leg.description))
        if self._caller.msd_id:
            return vehicle.acknowledging(description, self._caller.msd_id, _is_readable(self._caller))
        return sip.content_of(description)


def _session_in(request: sip.Request) -> sdp.Session | None:
    """One that can't be read offers nothing."""
    try:
        return sdp.session_in(request)
    except sip.BadMessage:
        return sdp.Session(())


def _description_of(leg: Leg, offer: sdp.Session | None) -> bytes:
    audio, text = (tuple(place) if place else None for place in (leg.audio, leg.text))
    if offer:
        return sdp.answer(offer, audio, text, leg.session_id, leg.version).body
    return sdp.offer(audio, leg.session_id, leg.version, text).body if audio else bytes(leg.description)


def _media_of(leg: Leg) -> dict[str, Any]:
    return {name: getattr(leg, name) for name in ("audio", "text", "description", "version", "is_holding")}


def _room_of(leg: Leg) -> str:
    return leg.room.name if leg.room else ""


def _is_readable(caller: Caller) -> bool:
    try:
        ecall.read(caller.msd)
    except ecall.BadMsd:
        return False
    return True
