"""What `kopis pocsag` and `kopis selcall` share: audio in and out. It needs NumPy, so import it late."""

import io
import json
import math
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Generic, Protocol, TypeVar, cast

import numpy as np

from kopis.errors import KopisError
from kopis.ports.audio import Recording, open_recording, read_stream, write_recording
from kopis.protocols.audio import Samples, to_pcm

_STANDARD_STREAM = Path("-")
_SAME_SIGNAL_SECONDS = 1.0
_CLIPPED = 0.999

Found = TypeVar("Found", covariant=True)


class Decoder(Protocol[Found]):
    @property
    def reception(self) -> object: ...

    def feed(self, samples: Samples) -> Sequence[Found]: ...

    def flush(self) -> Sequence[Found]: ...


def write(out: Path, samples: Samples, rate: int) -> None:
    if out == _STANDARD_STREAM:
        sys.stdout.buffer.write(to_pcm(samples))
    else:
        write_recording(out, samples, rate)


def print_decoded(
    file: Path,
    raw_rate: int,
    channel: int | None,
    decoder_for: Callable[[int], Decoder[Found]],
    fields: Callable[[Found], dict[str, object]],
) -> None:
    """Print a JSON line for each thing decoded, at once; or, if there is none, what was heard."""
    with _open(file, raw_rate) as recording:
        if channel and channel > recording.channels:
            raise KopisError(f"{recording.name} has no channel {channel}, only {recording.channels}.")
        columns = [channel - 1] if channel else range(recording.channels)
        channels = [_Channel(column, recording.rate, decoder_for(recording.rate)) for column in columns]
        printed = False
        try:
            for found in _decode(recording, channels):
                print(json.dumps(fields(found)), flush=True)
                printed = True
        except KeyboardInterrupt:
            # A live stream ends no other way.
            if not printed:
                _say_what_was_heard(channels)
            raise
    if not printed:
        _say_what_was_heard(channels)


def _say_what_was_heard(channels: "list[_Channel[Found]]") -> None:
    heard = [f"{f'channel {each.column + 1}: ' * (len(channels) > 1)}{each}" for each in channels]
    print(
        f"kopis: Nothing decoded in {channels[0].seconds:.1f} s. Heard {'; '.join(heard)}.", file=sys.stderr
    )


class _Channel(Generic[Found]):
    """Channels are decoded apart: a mix would add one's noise to the other's signal, or cancel it."""

    def __init__(self, column: int, rate: int, decoder: Decoder[Found]) -> None:
        self.column = column
        self.decoder = decoder
        self._rate = rate
        self._count = self._clipped = 0
        self._sum = self._squares = 0.0
        self._heard_elsewhere: deque[tuple[float, object]] = deque()

    @property
    def seconds(self) -> float:
        return self._count / self._rate

    def feed(self, block: Samples) -> Sequence[Found]:
        samples = block[:, self.column]
        exact = samples[np.isfinite(samples)].astype(np.float64)
        self._count += len(samples)
        self._clipped += int(np.count_nonzero(np.abs(exact) > _CLIPPED))
        self._sum += float(exact.sum())
        self._squares += float(exact @ exact)
        return self.decoder.feed(samples)

    def expect(self, found: object, now: float) -> None:
        self._forget_before(now - _SAME_SIGNAL_SECONDS)
        self._heard_elsewhere.append((now, found))

    def was_expected(self, found: object) -> bool:
        self._forget_before(self.seconds - _SAME_SIGNAL_SECONDS)
        twin = next((entry for entry in self._heard_elsewhere if entry[1] == found), None)
        if twin:
            self._heard_elsewhere.remove(twin)
        return bool(twin)

    def _forget_before(self, time: float) -> None:
        while self._heard_elsewhere and self._heard_elsewhere[0][0] < time:
            self._heard_elsewhere.popleft()

    def __str__(self) -> str:
        count = max(self._count, 1)
        offset = self._sum / count
        power = self._squares / count - offset**2
        level = f"level {10 * math.log10(power):.0f} dBFS" if power > 1e-12 else "level 0 (silence)"
        clipped = f", {self._clipped / count:.0%} clipped" * (self._clipped > count / 100)
        return f"{level}{clipped}, offset {offset:+.3f} of full scale, {self.decoder.reception}"


def _decode(recording: Recording, channels: list[_Channel[Found]]) -> Iterator[Found]:
    def news(channel: _Channel[Found], decoded: Sequence[Found]) -> Iterator[Found]:
        for found in decoded:
            if not channel.was_expected(found):
                for other in channels:
                    if other is not channel:
                        other.expect(found, channel.seconds)
                yield found

    for block in recording.blocks:
        for channel in channels:
            yield from news(channel, channel.feed(block))
    # Not reached when the file is cut off: there, five tones of six would pass for a call.
    for channel in channels:
        yield from news(channel, channel.decoder.flush())


@contextmanager
def _open(file: Path, raw_rate: int) -> Iterator[Recording]:
    if file == _STANDARD_STREAM:
        yield read_stream("Standard input", cast(io.BufferedReader, sys.stdin.buffer), raw_rate)
    else:
        with _libraries_silenced(), open_recording(file) as recording:
            yield recording


@contextmanager
def _libraries_silenced() -> Iterator[None]:
    """The MP3 library writes its own complaints to standard error, on top of our one clear line."""
    saved = os.dup(2)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
