"""Rooms' recordings, as files of bare samples: one that was cut off by a crash needs no repair.

One thread does all the work on the disk, in the order it was asked for, so a slow disk stops no sound.
"""

import asyncio
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from kopis._tolerance import note_failure
from kopis.errors import KopisError
from kopis.ports._link import reason
from kopis.ports.media import EngineRefused
from kopis.ports.media._engine import MINUTE_BYTES, check_name

_Result = TypeVar("_Result")

_MOST_UNSAVED_BYTES = 2 * MINUTE_BYTES


class Recording:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.fault = ""
        self._unsaved = bytearray()

    def add(self, frame: bytes) -> None:
        if len(self._unsaved) < _MOST_UNSAVED_BYTES:
            self._unsaved += frame
        else:
            self.fault = self.fault or "the disk is too slow"

    def take_unsaved(self) -> bytearray:
        sound, self._unsaved = self._unsaved, bytearray()
        return sound


class Recordings:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._disk = ThreadPoolExecutor(1, "recordings")
        self._saving: Future[None] | None = None
        try:
            folder.parent.mkdir(0o700, parents=True, exist_ok=True)
            folder.mkdir(0o700, exist_ok=True)
        except OSError as error:
            raise KopisError(f"The media engine can't record in {folder}: {reason(error)}.") from None

    def begin(self, room: str) -> Recording:
        """It goes on after what the room has recorded before."""
        return Recording(self._path(room))

    def save(self, recordings: Iterable[Recording]) -> None:
        """While the disk is busy with the last batch, the sound waits in memory."""
        if not self._saving or self._saving.done():
            self._saving = self._disk.submit(
                _append_all, [(each, each.take_unsaved()) for each in recordings]
            )

    def finish(self, recording: Recording) -> None:
        self._disk.submit(_append, recording, recording.take_unsaved(), is_last=True)

    async def read(self, room: str, start: int) -> bytes:
        return await self._on_disk(_read, self._path(room), start)

    async def erase(self, room: str) -> None:
        await self._on_disk(self._path(room).unlink, True)

    def close(self) -> None:
        self._disk.shutdown()

    def _path(self, room: str) -> Path:
        return self._folder / f"{check_name(room)}.pcm"

    async def _on_disk(self, work: Callable[..., _Result], *arguments: object) -> _Result:
        try:
            return await asyncio.wrap_future(self._disk.submit(work, *arguments))
        except OSError as error:
            raise EngineRefused(f"The recording can't be reached: {reason(error)}.") from None


def _append_all(batch: list[tuple[Recording, bytearray]]) -> None:
    for recording, sound in batch:
        _append(recording, sound)


def _append(recording: Recording, sound: bytearray, *, is_last: bool = False) -> None:
    try:
        with os.fdopen(os.open(recording.path, os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
            if file.seek(0, os.SEEK_END) % 2:  # a full disk has left half a sample
                file.seek(-1, os.SEEK_END)
            file.write(sound)
            if is_last:
                file.flush()
                os.fsync(file)
    except OSError as error:
        recording.fault = reason(error)
        note_failure("Recording", error)


def _read(path: Path, start: int) -> bytes:
    if not path.exists():
        return b""
    with path.open("rb") as file:
        whole = file.seek(0, os.SEEK_END) // 2 * 2
        file.seek(start)
        return file.read(min(max(whole - start, 0), MINUTE_BYTES))
