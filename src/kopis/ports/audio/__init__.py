"""Where audio meets a radio: a TCP stream, a sound card or a file."""

from pathlib import Path

from kopis.ports._link import InvalidPort, OnState, PortDown
from kopis.ports.audio._card import CardPort
from kopis.ports.audio._file import FilePort
from kopis.ports.audio._port import AudioPort
from kopis.ports.audio._recording import (
    CutOff,
    Recording,
    UnusableFile,
    open_recording,
    read_stream,
    write_recording,
)
from kopis.ports.audio._tcp import TcpPort

__all__ = [
    "AudioPort",
    "CutOff",
    "InvalidPort",
    "PortDown",
    "Recording",
    "UnusableFile",
    "audio_port",
    "open_recording",
    "read_stream",
    "write_recording",
]


def audio_port(spec: str, on_state: OnState | None = None) -> AudioPort:
    """The port at `tcp://host:port` or `file:PATH`, or the sound card of this name.

    `on_state(up, detail)` is called whenever the port comes up or goes down, or the cause changes.
    """
    if spec.startswith("tcp://"):
        return TcpPort(spec, on_state)
    if spec.startswith("file:") and (path := spec.removeprefix("file:").removeprefix("//")):
        return FilePort(Path(path), on_state)
    if "://" in spec or spec.strip() in ("", "file:"):
        raise InvalidPort(f"{spec!r} is not an audio port: give tcp://host:port, file:PATH or a sound card.")
    return CardPort(spec, on_state)
