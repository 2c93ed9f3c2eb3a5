"""What a device plays: the user's recordings, else our tones, else espeak-ng, else silence."""

import io
import re
import shutil
import subprocess
import wave
from pathlib import Path

import numpy as np

from kopis.field.devices.device import DeviceError
from kopis.field.devices.timing import MESSAGE_SECONDS
from kopis.field.devices.tones import tone
from kopis.ports.audio import open_recording
from kopis.protocols.audio import RATE, Resampler, Samples, from_pcm, silence
from kopis.protocols.jsvv import Command, Edition, Gong, Message, Signal, wording_of
from kopis.protocols.jsvv.commands import COMMANDS_BY_WORD
from kopis.protocols.jsvv.wording import Wording

__all__ = ["SoundBank", "render"]

_SUFFIXES = (".wav", ".mp3", ".flac")
_LONGEST_RECORDING = 600
_WORDS_A_MINUTE = 150  # the longest message then takes 19 s of its 20


class SoundBank:
    """The sounds in a device's memory, as float32 mono samples at 22,050 Hz.

    A recording in `folder` is named after its command (`message-flood-wave.wav`, `gong-opening.flac`),
    or starts with its number in annex H (`03 zátopová vlna.mp3`).
    """

    def __init__(self, folder: Path | None = None, edition: Edition = Edition.Y2025) -> None:
        self._edition = edition
        self._sounds = _recordings(folder) if folder else {}
        self.seconds = {command: len(samples) / RATE for command, samples in self._sounds.items()}

    def render(self, command: Command) -> Samples:
        """Exactly as long as a device given `self.seconds` plays the command. A live input is empty."""
        if command not in self._sounds:
            samples = self._speech(command) if isinstance(command, Message) else tone(command)
            self._sounds[command] = silence(0) if samples is None else samples
        return self._sounds[command]

    def _speech(self, message: Message) -> Samples:
        samples = silence(MESSAGE_SECONDS)
        if wording := wording_of(message, self._edition):
            speech = _spoken(wording)[: len(samples)]
            samples[: len(speech)] = speech
        return samples


def render(command: Command, edition: Edition = Edition.Y2025) -> Samples:
    """Any signal, gong or stored message without recordings. It takes up to a second: keep the result."""
    return SoundBank(edition=edition).render(command)


def _spoken(wording: Wording) -> Samples:
    """Empty where espeak-ng is missing or lacks the language."""
    if not (espeak := shutil.which("espeak-ng")):
        return silence(0)
    call = [espeak, "-v", wording.language, "-s", str(_WORDS_A_MINUTE), "-b", "1", "--stdin", "--stdout"]
    spoken = subprocess.run(call, input=wording.text.encode(), capture_output=True, check=False)
    if spoken.returncode or not spoken.stdout:
        return silence(0)
    with wave.open(io.BytesIO(spoken.stdout)) as sound:
        return _resampled(from_pcm(sound.readframes(sound.getnframes())), sound.getframerate())


def _recordings(folder: Path) -> dict[Command, Samples]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise DeviceError(f"{folder} is not a folder of recordings: {error.strerror}") from None
    paths: dict[Command, Path] = {}
    for path in files:
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith("."):
            command = _command_of(path)
            if command in paths:
                raise DeviceError(f"{paths[command].name} and {path.name} are recordings of the same command")
            paths[command] = path
    if not paths:
        raise DeviceError(f"{folder} holds no WAV, MP3 or FLAC file")
    return {command: _load(path) for command, path in paths.items()}


def _command_of(path: Path) -> Command:
    name = re.sub(r"[\s_]+", "-", path.stem.strip().lower())
    numbered = re.match(r"(?:message-?|vi-?)?(\d+)", name)
    word = f"message:{int(numbered[1])}" if numbered else name.replace("-", ":", 1)
    command = COMMANDS_BY_WORD.get(word)
    if not isinstance(command, Signal | Gong | Message):
        raise DeviceError(f"{path.name} names no sound; name it like 03.wav or message-flood-wave.wav")
    return command


def _load(path: Path) -> Samples:
    blocks, length = [], 0
    with open_recording(path) as recording:
        for block in recording.blocks:
            blocks.append(block.mean(axis=1))
            if (length := length + len(block)) > _LONGEST_RECORDING * recording.rate:
                raise DeviceError(f"{path.name} is longer than {_LONGEST_RECORDING} s")
    if not length:
        raise DeviceError(f"{path.name} is empty")
    return _resampled(np.concatenate(blocks), recording.rate)


def _resampled(samples: Samples, rate: int) -> Samples:
    if rate == RATE:
        return samples
    resampler = Resampler(rate, RATE)
    seconds = [resampler.feed(samples[start : start + rate]) for start in range(0, len(samples), rate)]
    return np.concatenate([*seconds, resampler.flush()])[: round(len(samples) * RATE / rate)]
