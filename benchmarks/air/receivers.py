"""The decoders under test, and how they are scored."""

import re
import subprocess
from collections import Counter
from typing import NamedTuple

import numpy as np

from benchmarks.air.signals import NOISE_RMS, POCSAG
from kopis.protocols.audio import RATE, to_pcm

_PAGE = re.compile(r"Address: +(\d+) +Function: (\d) *(?:Alpha: {3}(.*))?")
_FEWEST_TONES = 5  # multimon-ng prints every stray tone; shorter runs are not held against it


class Score(NamedTuple):
    right: int
    wrong: int
    sent: int

    def __str__(self):
        return f"{self.right}/{self.wrong}"


def score(receiver, mode, trials):
    messages, clips = zip(*trials, strict=True)
    sent, heard = Counter(messages), Counter(receiver(mode, clips))
    return Score((sent & heard).total(), (heard - sent).total(), len(messages))


def kopis(mode, clips, rate=RATE):
    """One decoder hears all the clips as one stream."""
    decoder = mode.decoder(rate)
    found = [each for clip in clips for each in decoder.feed(clip)]
    return [mode.read(each) for each in found + decoder.flush()]


def report_delay(mode, path, seed):
    """The seconds of audio that Kopis takes, after a signal's end, to report it."""
    rng = np.random.default_rng(seed)
    signal = np.pad(mode.signal(mode.message(rng), path, rng), (rng.integers(RATE), RATE))
    audio = (signal + NOISE_RMS * rng.standard_normal(len(signal))).astype(np.float32)
    decoder, end, step = mode.decoder(), len(audio) - RATE, RATE // 500
    if decoder.feed(audio[:end]):
        return 0.0
    for start in range(end, len(audio), step):
        if decoder.feed(audio[start : start + step]):
            return (start + step - end) / RATE
    return float("inf")


def multimon(mode, clips, program="multimon-ng"):
    demodulator = ["POCSAG1200", "-f", "alpha"] if mode is POCSAG else [mode.standard.upper()]
    command = [program, "-q", "-t", "raw", "-c", "-a", *demodulator, "-"]
    pcm = b"".join(map(to_pcm, clips))
    lines = subprocess.run(command, input=pcm, capture_output=True, check=True).stdout.decode("latin-1")
    if mode is POCSAG:
        return [
            (int(address), "ABCD"[int(function)], re.sub("(<NUL>)+$", "", text))
            for address, function, text in _PAGE.findall(lines)
        ]
    runs = re.findall(r": ([0-9A-F]+)", lines)
    return [re.sub("(.)E", r"\1\1", run) for run in runs if len(run) >= _FEWEST_TONES]


def filtered_multimon(mode, clips):
    """With the mean over one bit before it, or a band-pass filter just wider than the tones."""
    if mode is POCSAG:
        taps = np.ones(round(RATE / 1200)) / round(RATE / 1200)
    else:
        taps = _low_pass(max(mode.hertz) + 150) - _low_pass(min(mode.hertz) - 150)
    return multimon(mode, (np.convolve(clip, taps, "same") for clip in clips))


def _low_pass(hertz, reach=100):
    return (
        2
        * hertz
        / RATE
        * np.sinc(2 * hertz / RATE * np.arange(-reach, reach + 1))
        * np.hamming(2 * reach + 1)
    )
