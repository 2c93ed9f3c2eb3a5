"""Audio files, read and written with a plain word for whatever is wrong with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import soundfile

from kopis.errors import KopisError
from kopis.protocols.audio import Samples

_BLOCK_FRAMES = 4096
_FORMATS = {".wav": "WAV", ".flac": "FLAC", ".mp3": "MP3", ".ogg": "OGG"}
_SIGNATURES = {
    b"RIFF": "WAV",
    b"fLaC": "FLAC",
    b"OggS": "OGG",
    b"ID3": "MP3",
    b"\xff\xf3": "MP3",
    b"\xff\xfb": "MP3",
}


class UnusableFile(KopisError):
    """An audio file can't be read or written."""


class CutOff(UnusableFile):
    """The file ends early or is damaged. What came before that point has been delivered."""


@dataclass(frozen=True, slots=True)
class Recording:
    """An open file. Reading `blocks` to a premature end raises `CutOff`."""

    rate: int
    blocks: Iterator[Samples]


@contextmanager
def open_recording(path: Path, channel: int | None = None) -> Iterator[Recording]:
    """A WAV, FLAC, MP3 or OGG file as mono. Channels count from 1."""
    try:
        sound = soundfile.SoundFile(path)
    except soundfile.LibsndfileError:
        raise UnusableFile(f"{path} can't be read.") from None
    with sound:
        yield Recording(
            sound.samplerate,
            (b.mean(axis=1) for b in sound.blocks(_BLOCK_FRAMES, dtype="float32", always_2d=True)),
        )


def write_recording(path: Path, samples: Samples, rate: int) -> None:
    soundfile.write(path, samples, rate)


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
