"""Audio files, read and written with a plain word for whatever is wrong with them."""

import io
import wave
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from kopis.errors import KopisError
from kopis.ports._link import reason
from kopis.ports.audio._containers import Container, format_of
from kopis.protocols.audio import Samples, check_rate, from_pcm

_BLOCK_FRAMES = 4096
_FORMATS = {".wav": "WAV", ".flac": "FLAC", ".mp3": "MP3", ".ogg": "OGG"}
_UNKNOWN_FRAMES = 2**63 - 1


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
        if not file.peek(1):
            raise UnusableFile(f"{path} is empty.")
        container = Container(file)
        if container.chained:
            raise UnusableFile(f"{path} holds several OGG streams: convert it to WAV or FLAC.")
        whole = container.whole
        with container.source() as source:
            try:
                sound = _ReadThrough(source)
            except soundfile.LibsndfileError as error:
                raise _unreadable(path, container.kind, whole, error.error_string) from None
            with sound:
                check_rate(sound.samplerate)
                yield Recording(str(path), sound.samplerate, sound.channels, _file_blocks(path, sound, whole))


def read_stream(name: str, stream: io.BufferedReader, rate: int) -> Recording:
    """Signed 16-bit little-endian mono as it comes. A WAV header, if there is one, overrules `rate`."""
    channels = 1
    if not (head := stream.peek(4)):
        raise UnusableFile(f"{name} is empty.")
    if kind := format_of(head):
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
    """Keeps soundfile from seeking after every read, which garbles MP3 and fails in a streamed FLAC."""

    def seekable(self) -> bool:
        return False


def _file_blocks(path: Path, sound: soundfile.SoundFile, whole: bool | None) -> Iterator[Samples]:
    frames = 0
    try:
        while len(block := sound.read(_BLOCK_FRAMES, "float32", always_2d=True)):
            frames += len(block)
            yield block
    except soundfile.LibsndfileError:
        whole = False
    if whole is False or (whole is None and frames < sound.frames < _UNKNOWN_FRAMES):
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


def _unreadable(path: Path, kind: str | None, whole: bool | None, cause: str) -> UnusableFile:
    if not kind:
        return UnusableFile(f"{path} is not audio in WAV, FLAC, MP3 or OGG. Raw samples are read from `-`.")
    if whole:
        return UnusableFile(f"{path} is {kind} of a kind that can't be read: {cause}")
    return CutOff(f"{path} is cut off or damaged in its {kind} header.")
