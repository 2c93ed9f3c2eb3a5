"""One node at a time compares the rows with the engines, and does what is left to do.

It remembers nothing that matters, so another node can take over at any instant.
"""

import asyncio
import time
from functools import partial

import numpy as np

from kopis._tolerance import tolerated
from kopis.centre.db import database, live
from kopis.centre.runtime import leases
from kopis.centre.runtime.workers import IDLE_SECONDS, POLL_SECONDS, together
from kopis.centre.telephone import queries
from kopis.centre.telephone.actions import alerting, dialogs, handling, headsets, recordings, texts
from kopis.centre.telephone.engines import Engines, recording_of
from kopis.centre.telephone.link import app_chat, mixing, sounds
from kopis.centre.telephone.link.dialling import Dialler
from kopis.centre.telephone.link.errands import Errands
from kopis.centre.telephone.link.trunks import Trunks
from kopis.centre.telephone.models import TOPIC, Headset, Leg, Room
from kopis.centre.telephone.queries import Board
from kopis.ports.media import Engine, EngineDown, Survey

State, Role, Test = Leg.State, Leg.Role, Headset.Test

_NOTHING = Survey({}, {}, {})
# In seconds: for how long each may give no sign before something is done.
_ENGINE_DOWN, _DISPATCHER_UNHEARD, _LEG_UNHEARD, _LEG_PROBED, _LEG_GIVEN_UP = 10, 15, 3, 30, 900
_TEST_SECONDS, _TEST_LOUDNESS = 4, 300
_STORING_PAUSE = 30


class Switchboard:
    def __init__(self, trunks: Trunks, engines: Engines, language: str) -> None:
        self._trunks, self._engines = trunks, engines
        self._errands, self._dialler = Errands(), Dialler(trunks, engines)
        self._sounds = sounds.Sounds(trunks.settings.sounds, language)
        self._mixers = {
            engine: mixing.Mixer(engine, self._sounds, self._dialler.with_early_sound)
            for engine in engines.all
        }
        self._since: dict[object, float] = {}
        self._lasting: dict[object, float] = {}
        self._keys_read: dict[str, int] = {}
        self._unrecorded: set[str] = set()

    async def keep(self) -> None:
        await self._sounds.prepare()
        await leases.serve("switchboard", self._trunks.health, self._is_fit, self._work)

    def _is_fit(self) -> bool:
        """A node that alone can't reach the engine would take all calls for lost."""
        return self._trunks.is_listening and not self._engines.is_cut_off

    async def _work(self) -> None:
        self._since = {}
        try:
            await together(self._keep_going_round(), *map(_pass_on_changes, self._engines.all))
        finally:
            await self._errands.end()

    async def _keep_going_round(self) -> None:
        with live.subscribe(TOPIC) as news:
            while True:
                with tolerated("arranging the calls", EngineDown):
                    await self._go_round()
                await news.wait(POLL_SECONDS if self._lasting else IDLE_SECONDS)

    async def _go_round(self) -> None:
        """The rows are read first: whatever they say is in an engine was put there before its survey."""
        board, surveys, self._lasting = await database.call(queries.board), {}, {}
        for engine in self._engines.all:
            with tolerated("surveying an engine", EngineDown):
                surveys[engine] = await engine.survey()
        for engine in self._engines.all:
            if engine in surveys or self._has_lasted(engine, _ENGINE_DOWN):
                self._follow(engine, board, surveys.get(engine, _NOTHING))
        self._since = self._lasting
        for own in board.ended_chats:
            self._errands.begin(f"chat {own.pk}", app_chat.stop, self._trunks, own)
        for engine, survey in surveys.items():
            rooms = [room for room in board.rooms if not room.ended_at and self._engines.of(room) is engine]
            await self._mixers[engine].arrange(board, rooms, survey)

    def _follow(self, engine: Engine, board: Board, survey: Survey) -> None:
        legs = [leg for leg in board.legs if self._engines.of(leg.room) is engine]
        if lost := [leg for leg in legs if leg.state == State.UP and _is_lost(leg, survey)]:
            self._act("lost", dialogs.note_engine_lost, lost)
        for leg in legs:
            if leg.state == State.UP and leg not in lost:
                self._follow_call(leg, survey)
            elif leg.state != State.UP:
                self._follow_dialling(leg, board)
        for room in board.rooms:
            if self._engines.of(room) is engine:
                self._follow_room(room, board, survey)
        if engine is self._engines.main:
            self._follow_dispatchers(board, survey)

    def _follow_dialling(self, leg: Leg, board: Board) -> None:
        if leg.state == State.LEAVING:
            self._dialler.give_up(leg)
            self._errands.begin(leg.name, self._dialler.hang_up, leg, leg.room)
        elif leg.state == State.RINGING:  # unless it is being dialled, its node has died
            self._act(leg.name, dialogs.note_unreached, leg, 408)
        elif leg.role != Role.MEMBER:
            self._errands.begin(leg.name, self._dialler.dial, leg, leg.room)
        elif leg.room and self._has_free_line(board):
            self._errands.begin(leg.name, self._ring_member, leg, leg.room)

    def _follow_call(self, leg: Leg, survey: Survey) -> None:
        sound, text = survey.legs.get(leg.name), survey.texts.get(leg.name)
        is_silent = not (sound and sound.is_heard)
        is_heard = not (sound and is_silent and not leg.is_holding and self._has_lasted(leg, _LEG_UNHEARD))
        if is_heard != leg.is_heard and leg.role in Leg.PUBLIC:
            self._act(f"{leg.name} heard", headsets.note_heard, {}, {leg: is_heard})
        if is_silent and self._has_lasted(leg.name, _LEG_PROBED):
            self._errands.begin(f"{leg.name} probe", self._dialler.probe, leg)
        if not (is_heard or leg.text) and self._has_lasted(leg, _LEG_GIVEN_UP):
            self._act(f"{leg.name} gone", partial(dialogs.note_gone, is_broken=True, needs_bye=True), leg)
        if leg.owes_data:
            self._errands.begin(f"{leg.name} data", self._dialler.ask_vehicle, leg)
        if leg.text and not text:
            self._act(f"{leg.name} text", texts.note_lost, leg)
        elif text and len(text.received) > leg.text_read:
            self._act(f"{leg.name} text", texts.take_text, leg, text.received)
        if sound and leg.room and leg.room.announcement == Room.Announcement.ALARM:
            self._follow_keys(leg, leg.room, sound.digits)

    def _follow_keys(self, leg: Leg, room: Room, digits: str) -> None:
        read = self._keys_read.get(room.name, 0)
        if len(digits) > read and f"{leg.name} key" not in self._errands:
            self._errands.begin(f"{leg.name} key", self._note_key, room, digits[read], read + 1)

    def _follow_room(self, room: Room, board: Board, survey: Survey) -> None:
        now = survey.rooms.get(room.name)
        has_announced = room.announcement and now and now.played == room.announcement and not now.playing
        if now and now.recording_fault and room.name not in self._unrecorded:
            self._unrecorded.add(room.name)
            self._act(f"{room.name} fault", recordings.note_fault, room, now.recording_fault)
        if room.ended_at:
            self._unrecorded.discard(room.name)
            self._keys_read.pop(room.name, None)
            self._errands.begin(room.name, self._store, room)
        elif has_announced or (room.announcement and not board.legs_in[room.pk]):
            self._act(f"{room.name} end", dialogs.note_announced, room, room.announcement)

    def _follow_dispatchers(self, board: Board, survey: Survey) -> None:
        heard = {
            key: (leg := survey.legs.get(one.name)) is not None and leg.is_heard
            for key, one in board.headsets.items()
        }
        if changed := {
            key: is_heard for key, is_heard in heard.items() if board.headsets[key].is_heard != is_heard
        }:
            self._act("headsets", headsets.note_heard, changed, {})
        for headset in board.headsets.values():
            if headset.is_on_test:
                self._errands.begin(headset.test_room, self._test, headset)
        for seat in board.seats:
            is_typed = any(leg.role == Role.CALLER and leg.text for leg in board.legs_in[seat.room_id])
            is_there = mixing.is_heard(seat.user_id, board, survey) or (
                is_typed and seat.user_id in board.present
            )
            if not (seat.is_invited or is_there) and self._has_lasted(seat, _DISPATCHER_UNHEARD):
                del self._lasting[seat]
                self._act(f"seat {seat.pk}", handling.note_unheard, seat.pk)

    def _has_free_line(self, board: Board) -> bool:
        exchange, members = (
            self._trunks.settings.exchange,
            (leg for leg in board.legs if leg.role == Role.MEMBER),
        )
        busy = sum(leg.state == State.UP or leg.name in self._errands for leg in members)
        return not exchange or busy < exchange.lines

    def _has_lasted(self, condition: object, seconds: float) -> bool:
        """Whether this has been asked in every round for so long."""
        since = self._lasting[condition] = self._since.get(condition, time.monotonic())
        return time.monotonic() >= since + seconds

    def _act(self, name: str, action: object, *arguments: object) -> None:
        self._errands.begin(name, database.call, action, *arguments)

    async def _ring_member(self, leg: Leg, room: Room) -> None:
        await self._sounds.alarm(room.words)
        await self._dialler.dial(leg, room)

    async def _note_key(self, room: Room, key: str, read: int) -> None:
        await database.call(alerting.note_key, room, key)
        self._keys_read[room.name] = read

    async def _store(self, room: Room) -> None:
        """The engine's copy is erased only once the centre has its own."""
        engine = self._engines.of(room)
        await engine.remove_room(room.name)
        if await database.call(recordings.store, room, await recording_of(self._engines, room)):
            await engine.erase_recording(room.name)
            await database.call(recordings.note_stored, room)
        else:
            await asyncio.sleep(_STORING_PAUSE)

    async def _test(self, headset: Headset) -> None:
        """The dispatcher's voice goes the whole way to the engine and back."""
        engine, room, note = (
            self._engines.main,
            headset.test_room,
            partial(headsets.note_test, headset.user_id),
        )
        if not await database.call(headsets.is_on_test, headset.user_id):
            return
        try:
            await engine.add_room(room, is_recorded=True)
            await database.call(note, headset.test, Test.SPEAK)
            await engine.play(room, sounds.BEEP, self._sounds[sounds.BEEP])
            await asyncio.sleep(1.2)
            start = len(await engine.read_recording(room))
            await asyncio.sleep(_TEST_SECONDS)
            voice = await engine.read_recording(room, start)
            if await database.call(note, Test.SPEAK, Test.LISTEN):
                await engine.play(room, "voice", voice)
                await asyncio.sleep(_TEST_SECONDS + 0.5)
                loudest = np.abs(np.frombuffer(voice, "<i2").astype(int)).max(initial=0)
                await database.call(
                    note, Test.LISTEN, Test.PASSED if loudest > _TEST_LOUDNESS else Test.SILENT
                )
        finally:
            await engine.remove_room(room)
            await engine.erase_recording(room)


def _is_lost(leg: Leg, survey: Survey) -> bool:
    return leg.name not in (survey.legs if leg.audio else survey.texts)


async def _pass_on_changes(engine: Engine) -> None:
    while True:
        try:
            await engine.changed()
        except EngineDown:  # the round finds that out too, and reports it
            await asyncio.sleep(POLL_SECONDS / 4)
        live.announce(TOPIC)
