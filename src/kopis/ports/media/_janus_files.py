"""The folder that the nodes share with Janus. These methods block."""

import hashlib
import io
import os
import secrets
import time
import wave
from contextlib import suppress
from pathlib import Path

import numpy as np

from kopis.ports.media._engine import MINUTE_BYTES, check_name
from kopis.protocols.streams import RATE

_WAV_HEADER = 44
_FOR_OWNER_AND_GROUP = 0o2770
_SOUNDS_KEPT_SECONDS = 3600
_CLOSING_SECONDS = 1.0


class Files:
    def __init__(self, folder: Path) -> None:
        self._recordings, self._sounds = folder.absolute() / "recordings", folder.absolute() / "sounds"

    def new_recording(self, room: str) -> Path:
        """Janus would overwrite what the room had before its death, so each life has a file of its own."""
        _make(self._recordings)
        return self._part(room, len(self._parts(room)))

    def read_recording(self, room: str, start: int) -> bytes:
        """The header's length lags by seconds, so the file's size counts."""
        for path in self._parts(room):
            size = max(path.stat().st_size - _WAV_HEADER, 0) // 2 * 2
            if start < size:
                with path.open("rb") as file:
                    file.seek(_WAV_HEADER + start)
                    return file.read(min(size - start, MINUTE_BYTES))
            start -= size
        return b""

    def wait_until_closed(self, room: str) -> None:
        """Janus writes the end of a recording just after its room is gone."""
        deadline = time.monotonic() + _CLOSING_SECONDS
        for path in self._parts(room)[-1:]:
            while not _is_closed(path) and time.monotonic() < deadline:
                time.sleep(0.02)

    def erase_recording(self, room: str) -> None:
        for path in reversed(self._parts(room)):
            path.unlink(missing_ok=True)

    def sound(self, pcm: bytes) -> Path:
        """As Opus in Ogg, which is all that Janus plays. A sound is converted once, and kept for an hour."""
        path = self._sounds / f"{hashlib.sha256(pcm).hexdigest()}.opus"
        try:
            os.utime(path)
        except FileNotFoundError:
            _make(self._sounds)
            self._erase_old_sounds()
            _convert(pcm, path)
        return path

    def _erase_old_sounds(self) -> None:
        """Janus holds a file open while it plays it."""
        for path in self._sounds.glob("*.opus"):
            with suppress(FileNotFoundError):  # another node has been quicker
                if path.stat().st_mtime < time.time() - _SOUNDS_KEPT_SECONDS:
                    path.unlink()

    def _parts(self, room: str) -> list[Path]:
        parts: list[Path] = []
        while (path := self._part(room, len(parts))).exists():
            parts.append(path)
        return parts

    def _part(self, room: str, number: int) -> Path:
        return self._recordings / f"{check_name(room)}.{number}.wav"


def short_silence() -> bytes:
    """A WAV file of three frames."""
    with wave.open(file := io.BytesIO(), "wb") as sound:
        sound.setparams((1, 2, RATE, 0, "NONE", ""))
        sound.writeframes(bytes(960))
    return file.getvalue()


def _convert(pcm: bytes, path: Path) -> None:
    import soundfile  # it loads libsndfile, which a centre without Janus has no need of

    draft = path.with_stem(secrets.token_hex(8))
    soundfile.write(opus := io.BytesIO(), np.frombuffer(pcm, "<i2"), RATE, "OPUS", format="OGG")
    draft.write_bytes(opus.getvalue())
    draft.chmod(0o660)
    draft.replace(path)


def _is_closed(recording: Path) -> bool:
    """Its header then gives its true length."""
    with recording.open("rb") as file:
        return int.from_bytes(file.read(8)[4:], "little") + 8 == recording.stat().st_size


def _make(folder: Path) -> None:
    """Janus runs as another user, in the folder's group."""
    if not folder.exists():
        folder.mkdir(parents=True, exist_ok=True)
        folder.chmod(_FOR_OWNER_AND_GROUP)
