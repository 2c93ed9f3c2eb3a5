"""Makes one engine hold what the rows say: its rooms, who is in each, and what plays there."""

import time

from kopis._tolerance import tolerated
from kopis.centre.telephone import queries
from kopis.centre.telephone.link import sounds
from kopis.centre.telephone.link.sounds import Sounds
from kopis.centre.telephone.models import Leg, Room
from kopis.centre.telephone.queries import Board
from kopis.ports.media import Engine, EngineRefused, Survey

# Another node puts a call into the engine a moment before it stores it.
_STRAY_SECONDS = 60


class Mixer:
    def __init__(self, engine: Engine, own_sounds: Sounds, with_early_sound: set[str]) -> None:
        self._engine, self._sounds, self._with_early_sound = engine, own_sounds, with_early_sound
        self._strays: dict[str, float] = {}

    async def arrange(self, board: Board, rooms: list[Room], survey: Survey) -> None:
        """`rooms` are this engine's that have not ended. Those who leave a room go before anyone comes."""
        for room in rooms:
            if room.name not in survey.rooms:
                await self._engine.add_room(room.name, is_recorded=True)
        places = _places(board, survey)
        moves = [
            name
            for name, leg in survey.legs.items()
            if places.get(name) not in (None, (leg.room, leg.is_muted))
        ]
        for name in sorted(moves, key=lambda name: not survey.legs[name].room):
            with tolerated("moving a leg", EngineRefused):
                await self._engine.move(name, places[name][0], is_muted=places[name][1])
        for room in rooms:
            with tolerated("playing in a room", EngineRefused):
                await self._play(room, board, survey)
        for leg in board.legs:
            if leg.name in survey.texts and survey.texts[leg.name].sent < len(leg.text_sent):
                with tolerated("sending real-time text", EngineRefused):
                    await self._engine.send_text(leg.name, leg.text_sent)
        await self._remove_strays(board, survey)

    async def _play(self, room: Room, board: Board, survey: Survey) -> None:
        now = survey.rooms.get(room.name)
        if room.announcement:
            is_answered = any(leg.state == Leg.State.UP for leg in board.legs_in[room.pk])
            if is_answered and not (now and now.played == room.announcement):
                is_alarm = room.announcement == Room.Announcement.ALARM
                sound = await self._sounds.alarm(room.words) if is_alarm else self._sounds[room.announcement]
                await self._engine.play(room.name, room.announcement, sound)
        elif (wanted := self._filler(room, board, survey)) != (now.playing if now else ""):
            if wanted:
                await self._engine.play(room.name, wanted, self._sounds[wanted], repeats=True)
            else:
                await self._engine.stop_playing(room.name)

    def _filler(self, room: Room, board: Board, survey: Survey) -> str:
        """Nobody who is alone in a room hears only silence."""
        legs, seats = board.legs_in[room.pk], board.seats_in[room.pk]
        phones = [leg for leg in legs if leg.audio and leg.state == Leg.State.UP]
        listeners = [seat for seat in seats if seat.is_listening and is_heard(seat.user_id, board, survey)]
        if len(phones) + len(listeners) != 1 or any(leg.name in self._with_early_sound for leg in legs):
            return ""
        if phones:
            return sounds.HOLD if seats else sounds.WAITING
        is_ringing = any(leg.state in Leg.UNANSWERED for leg in legs) or any(one.is_invited for one in seats)
        return sounds.RINGING if is_ringing else ""

    async def _remove_strays(self, board: Board, survey: Survey) -> None:
        known = {room.name for room in board.rooms} | {leg.name for leg in board.legs}
        known |= {headset.name for headset in board.headsets.values()}
        known |= {headset.test_room for headset in board.headsets.values() if headset.is_on_test}
        now, held = time.monotonic(), {*survey.rooms, *survey.legs, *survey.texts}
        self._strays = {name: self._strays.get(name, now) for name in held - known}
        for name in [name for name, since in self._strays.items() if now > since + _STRAY_SECONDS]:
            if name in survey.rooms:
                await self._engine.remove_room(name)
                await self._engine.erase_recording(name)
            else:
                await self._engine.remove(name)


def is_heard(user_id: int, board: Board, survey: Survey) -> bool:
    """A desk phone may send nothing while its user is silent, so it counts once it has answered."""
    if not (headset := board.headsets.get(user_id)):
        return False
    if queries.uses_desk_phone(headset):
        return any(leg.user_id == user_id and leg.state == Leg.State.UP for leg in board.legs_in[None])
    return headset.name in survey.legs and survey.legs[headset.name].is_heard


def _places(board: Board, survey: Survey) -> dict[str, tuple[str, bool]]:
    """By leg: its room, and whether it is muted."""
    names = {room.pk: room.name for room in board.rooms if not room.ended_at}
    listening = {seat.user_id: names.get(seat.room_id, "") for seat in board.seats if seat.is_listening}
    places = {
        leg.name: (names.get(leg.room_id or 0, ""), False) for leg in board.legs if leg.state in Leg.LIVE
    }
    for headset in board.headsets.values():
        own = listening.get(headset.user_id, ""), headset.is_muted
        if headset.is_on_test and headset.test_room in survey.rooms:
            own = headset.test_room, headset.test == headset.Test.LISTEN
        places[headset.name] = ("", False) if queries.uses_desk_phone(headset) else own
        places |= {leg.name: own for leg in board.legs_in[None] if leg.user_id == headset.user_id}
    return places
