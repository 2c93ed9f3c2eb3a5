"""The engine of a large centre: Janus mixes the rooms and meets the browsers, and rtpengine the telephones.

All state is in those two, so a new object on any node carries on where another has left off.
"""

import asyncio
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar
from weakref import WeakValueDictionary

from kopis.ports._link import reason
from kopis.ports.media._embedded import EmbeddedEngine
from kopis.ports.media._engine import EngineRefused, Survey, check_digits, check_name, check_sound
from kopis.ports.media._janus_api import ROOM_EXISTS, Api, Handle, Janus, JanusRefused, session_of
from kopis.ports.media._janus_files import Files, short_silence
from kopis.ports.media._janus_notes import LOBBY, LegNote, RoomNote
from kopis.ports.media._janus_survey import SOUND, Surveyor
from kopis.ports.media._rtpengine import Address, Rtpengine
from kopis.protocols import webrtc
from kopis.protocols.streams import RATE, AudioStream, Codec, TextStream

_Result = TypeVar("_Result")

_LOOK_SECONDS = 0.5
_PREBUFFERED_FRAMES = 2
_SURE_SECONDS = 0.5
_A_DAY = 86400


class JanusEngine:
    """An `Engine`. Real-time text is left to the embedded one."""

    def __init__(self, settings: Janus, embedded: EmbeddedEngine) -> None:
        self._janus, self._rtpengine = Api(settings), Rtpengine(settings.rtpengine)
        self._surveyor = Surveyor(self._janus, self._rtpengine)
        self._files = Files(settings.folder)
        self._embedded = embedded
        self._locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def survey(self) -> Survey:
        legs, rooms = await self._surveyor.survey()
        return Survey(legs, rooms, (await self._embedded.survey()).texts)

    async def changed(self) -> None:
        """It looks twice a second, and may also return for what a node has changed."""
        while not await self._surveyor.has_news():
            try:
                await asyncio.wait_for(self._embedded.changed(), _LOOK_SECONDS)
                return
            except TimeoutError:
                await self._embedded.survey()  # one that hangs would never be given the time to fail

    async def add_room(self, room: str, *, is_recorded: bool) -> None:
        file = await self._on_disk(self._files.new_recording, room) if is_recorded else ""
        await self._create(check_name(room), str(file))

    async def remove_room(self, room: str) -> None:
        if not await self._surveyor.note_of(check_name(room)):
            return
        for leg, note in await self._surveyor.members(room):  # Janus would hang up on them
            async with self._lock(leg):
                if (handle := await self._janus.handle_in(session_of(leg))) and handle.room == room:
                    await self._place(handle, "", note)
        await self._janus.ask("destroy", room=room)
        await self._on_disk(self._files.wait_until_closed, room)

    async def add_phone(self, leg: str, room: str, far: AudioStream | None) -> Address:
        async with self._lock(check_name(leg)):
            handle = await self._janus.handle_in(session_of(leg))
            note = LegNote.read(handle.display if handle else "")
            if not (handle and note.janus and note.address) or await self._rtpengine.is_heard(leg) is None:
                return await self._join_phone(leg, room, far)
            await self._place(handle, room, note)
            if far:
                await self._retarget(leg, note.janus, far)
            return note.address

    async def retarget(self, leg: str, far: AudioStream) -> None:
        async with self._lock(leg):
            await self._retarget(leg, await self._janus_address(leg), far)

    async def add_browser(self, leg: str, room: str, offer: str) -> str:
        try:
            webrtc.read_offer(offer)
        except webrtc.BadOffer as error:
            raise EngineRefused(str(error)) from None
        async with self._lock(check_name(leg)):
            entry = await self._entry(leg, room, LegNote())
            await self._rtpengine.delete(leg)  # the leg that it replaces may be a telephone's
            handle = await self._janus.attach(leg)
            try:
                _, answer = await self._janus.tell(handle, {"request": "join", **entry}, offer)
            except EngineRefused:
                await self._janus.detach(leg)
                raise
            return answer

    async def move(self, leg: str, room: str, *, is_muted: bool = False) -> None:
        async with self._lock(leg):
            handle = await self._handle(leg)
            await self._place(handle, room, replace(LegNote.read(handle.display), is_muted=is_muted))

    async def remove(self, leg: str) -> None:
        async with self._lock(leg):
            await self._janus.detach(leg)
            await self._rtpengine.delete(leg)
        await self._embedded.remove(leg)

    async def play(self, room: str, name: str, sound: bytes, *, repeats: bool = False) -> None:
        check_name(name)
        check_sound(sound)
        file = await self._on_disk(self._files.sound, sound)
        async with self._lock(f"room {room}"):
            if not (note := await self._surveyor.note_of(check_name(room))):
                raise EngineRefused(f"There is no room {room}.")
            sure_until = time.time() + (_A_DAY if repeats else _SURE_SECONDS)
            await self._describe(room, replace(note, played=name, sure_until=sure_until))
            await self._janus.ask("stop_file", room=room, file_id=SOUND)
            try:
                await self._janus.ask("play_file", room=room, file_id=SOUND, filename=str(file), loop=repeats)
            except EngineRefused:
                await self._describe(room, replace(note, sure_until=0))
                raise

    async def stop_playing(self, room: str) -> None:
        async with self._lock(f"room {room}"):
            if note := await self._surveyor.note_of(check_name(room)):
                await self._janus.ask("stop_file", room=room, file_id=SOUND)
                await self._describe(room, replace(note, sure_until=0))

    async def send_digits(self, leg: str, digits: str) -> None:
        check_digits(digits)
        async with self._lock(leg):
            await self._janus_address(leg)
            for key in digits:
                await self._rtpengine.press(leg, key)

    async def add_text(self, leg: str, far: TextStream) -> Address:
        return await self._embedded.add_text(leg, far)

    async def send_text(self, leg: str, whole: str) -> None:
        await self._embedded.send_text(leg, whole)

    async def read_recording(self, room: str, start: int = 0) -> bytes:
        return await self._on_disk(self._files.read_recording, room, start)

    async def erase_recording(self, room: str) -> None:
        await self._on_disk(self._files.erase_recording, room)

    async def close(self) -> None:
        await self._embedded.close()

    def _lock(self, subject: str) -> asyncio.Lock:
        """A change takes several requests, and a leg's events can have only one reader."""
        return self._locks.setdefault(subject, asyncio.Lock())

    async def _on_disk(self, work: Callable[..., _Result], *arguments: object) -> _Result:
        try:
            return await asyncio.to_thread(work, *arguments)
        except OSError as error:
            raise EngineRefused(f"The folder of Janus can't be used: {reason(error)}.") from None

    async def _create(self, room: str, recording: str = "") -> None:
        try:
            await self._janus.ask(
                "create",
                room=room,
                description=str(RoomNote(is_recorded=bool(recording))),
                sampling_rate=RATE,
                default_prebuffering=_PREBUFFERED_FRAMES,
                allow_rtp_participants=True,
                audiolevel_ext=False,
                **({"record": True, "record_file": recording} if recording else {}),
            )
        except JanusRefused as refusal:
            if refusal.code != ROOM_EXISTS:
                raise

    async def _describe(self, room: str, note: RoomNote) -> None:
        await self._janus.ask("edit", room=room, new_description=str(note))

    async def _entry(self, leg: str, room: str, note: LegNote) -> dict[str, object]:
        """What Janus needs to let a leg into a room."""
        if not (await self._janus.ask("exists", room=check_name(room) if room else LOBBY))["exists"]:
            if room:
                raise EngineRefused(f"There is no room {room}.")
            await self._create(LOBBY)
        is_muted = note.is_muted or not room
        return {"room": room or LOBBY, "id": leg, "display": str(note), "muted": is_muted, "codec": "pcma"}

    async def _place(self, handle: Handle, room: str, note: LegNote) -> None:
        entry = await self._entry(handle.leg, room, note)
        request = "configure" if handle.room == entry["room"] else "changeroom" if handle.room else "join"
        await self._janus.tell(handle, {"request": request, **entry})

    async def _join_phone(self, leg: str, room: str, far: AudioStream | None) -> Address:
        """The note is written last, so a leg that a dying node has left half made is made anew."""
        entry = await self._entry(leg, room, LegNote())
        handle = await self._janus.attach(leg)
        try:
            host, port = await self._rtpengine.offer(leg, far)
            rtp = {"ip": host, "port": port, "payload_type": Codec.PCMA}
            joined, _ = await self._janus.tell(handle, {"request": "join", "rtp": rtp, **entry})
            if "rtp" not in joined:
                raise EngineRefused("Janus has no free port.")
            janus = joined["rtp"]["ip"], joined["rtp"]["port"]
            address = await self._rtpengine.answer(leg, janus, far)
            await self._rtpengine.wake_janus(leg, short_silence())
        except EngineRefused:
            await self._janus.detach(leg)
            await self._rtpengine.delete(leg)
            raise
        await self._janus.tell(
            handle, {"request": "configure", "display": str(LegNote(False, janus, address))}
        )
        return address

    async def _retarget(self, leg: str, janus: Address, far: AudioStream) -> None:
        await self._rtpengine.offer(leg, far)
        await self._rtpengine.answer(leg, janus, far)

    async def _handle(self, leg: str) -> Handle:
        if not (handle := await self._janus.handle_in(session_of(leg))):
            raise EngineRefused(f"There is no leg {leg}.")
        return handle

    async def _janus_address(self, leg: str) -> Address:
        if not (address := LegNote.read((await self._handle(leg)).display).janus):
            raise EngineRefused(f"The leg {leg} is not a telephone.")
        return address
