"""What a device plays: the user's recordings, else our tones, else espeak-ng, else silence."""

import io
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import soundfile

from kopis.field.devices.device import DeviceError
from kopis.field.devices.timing import standard_seconds
from kopis.field.devices.tones import SAMPLE_RATE, Samples, tone
from kopis.protocols.jsvv import Command, Edition, Gong, Message, Signal, wording_of
from kopis.protocols.jsvv.commands import COMMANDS_BY_WORD

__all__ = ["SAMPLE_RATE", "SoundBank", "render"]

_SUFFIXES = (".wav", ".mp3", ".flac")
_LONGEST_RECORDING = 600
_WORDS_A_MINUTE = 150


class SoundBank:
    """The sounds in a device's memory, as float32 mono samples at 22,050 Hz.

    A recording in `folder` is named after its command (`message-flood-wave.wav`, `gong-opening.flac`),
    or starts with its number in annex H (`03 zátopová vlna.mp3`).
    """

    def __init__(self, folder: Path | None = None, edition: Edition = Edition.Y2025) -> None:
        self._edition = edition
        self._sounds = _recordings(folder) if folder else {}
        self.seconds = {command: len(samples) / SAMPLE_RATE for command, samples in self._sounds.items()}

    def render(self, command: Command) -> Samples:
        """Exactly as long as a device given `self.seconds` plays the command. A live input is empty."""
        if command not in self._sounds:
            samples = self._speech(command) if isinstance(command, Message) else tone(command)
            self._sounds[command] = np.zeros(0, np.float32) if samples is None else samples
        return self._sounds[command]

    def _speech(self, message: Message) -> Samples:
        samples = np.zeros(round(standard_seconds(message) * SAMPLE_RATE), np.float32)
        if (wording := wording_of(message, self._edition)) and (espeak := shutil.which("espeak-ng")):
            call = [
                espeak,
                "-v",
                wording.language,
                "-s",
                str(_WORDS_A_MINUTE),
                "-b",
                "1",
                "--stdin",
                "--stdout",
            ]
            spoken = subprocess.run(call, input=wording.text.encode(), capture_output=True, check=False)
            if spoken.returncode == 0 and spoken.stdout:
                speech = _read(io.BytesIO(spoken.stdout))[: len(samples)]
                samples[: len(speech)] = speech
        return samples


def render(command: Command, edition: Edition = Edition.Y2025) -> Samples:
    """Any signal, gong or stored message without recordings. It takes up to a second: keep the result."""
    return SoundBank(edition=edition).render(command)


def _recordings(folder: Path) -> dict[Command, Samples]:
    if not folder.is_dir():
        raise DeviceError(f"{folder} is not a folder of recordings")
    paths: dict[Command, Path] = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith("."):
            command = _command_of(path)
            if command in paths:
                raise DeviceError(f"{paths[command].name} and {path.name} are recordings of the same command")
            paths[command] = path
    if not paths:
        raise DeviceError(f"{folder} holds no WAV, MP3 or FLAC file")
    return {command: _load(path) for command, path in paths.items()}


def _command_of(path: Path) -> Command:
    numbered = re.match(r"(?:message-)?(\d+)", path.stem.lower())
    word = f"message:{int(numbered[1])}" if numbered else path.stem.lower().replace("-", ":", 1)
    command = COMMANDS_BY_WORD.get(word)
    if not isinstance(command, Signal | Gong | Message):
        raise DeviceError(f"{path.name} names no sound; name it like 03.wav or message-flood-wave.wav")
    return command


def _load(path: Path) -> Samples:
    try:
        if soundfile.info(path).duration > _LONGEST_RECORDING:
            raise DeviceError(f"{path.name} is longer than {_LONGEST_RECORDING} s")
        samples = _read(path)
    except (soundfile.SoundFileError, OSError):
        raise DeviceError(f"{path.name} can't be read as WAV, MP3 or FLAC") from None
    if not len(samples):
        raise DeviceError(f"{path.name} is empty")
    return samples


def _read(source: Path | io.BytesIO) -> Samples:
    channels, rate = soundfile.read(source, dtype="float32", always_2d=True)
    mono: Samples = channels.mean(axis=1)
    length = round(len(mono) * SAMPLE_RATE / rate)
    if rate == SAMPLE_RATE or not length:
        return mono[:length]
    # Resampling by the spectrum drops what the new rate can't hold, instead of folding it back.
    return np.asarray(np.fft.irfft(np.fft.rfft(mono), length) * (length / len(mono)), np.float32)
