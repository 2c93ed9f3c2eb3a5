"""What a file's own structure says of its length, where libsndfile would keep silent or guess."""

import io
import os
import shutil
import struct
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_SIGNATURES = {b"RIFF": "WAV", b"fLaC": "FLAC", b"OggS": "OGG", b"ID3": "MP3"}
_MP3_FRAME_STARTS = tuple(bytes([0xFF, second]) for second in b"\xe2\xe3\xf2\xf3\xfa\xfb")
_MP3_LENGTH_WITHIN = 44  # bytes of the first frame
_UNKNOWN_WAV_LENGTH = 0x7FFF0000  # and above: what programs write when they can't go back to the header
_LONGEST_OGG_PAGE = 65307
_LAST_OGG_PAGE = 0x04
_OGG_SERIAL, _OGG_CHECK = slice(14, 18), slice(22, 26)
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def format_of(head: bytes) -> str | None:
    return next((kind for signature, kind in _SIGNATURES.items() if head.startswith(signature)), None)


class Container:
    def __init__(self, file: io.BufferedReader) -> None:
        self._file = file
        self._size = file.seek(0, io.SEEK_END)
        self._head = self._read(0, 32)
        self.kind = "MP3" if self._head.startswith(_MP3_FRAME_STARTS) else format_of(self._head)

    @property
    def whole(self) -> bool | None:
        """libsndfile shortens a cut-off WAV or OGG without a word. None if the count of samples will tell."""
        if self.kind == "WAV":
            start, length = self._wav_data()
            return bool(start) and (length >= _UNKNOWN_WAV_LENGTH or start + length <= self._size)
        if self.kind == "OGG":
            # The last page must be complete. Recorders of streams leave out its mark (RFC 3533, section 6).
            if len(page := self._last_ogg_page()) < 27:
                return False
            body = 27 + page[26]
            return body + sum(page[27:body]) <= len(page)
        return None

    @property
    def chained(self) -> bool:
        """Several OGG streams in a row, of which libsndfile would read only the first."""
        if self.kind != "OGG" or not self.whole:
            return False
        return self._last_ogg_page()[_OGG_SERIAL] != self._head[_OGG_SERIAL]

    @contextmanager
    def source(self) -> Iterator["_View | int"]:
        """What to give libsndfile, so that it reads to the true end."""
        if (start := self._start_of_unmeasured_mp3()) is not None:
            # In a file it stops at a length guessed from the first frame; in a pipe it makes no guess.
            self._file.seek(start)
            with _piped(self._file) as pipe:
                yield pipe
        else:
            mended = dict.fromkeys(self._unwritten_wav_length(), 0xFF) | self._unwritten_ogg_end()
            self._file.seek(0)
            yield _View(self._file, mended)

    def _read(self, start: int, count: int) -> bytes:
        self._file.seek(start)
        return self._file.read(count)

    def _wav_data(self) -> tuple[int, int]:
        """Where the samples start, or 0, and the length claimed for them."""
        position = 12
        while len(chunk := self._read(position, 8)) == 8:
            name, length = struct.unpack("<4sI", chunk)
            if name == b"data":
                return position + 8, length
            position += 8 + length + length % 2
        return 0, 0

    def _unwritten_wav_length(self) -> range:
        """The bytes of a length that a recorder left at zero because it was killed."""
        if self.kind == "WAV":
            start, length = self._wav_data()
            is_outer_unwritten = int.from_bytes(self._head[4:8], "little") < start
            if not length and 0 < start < self._size and (is_outer_unwritten or not self._is_chunk_at(start)):
                return range(start - 4, start)
        return range(0)

    def _unwritten_ogg_end(self) -> dict[int, int]:
        """The last page's header with its mark, without which libsndfile drops the end of Opus."""
        if (
            self.kind != "OGG"
            or not self.whole
            or (page := bytearray(self._last_ogg_page()))[5] & _LAST_OGG_PAGE
        ):
            return {}
        page[5], page[_OGG_CHECK] = page[5] | _LAST_OGG_PAGE, bytes(4)
        # Its CRC is zlib's with every bit in the other order, and nothing inverted.
        check = zlib.crc32(page.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
        page[_OGG_CHECK] = check.to_bytes(4, "big").translate(_MIRRORED)
        return dict(enumerate(page[: _OGG_CHECK.stop], self._size - len(page)))

    def _is_chunk_at(self, start: int) -> bool:
        """An empty file may go on with its tags."""
        name, length = struct.unpack("<4sI", self._read(start, 8).ljust(8, b"\0"))
        return bool(name.replace(b" ", b"").isalnum() and start + 8 + length <= self._size)

    def _last_ogg_page(self) -> bytes:
        tail = self._read(max(0, self._size - _LONGEST_OGG_PAGE), _LONGEST_OGG_PAGE)
        return tail[tail.rfind(b"OggS") :]

    def _start_of_unmeasured_mp3(self) -> int | None:
        start = 0
        if self._head.startswith(b"ID3"):
            start = 10 + sum(byte << 7 * place for place, byte in enumerate(self._head[9:5:-1]))
        frame = self._read(start, _MP3_LENGTH_WITHIN)
        measured = b"Xing" in frame or b"Info" in frame
        return start if frame.startswith(_MP3_FRAME_STARTS) and not measured else None


class _View:
    """A file without its name, whose ending soundfile would trust, and with some bytes mended."""

    def __init__(self, file: io.BufferedReader, mended: dict[int, int]) -> None:
        self.seek, self.tell = file.seek, file.tell
        self._file = file
        self._mended = mended

    def readinto(self, buffer: memoryview) -> int:
        start, count = self.tell(), self._file.readinto(buffer)
        for position, byte in self._mended.items():
            if start <= position < start + count:
                memoryview(buffer)[position - start] = byte
        return count


@contextmanager
def _piped(file: io.BufferedReader) -> Iterator[int]:
    outlet, inlet = os.pipe()

    def pour() -> None:
        with suppress(BrokenPipeError), os.fdopen(inlet, "wb") as pipe:
            shutil.copyfileobj(file, pipe)

    pourer = threading.Thread(target=pour, daemon=True)
    pourer.start()
    try:
        yield outlet  # libsndfile closes it, even when it fails to open it
    finally:
        pourer.join()
