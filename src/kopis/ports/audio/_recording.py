"""Audio files, read and written with a plain word for whatever is wrong with them."""

import io
import struct
import wave
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from kopis.errors import KopisError
from kopis.ports._link import reason
from kopis.protocols.audio import Samples, check_rate, from_pcm

_BLOCK_FRAMES = 4096
_FORMATS = {".wav": "WAV", ".flac": "FLAC", ".mp3": "MP3", ".ogg": "OGG"}
_SIGNATURES = {b"RIFF": "WAV", b"fLaC": "FLAC", b"OggS": "OGG", b"ID3": "MP3"}
_MP3_FRAME_STARTS = (b"\xff\xe3", b"\xff\xf3", b"\xff\xfb")
_UNKNOWN_WAV_LENGTH = 0x7FFF0000  # and above: what programs write when they can't go back to the header
_LONGEST_OGG_PAGE = 65307
_LAST_OGG_PAGE = 0x04


class UnusableFile(KopisError):
    """An audio file can't be read or written."""


class CutOff(UnusableFile):
    """The file ends early or is damaged. What came before that point has been delivered."""


@dataclass(frozen=True, slots=True)
class Recording:
    """Open audio. Each of `blocks` has a column a channel. Reading to a premature end raises `CutOff`."""

    name: str
    rate: int
    channels: int
    blocks: Iterator[Samples]


@contextmanager
def open_recording(path: Path) -> Iterator[Recording]:
    """A WAV, FLAC, MP3 or OGG file, known by its content and not by its name."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise UnusableFile(f"{path} can't be read: {reason(error)}.") from None
    with file:
        if not file.seekable():
            raise UnusableFile(f"{path} is a pipe, not a file: send it to standard input and read `-`.")
        if not (head := file.read(4)):
            raise UnusableFile(f"{path} is empty.")
        whole = _is_whole(file, _format_of(head))
        file.seek(0)
        try:
            sound = _ReadThrough(_Nameless(file))
        except soundfile.LibsndfileError as error:
            raise _unreadable(path, head, whole, error.error_string) from None
        with sound:
            check_rate(sound.samplerate)
            yield Recording(str(path), sound.samplerate, sound.channels, _file_blocks(path, sound, whole))


def read_stream(name: str, stream: io.BufferedReader, rate: int) -> Recording:
    """Signed 16-bit little-endian mono as it comes. A WAV header, if there is one, overrules `rate`."""
    channels = 1
    if not (head := stream.peek(4)):
        raise UnusableFile(f"{name} is empty.")
    if kind := _format_of(head):
        try:
            with wave.open(stream) as header:
                rate, channels, width = header.getframerate(), header.getnchannels(), header.getsampwidth()
        except (wave.Error, EOFError):
            width = 0
        if width != 2:
            raise UnusableFile(f"{name} holds {kind}, not raw 16-bit samples: give the file's name instead.")
    check_rate(rate)
    return Recording(name, rate, channels, _stream_blocks(stream, channels))


def write_recording(path: Path, samples: Samples, rate: int) -> None:
    """A mono file in the format that its name ends in."""
    if not (kind := _FORMATS.get(path.suffix.lower())):
        raise UnusableFile(f"{path} can't be written: its name must end in .wav, .flac, .mp3 or .ogg.")
    content = io.BytesIO()
    try:
        soundfile.write(content, samples, rate, format=kind)
        path.write_bytes(content.getbuffer())
    except soundfile.LibsndfileError:
        raise UnusableFile(f"{path} can't be written: {kind} has no rate of {rate} Hz.") from None
    except OSError as error:
        raise UnusableFile(f"{path} can't be written: {reason(error)}.") from None


def extend_recording(path: Path, samples: Samples, rate: int) -> None:
    """Add to the end of a mono WAV file, which is made if it is not there."""
    try:
        if not path.exists():
            soundfile.write(path, samples, rate, format="WAV")
            return
        with soundfile.SoundFile(path, "r+") as sound:
            if (sound.samplerate, sound.channels) != (rate, 1):
                raise UnusableFile(f"{path} can't be added to: it is not mono at {rate} Hz.")
            sound.seek(0, soundfile.SEEK_END)
            sound.write(samples)
    except soundfile.LibsndfileError as error:
        raise UnusableFile(f"{path} can't be added to: {error.error_string}") from None


class _ReadThrough(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, which garbles an MP3: its frames lean on those before them."""

    def seekable(self) -> bool:
        return self.format != "MP3" and bool(super().seekable())


class _Nameless:
    """Hides a file's name from soundfile, which would trust its ending."""

    def __init__(self, file: io.BufferedReader) -> None:
        self.seek, self.tell, self.readinto = file.seek, file.tell, file.readinto


def _file_blocks(path: Path, sound: soundfile.SoundFile, whole: bool | None) -> Iterator[Samples]:
    frames = 0
    try:
        while len(block := sound.read(_BLOCK_FRAMES, "float32", always_2d=True)):
            frames += len(block)
            yield block
    except soundfile.LibsndfileError:
        whole = False
    if whole is False or (whole is None and frames < sound.frames):
        raise CutOff(f"{path} is cut off or damaged after {frames / sound.samplerate:.2f} s.")
    if not frames:
        raise UnusableFile(f"{path} is empty: it has a header but no samples.")


def _stream_blocks(stream: io.BufferedReader, channels: int) -> Iterator[Samples]:
    pcm = b""
    while more := stream.read1(2 * channels * _BLOCK_FRAMES):
        pcm += more
        if whole := len(pcm) - len(pcm) % (2 * channels):
            yield np.reshape(from_pcm(pcm[:whole]), (-1, channels))
            pcm = pcm[whole:]


def _format_of(head: bytes) -> str | None:
    return next((kind for signature, kind in _SIGNATURES.items() if head.startswith(signature)), None)


def _unreadable(path: Path, head: bytes, whole: bool | None, cause: str) -> UnusableFile:
    kind = "MP3" if head.startswith(_MP3_FRAME_STARTS) else _format_of(head)
    if not kind:
        return UnusableFile(f"{path} is not audio in WAV, FLAC, MP3 or OGG. Raw samples are read from `-`.")
    if whole:
        return UnusableFile(f"{path} is {kind} of a kind that can't be read: {cause}")
    return CutOff(f"{path} is cut off or damaged in its {kind} header.")


def _is_whole(file: BinaryIO, kind: str | None) -> bool | None:
    """libsndfile shortens a cut-off WAV or OGG without a word. None if the count of samples will tell."""
    size = file.seek(0, io.SEEK_END)
    if kind == "WAV":
        return _wav_is_whole(file, size)
    if kind == "OGG":
        return _ogg_is_whole(file, size)
    return None


def _wav_is_whole(file: BinaryIO, size: int) -> bool:
    file.seek(12)
    while len(chunk := file.read(8)) == 8:
        name, length = struct.unpack("<4sI", chunk)
        if name == b"data":
            return bool(length >= _UNKNOWN_WAV_LENGTH or file.tell() + length <= size)
        file.seek(length + length % 2, io.SEEK_CUR)
    return False


def _ogg_is_whole(file: BinaryIO, size: int) -> bool:
    """Whether the last page is complete and marked as the last (RFC 3533, section 6)."""
    file.seek(max(0, size - _LONGEST_OGG_PAGE))
    tail = file.read()
    page = tail[tail.rfind(b"OggS") :]
    if len(page) < 27:
        return False
    body = 27 + page[26]
    return bool(page[5] & _LAST_OGG_PAGE) and body + sum(page[27:body]) <= len(page)
