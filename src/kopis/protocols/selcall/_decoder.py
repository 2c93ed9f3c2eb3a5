"""A stream of audio to calls."""

from dataclasses import dataclass

from kopis.protocols.audio import RATE, Blocks, Samples, check_rate, silence
from kopis.protocols.selcall._codes import TONE_SECONDS, Call, Standard, frequencies
from kopis.protocols.selcall._sequences import LONGEST_RUN, RUN_ENDS_AFTER, codes_in
from kopis.protocols.selcall._spectrum import FRAMES_A_TONE, Spectrum
from kopis.protocols.selcall._tones import Tone, ToneFinder

_REPORT_WITHIN = 0.28
_WAIT_TONES = 3  # from the end of a call until it is certain that no tone follows
_FLUSH_SECONDS = 0.3


@dataclass(frozen=True, slots=True)
class Reception:
    """What a decoder has heard so far, to explain why it reports nothing."""

    tones: int
    longest_run: int

    def __str__(self) -> str:
        return f"tones seen {self.tones}, most in a row {self.longest_run}"


class Decoder:
    """Reads calls of five tones or more from audio in chunks of any size. It stays silent when in doubt.

    `tone_c` moves tone C, on which makers of EEA radios disagree: 2400 Hz by default, or 2247 Hz.
    """

    def __init__(self, standard: Standard, rate: int = RATE, *, tone_c: float | None = None) -> None:
        check_rate(rate)
        self._hertz = frequencies(standard, tone_c)
        tones_a_block = max(_REPORT_WITHIN / TONE_SECONDS[standard] - _WAIT_TONES, 1)
        frames_a_block = round(tones_a_block * FRAMES_A_TONE)
        self._rate = rate
        self._spectrum = Spectrum(self._hertz.values(), TONE_SECONDS[standard], rate, frames_a_block)
        self._tone_seconds = FRAMES_A_TONE * self._spectrum.hop / rate
        self._blocks = Blocks(frames_a_block * self._spectrum.hop)
        self._finder = ToneFinder(frames_a_block)
        self._run: list[Tone] = []
        self._tones = 0
        self._longest_run = 0

    @property
    def reception(self) -> Reception:
        return Reception(self._tones, self._longest_run)

    def feed(self, samples: Samples) -> list[Call]:
        """The calls that these samples complete."""
        calls: list[Call] = []
        for block in self._blocks.cut(samples):
            for tone in self._finder.feed(self._spectrum.measure(block)):
                calls += self._close_run(now=tone.middle)
                self._extend_run(tone)
            calls += self._close_run(now=self._finder.searched_to)
        return calls

    def flush(self) -> list[Call]:
        """The calls still held when the stream ends. The decoder can then take another stream."""
        return self.feed(silence(_FLUSH_SECONDS, self._rate))

    def _extend_run(self, tone: Tone) -> None:
        # An endless run is kept just too long to be believed.
        self._run = [*self._run[-LONGEST_RUN:], tone]
        self._tones += 1
        self._longest_run = max(self._longest_run, len(self._run))

    def _close_run(self, now: float) -> list[Call]:
        if not self._run or now - self._run[-1].middle < RUN_ENDS_AFTER:
            return []
        run, self._run = self._run, []
        return [
            Call(code, max(0, first.middle - 0.5) * self._tone_seconds)
            for code, first in codes_in(run, self._hertz)
        ]
