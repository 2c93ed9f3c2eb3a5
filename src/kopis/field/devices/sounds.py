"""What a device plays: the user's recordings, else our tones, else espeak-ng, else silence."""

import re
from pathlib import Path

from kopis.field.devices.device import DeviceError
from kopis.field.devices.timing import MESSAGE_SECONDS
from kopis.field.devices.tones import tone
from kopis.ports.speech import UnfitRecording, recorded, spoken
from kopis.protocols.audio import RATE, Samples, silence
from kopis.protocols.jsvv import Command, Edition, Gong, Message, Signal, wording_of
from kopis.protocols.jsvv.commands import COMMANDS_BY_WORD

__all__ = ["SoundBank", "render"]

_SUFFIXES = (".wav", ".mp3", ".flac")
_LONGEST_RECORDING = 600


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
            speech = spoken(wording.text, wording.language)[: len(samples)]
            samples[: len(speech)] = speech
        return samples


def render(command: Command, edition: Edition = Edition.Y2025) -> Samples:
    """Any signal, gong or stored message without recordings. It takes up to a second: keep the result."""
    return SoundBank(edition=edition).render(command)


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
    try:
        return recorded(path, _LONGEST_RECORDING)
    except UnfitRecording as error:
        raise DeviceError(str(error)) from None
