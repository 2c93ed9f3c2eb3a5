"""Reading the state of all calls from Janus and rtpengine, neither of which tells of a change by itself."""

import asyncio
import time
from dataclasses import dataclass
from typing import Any

from kopis.ports.media._engine import Leg, Room
from kopis.ports.media._janus_api import NO_SUCH_ROOM, Api, JanusRefused, session_of
from kopis.ports.media._janus_notes import LOBBY, LegNote, RoomNote
from kopis.ports.media._rtpengine import Rtpengine

SOUND = "sound"
"""What Janus calls the one sound that a room plays."""


@dataclass(frozen=True, slots=True)
class _Look:
    """All that can change by itself."""

    heard: dict[str, bool]
    rooms: dict[str, Room]


class Surveyor:
    def __init__(self, janus: Api, rtpengine: Rtpengine) -> None:
        self._janus, self._rtpengine = janus, rtpengine
        self._phones: dict[int, str] = {}  # by session; it spares asking Janus about each again
        self._last_look: _Look | None = None
        self._has_news = False

    async def has_news(self) -> bool:
        """Since this was last asked. What only a survey in between has seen counts too."""
        await self._look()
        has_news, self._has_news = self._has_news, False
        return has_news

    async def survey(self) -> tuple[dict[str, Leg], dict[str, Room]]:
        rooms = [each["room"] for each in await self._listed() if each["num_participants"]]
        members = zip(rooms, await asyncio.gather(*map(self.members, rooms)), strict=True)
        places = {leg: (room, note) for room, legs in members for leg, note in legs}
        self._phones |= {session_of(leg): leg for leg, (_, note) in places.items() if note.janus}
        look, legs = await self._look(), {}
        for leg, is_heard in look.heard.items():
            # One that was moved while the rooms were read may have been seen in none.
            if leg not in places and (handle := await self._janus.handle_in(session_of(leg))):
                places[leg] = handle.room, LegNote.read(handle.display)
            if leg in places:
                room, note = places[leg]
                legs[leg] = Leg("" if room == LOBBY else room, note.is_muted, is_heard)
        return legs, look.rooms

    async def members(self, room: str) -> list[tuple[str, LegNote]]:
        listed = await self._ask_about(room, "listparticipants")
        return [
            (each["id"], LegNote.read(each.get("display", ""))) for each in listed.get("participants", [])
        ]

    async def note_of(self, room: str) -> RoomNote | None:
        """None if there is no such room."""
        found = [each["description"] for each in await self._listed() if each["room"] == room]
        return RoomNote.read(found[0]) if found else None

    async def _look(self) -> _Look:
        await self._rtpengine.ping()
        rooms = {
            each["room"]: await self._room(each) for each in await self._listed() if each["room"] != LOBBY
        }
        sessions = await self._janus.sessions()
        self._phones = {session: self._phones[session] for session in sessions if session in self._phones}
        look = _Look(dict(filter(None, await asyncio.gather(*map(self._heard, sessions)))), rooms)
        self._has_news |= look != self._last_look
        self._last_look = look
        return look

    async def _heard(self, session: int) -> tuple[str, bool] | None:
        """None if the leg is gone. A telephone's is also gone when rtpengine has lost it."""
        leg = self._phones.get(session)
        if leg and (is_heard := await self._rtpengine.is_heard(leg)) is not None:
            return leg, is_heard
        if not (handle := await self._janus.handle_in(session)) or session != session_of(handle.leg):
            return None
        if not LegNote.read(handle.display).janus:
            return handle.leg, handle.is_receiving
        self._phones[session] = handle.leg
        is_heard = await self._rtpengine.is_heard(handle.leg)
        return None if is_heard is None else (handle.leg, is_heard)

    async def _listed(self) -> list[Any]:
        return list((await self._janus.ask("list"))["list"])

    async def _room(self, listed: Any) -> Room:
        note = RoomNote.read(listed["description"])
        is_playing = time.time() < note.sure_until
        if note.sure_until and not is_playing:
            is_playing = (await self._ask_about(listed["room"], "is_playing", file_id=SOUND)).get("playing")
        is_lost = note.is_recorded and not listed["record"]
        return Room(note.played if is_playing else "", note.played, "Janus can't write its file" * is_lost)

    async def _ask_about(self, room: str, request: str, **fields: object) -> Any:
        """Nothing, if the room has just been removed."""
        try:
            return await self._janus.ask(request, room=room, **fields)
        except JanusRefused as refusal:
            if refusal.code != NO_SUCH_ROOM:
                raise
            return {}
