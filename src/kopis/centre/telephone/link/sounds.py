"""What callers hear from the centre itself: its own recordings, else synthetic speech, else tones alone."""

import asyncio
from functools import lru_cache
from pathlib import Path

import numpy as np
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms
from kopis.centre.db import database
from kopis.errors import KopisError
from kopis.ports.speech import recorded, spoken
from kopis.protocols.audio import Samples, silence, to_pcm
from kopis.protocols.streams import RATE

WAITING, HOLD, RINGING, BEEP = "waiting", "hold", "ringing", "beep"
_WORDS = {
    WAITING: _("You have reached the emergency line. Do not hang up. A dispatcher will answer in a moment."),
    HOLD: _("Please hold. Do not hang up."),
    "refused": _("Calls from this number are blocked, because it has abused the emergency line."),
    "abuse": _("You have abused the emergency line, which is against the law. This call has been recorded."),
    "test": _("Your test call has reached the emergency line."),
    "thanks": _("Thank you. Your answer has been noted."),
}
_KEYS = _("If you are coming, press one. If you are not, press two.")
# Seconds on and off of the Czech network's 425 Hz (ITU-T E.180, supplement 2).
_RING, _PIP, _BUSY = (1.0, 4.0), (0.2, 3.0), (0.33, 0.33)
_TONES = {WAITING: [_RING] * 3, RINGING: [_RING], HOLD: [_PIP] * 4, BEEP: [(0.4, 0.1)]}
_SUFFIXES, _LONGEST_SECONDS = (".wav", ".mp3", ".flac"), 120


class Sounds:
    def __init__(self, folder: Path | None, language: str) -> None:
        self._folder, self._language = folder, language
        self._made: dict[str, bytes] = {}
        self._alarm = lru_cache(16)(self._make_alarm)

    def __getitem__(self, name: str) -> bytes:
        return self._made[name]

    async def prepare(self) -> None:
        for name in [*_TONES, *_WORDS]:
            if name not in self._made:
                self._made[name] = await database.call(self._make, name)

    async def alarm(self, words: str) -> bytes:
        return await asyncio.to_thread(self._alarm, words)

    def _make(self, name: str) -> bytes:
        words = self._own(name)
        if words is None:
            words = self._speak(_WORDS[name]) if name in _WORDS else silence(0)
        tones = [_tone(*cadence) for cadence in _TONES.get(name, [] if len(words) else [_BUSY] * 6)]
        return to_pcm(np.concatenate([_pause(0.3), words, _pause(0.5 * bool(len(words))), *tones]))

    def _own(self, name: str) -> Samples | None:
        for path in sorted(self._folder.iterdir()) if self._folder and self._folder.is_dir() else ():
            if path.stem.lower() == name and path.suffix.lower() in _SUFFIXES:
                try:
                    return recorded(path, _LONGEST_SECONDS, RATE)
                except KopisError as error:
                    alarms.notify("telephone.bad_sound", name, name=path.name, cause=str(error))
        return None

    def _make_alarm(self, words: str) -> bytes:
        """Three times, for one who has just woken."""
        once = [_pause(0.7), self._speak(words)[: 60 * RATE], _pause(0.5), self._speak(_KEYS), _pause(3)]
        return to_pcm(np.concatenate(once * 3))

    def _speak(self, words: object) -> Samples:
        with translation.override(self._language):
            return spoken(str(words), self._language, RATE)


def _tone(on: float, off: float) -> Samples:
    wave = 0.2 * np.sin(2 * np.pi * 425 / RATE * np.arange(round(on * RATE)))
    return np.concatenate([wave.astype(np.float32), _pause(off)])


def _pause(seconds: float) -> Samples:
    return silence(seconds, RATE)
