"""The legs and the rooms. The methods are those of `kopis.ports.media.Engine`, which says what they mean."""

import time
from dataclasses import dataclass

from kopis._tolerance import note_failure
from kopis.media._browser import BrowserLeg
from kopis.media._dtls import Identity
from kopis.media._legs import PhoneLeg, SoundLeg
from kopis.media._mixing import Playback, mix
from kopis.media._recordings import Recording, Recordings
from kopis.media._sockets import Address, Sockets
from kopis.media._text import TextLeg
from kopis.ports.media import Embedded, EngineRefused, Leg, Room, Survey, Text
from kopis.ports.media._engine import HEARD_SECONDS, check_digits, check_name, check_sound
from kopis.protocols import g711, webrtc
from kopis.protocols.rtp import FRAME, FRAME_BYTES, SILENCE
from kopis.protocols.streams import AudioStream, TextStream

_BEATS_BETWEEN_SAVES = 10
_BEATS_BETWEEN_LOOKS = 2


@dataclass(slots=True)
class _Room:
    recording: Recording | None
    playback: Playback | None = None
    played: str = ""

    @property
    def playing(self) -> str:
        return self.playback.name if self.playback and not self.playback.has_ended else ""

    @property
    def recording_fault(self) -> str:
        return self.recording.fault if self.recording else ""


class Exchange:
    def __init__(self, settings: Embedded) -> None:
        self._sockets = Sockets(settings)
        self._recordings = Recordings(settings.folder / "recordings")
        self._identity = Identity()
        self._rooms: dict[str, _Room] = {}
        self._legs: dict[str, SoundLeg] = {}
        self._texts: dict[str, TextLeg] = {}
        self._beats = 0
        self._last_look: object = None

    def beat(self, now: float) -> bool:
        """Carries one frame of every call. Tells whether there is news for the nodes."""
        self._beats += 1
        self._sockets.read(now)
        if self._rooms or self._legs:
            self._carry_sound(now)
        for text in self._texts.values():
            text.tick(now)
        if self._beats % _BEATS_BETWEEN_SAVES == 0 and self._rooms:
            self._recordings.save(room.recording for room in self._rooms.values() if room.recording)
        return self._beats % _BEATS_BETWEEN_LOOKS == 0 and self._has_news(now)

    def call_heard_at(self) -> float | None:
        """When a telephone was last heard or added. None if there is none."""
        phones = [max(leg.heard_at, leg.added_at) for leg in self._legs.values() if isinstance(leg, PhoneLeg)]
        return max([*phones, *(text.heard_at for text in self._texts.values())], default=None)

    def close(self) -> None:
        for room in list(self._rooms):
            self.remove_room(room)
        for leg in [*self._legs, *self._texts]:
            self.remove(leg)
        self._recordings.close()
        self._sockets.close()

    def survey(self) -> Survey:
        since = time.monotonic() - HEARD_SECONDS
        return Survey(
            {
                n: Leg(leg.room, leg.is_muted, leg.heard_at > since, leg.digits)
                for n, leg in self._legs.items()
            },
            {n: Room(room.playing, room.played, room.recording_fault) for n, room in self._rooms.items()},
            {n: Text(text.received, text.sent) for n, text in self._texts.items()},
        )

    def add_room(self, room: str, is_recorded: bool) -> None:
        if check_name(room) not in self._rooms:
            self._rooms[room] = _Room(self._recordings.begin(room) if is_recorded else None)

    def remove_room(self, room: str) -> None:
        for leg in self._legs.values():
            if leg.room == room:
                leg.room = ""
        if (removed := self._rooms.pop(room, None)) and removed.recording:
            self._recordings.finish(removed.recording)

    def add_phone(self, leg: str, room: str, far: AudioStream | None) -> Address:
        self._check_room(room)
        if check_name(leg) not in self._legs:
            self._legs[leg] = PhoneLeg(self._sockets.open(), time.monotonic())
        phone = self._phone(leg)
        phone.room = room
        if far:
            phone.retarget(far)
        return phone.port.address

    def retarget(self, leg: str, far: AudioStream) -> None:
        self._phone(leg).retarget(far)

    def add_browser(self, leg: str, room: str, offer: str) -> str:
        self._check_room(room)
        read, browser = webrtc.read_offer(offer), self._legs.get(check_name(leg))
        if not (isinstance(browser, BrowserLeg) and browser.offer == read):
            if replaced := self._legs.pop(leg, None):
                replaced.close()
            self._legs[leg] = browser = BrowserLeg(self._sockets.open(), read, self._identity)
        browser.room = room
        return browser.answer

    def move(self, leg: str, room: str, is_muted: bool) -> None:
        self._check_room(room)
        moved = self._leg(leg)
        moved.room, moved.is_muted = room, is_muted

    def remove(self, leg: str) -> None:
        if sound := self._legs.pop(leg, None):
            sound.close()
        if text := self._texts.pop(leg, None):
            text.port.close()

    def play(self, room: str, name: str, sound: bytes, repeats: bool) -> None:
        check_sound(sound)
        found = self._room(room)
        found.playback, found.played = Playback(check_name(name), sound, repeats), name

    def stop_playing(self, room: str) -> None:
        if room in self._rooms:
            self._rooms[room].playback = None

    def send_digits(self, leg: str, digits: str) -> None:
        check_digits(digits)
        phone = self._phone(leg)
        for key in digits:
            phone.press(key)

    def add_text(self, leg: str, far: TextStream) -> Address:
        if check_name(leg) not in self._texts:
            self._texts[leg] = TextLeg(self._sockets.open(), far, time.monotonic())
        self._texts[leg].retarget(far)
        return self._texts[leg].port.address

    def send_text(self, leg: str, whole: str) -> None:
        if leg not in self._texts:
            raise EngineRefused(f"There is no text stream {leg}.")
        self._texts[leg].write(whole)

    async def read_recording(self, room: str, start: int) -> bytes:
        return await self._recordings.read(room, start)

    async def erase_recording(self, room: str) -> None:
        if room in self._rooms:
            self._rooms[room].recording = None
        await self._recordings.erase(room)

    def _carry_sound(self, now: float) -> None:
        rooms, legs = self._rooms.values(), self._legs.values()
        indexes = {name: index for index, name in enumerate([*self._rooms, ""])}  # in no room, all is silent
        voices = [leg.voice.take() for leg in legs]
        wholes, heard = mix(
            [*(room.playback.take() if room.playback else SILENCE for room in rooms), SILENCE],
            [
                voice if leg.room and not leg.is_muted else SILENCE
                for leg, voice in zip(legs, voices, strict=True)
            ],
            [indexes[leg.room] for leg in legs],
        )
        encoded = {codec: g711.encode(heard, codec) for codec in {leg.codec for leg in legs}}
        for index, leg in enumerate(legs):
            try:
                leg.send(encoded[leg.codec][index * FRAME : (index + 1) * FRAME], now)
            except Exception as error:  # whatever is wrong with one leg, the other calls go on
                note_failure("Sending sound", error)
        for index, room in enumerate(rooms):
            if room.recording:
                room.recording.add(wholes[index * FRAME_BYTES : (index + 1) * FRAME_BYTES])

    def _has_news(self, now: float) -> bool:
        """Looks only at what can change without a request, which is far cheaper than a survey."""
        since, rooms = now - HEARD_SECONDS, self._rooms.items()
        look = (
            [name for name, leg in self._legs.items() if leg.heard_at > since],
            [leg.digits for leg in self._legs.values() if leg.digits],
            [room.playback for _, room in rooms if room.playback and room.playback.has_ended],
            [name for name, room in rooms if room.recording_fault],
            [text.received for text in self._texts.values() if text.received],
        )
        has_news, self._last_look = look != self._last_look, look
        return has_news

    def _check_room(self, room: str) -> None:
        if room:
            self._room(room)

    def _room(self, room: str) -> _Room:
        if room not in self._rooms:
            raise EngineRefused(f"There is no room {room}.")
        return self._rooms[room]

    def _leg(self, leg: str) -> SoundLeg:
        if leg not in self._legs:
            raise EngineRefused(f"There is no leg {leg}.")
        return self._legs[leg]

    def _phone(self, leg: str) -> PhoneLeg:
        if not isinstance(phone := self._leg(leg), PhoneLeg):
            raise EngineRefused(f"The leg {leg} is not a telephone.")
        return phone
