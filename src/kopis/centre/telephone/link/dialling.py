"""What the centre sends on a leg: its INVITE, its questions and its BYE."""

import asyncio
from contextlib import suppress
from dataclasses import astuple
from datetime import timedelta

from django.utils import timezone

from kopis._tolerance import note_failure, tolerated
from kopis.centre.db import database
from kopis.centre.telephone.actions import dialogs
from kopis.centre.telephone.engines import Engines
from kopis.centre.telephone.link.trunks import Trunks
from kopis.centre.telephone.models import Leg, Room
from kopis.ports.media import EngineDown, EngineRefused
from kopis.ports.sip import Hop, Outcome
from kopis.protocols import sip
from kopis.protocols.sip import sdp, vehicle
from kopis.protocols.streams import AudioStream

State, Role = Leg.State, Leg.Role

# A member's is short of the time after which operators send a call to voicemail.
_RINGING_SECONDS = {Role.MEMBER.value: 25, Role.DESK_PHONE.value: 15}
_USUAL_RINGING_SECONDS = 60
_NO_ANSWER, _UNKNOWN, _NOT_ACCEPTABLE, _UNAVAILABLE = 408, 481, 488, 503
_PROBE_EVERY_SECONDS = 30
# After a node has been away for longer, the call would only confuse.
_ALARM_LIFE, _WISH_LIFE = timedelta(minutes=15), timedelta(minutes=1)


class Dialler:
    def __init__(self, trunks: Trunks, engines: Engines) -> None:
        self._trunks, self._engines = trunks, engines
        self._ringing: dict[str, asyncio.Event] = {}
        self.with_early_sound: set[str] = set()

    async def dial(self, leg: Leg, room: Room | None) -> None:
        leg.room, self._ringing[leg.name] = room, asyncio.Event()
        try:
            if timezone.now() > leg.began_at + (_ALARM_LIFE if leg.role == Role.MEMBER else _WISH_LIFE):
                await database.call(dialogs.note_unreached, leg, _UNAVAILABLE)
            elif await database.call(dialogs.move, leg, State.WANTED, State.RINGING):
                await self._ring(leg)
        except (EngineDown, EngineRefused, LookupError) as error:
            note_failure("dialling", error)
            await database.call(dialogs.note_unreached, leg, _UNAVAILABLE)
        finally:
            del self._ringing[leg.name]
            self.with_early_sound.discard(leg.name)

    def give_up(self, leg: Leg) -> None:
        if withdrawn := self._ringing.get(leg.name):
            withdrawn.set()

    async def hang_up(self, leg: Leg, room: Room | None) -> None:
        with tolerated("removing a leg", EngineDown):  # it is then removed as a stray
            await self._engines.of(room).remove(leg.name)
        await self._trunks.ask_within(leg, "BYE")
        await database.call(dialogs.move, leg, State.LEAVING, State.GONE, dialog=None, text_sent="", typed="")

    async def probe(self, leg: Leg) -> None:
        """Silence may be the caller's own. The call is over only if its dialog is (RFC 3261, 12.2.1.2)."""
        if await self._trunks.ask_within(leg, "OPTIONS") in (_NO_ANSWER, _UNKNOWN, _UNAVAILABLE):
            heard = (await self._engines.of(leg.room).survey()).legs.get(leg.name)
            if not (heard and heard.is_heard):
                await database.call(dialogs.note_gone, leg, is_broken=True, needs_bye=True)
        await asyncio.sleep(_PROBE_EVERY_SECONDS)

    async def ask_vehicle(self, leg: Leg) -> None:
        if await database.call(Leg.objects.filter(pk=leg.pk, owes_data=True).exists):
            status = await self._trunks.ask_within(leg, "INFO", vehicle.ASKING)
            await database.call(dialogs.note_data_asked, leg, status)

    async def _ring(self, leg: Leg) -> None:
        engine, (uri, hop) = self._engines.of(leg.room), self._trunks.route_to(leg)
        if leg.room:
            await engine.add_room(leg.room.name, is_recorded=True)
        audio = await engine.add_phone(leg.name, leg.room.name if leg.room else "", None)
        offer = sdp.offer(audio, leg.session_id, leg.version)
        content = sip.content_of(offer, headers=self._headers_for(leg))
        outcome = await self._invite(
            leg, self._trunks.new_request("INVITE", uri, hop, content, leg.name), hop
        )
        if not (outcome and outcome.response.is_success):
            await database.call(
                dialogs.note_unreached, leg, outcome.response.status if outcome else _NO_ANSWER
            )
            return
        stored = {
            "dialog": sip.Dialog.calling(outcome.request, outcome.response).to_json(),
            "call_id": dialogs.mark_of(outcome.request.call_id),
            "hop": astuple(hop),
            "audio": audio,
            "description": offer.body,
        }
        if far := _audio_in(outcome.response):
            with tolerated("connecting an answered call", EngineDown, EngineRefused):  # it is then found lost
                await engine.retarget(leg.name, self._trunks.allowed(far, hop))
        elif leg.name not in self.with_early_sound:
            await database.call(dialogs.note_unreached, leg, _NOT_ACCEPTABLE)
        await database.call(dialogs.note_answered, leg, **stored)

    async def _invite(self, leg: Leg, invite: sip.Request, hop: Hop) -> Outcome | None:
        """None if it has rung for too long, or is no longer wanted."""
        progress: asyncio.Queue[sip.Response] = asyncio.Queue()
        credentials = self._trunks.credentials_at(hop)
        asking = asyncio.create_task(self._trunks.endpoint.ask(invite, hop, credentials, progress.put_nowait))
        others = [self._ringing[leg.name].wait(), self._pass_early_sound(leg, progress, hop)]
        tasks = [asking, *map(asyncio.create_task, others)]
        try:
            seconds = _RINGING_SECONDS.get(leg.role, _USUAL_RINGING_SECONDS)
            await asyncio.wait(tasks, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
            return asking.result() if asking.done() else None
        finally:
            for task in tasks:
                task.cancel()

    async def _pass_early_sound(self, leg: Leg, progress: asyncio.Queue[sip.Response], hop: Hop) -> None:
        """The network's own ringing, or its word that the phone is switched off."""
        while True:
            if far := _audio_in(await progress.get()):
                with tolerated("passing on early sound", EngineDown, EngineRefused):
                    await self._engines.of(leg.room).retarget(leg.name, self._trunks.allowed(far, hop))
                    self.with_early_sound.add(leg.name)

    def _headers_for(self, leg: Leg) -> tuple[tuple[str, str], ...]:
        if leg.role == Role.CALLED_BACK:
            return (("Priority", "psap-callback"),)  # RFC 7090
        if leg.role == Role.DESK_PHONE:
            return (("Call-Info", f"<{sip.address_of('kopis', self._trunks.settings.host)}>;answer-after=0"),)
        return ()


def _audio_in(response: sip.Response) -> AudioStream | None:
    with suppress(sip.BadMessage):  # which is as good as none
        if session := sdp.session_in(response):
            return session.audio
    return None
