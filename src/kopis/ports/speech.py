"""Words as sound, by the program espeak-ng, and a recording as a whole."""

import io
import shutil
import subprocess
import wave
from pathlib import Path

import numpy as np

from kopis.errors import KopisError
from kopis.ports.audio import open_recording
from kopis.protocols.audio import RATE, Resampler, Samples, from_pcm, silence

_WORDS_A_MINUTE = 150  # a siren's longest message then takes 19 s of its 20


class UnfitRecording(KopisError):
    """It is empty, or too long."""


def can_speak() -> bool:
    return shutil.which("espeak-ng") is not None


def spoken(text: str, language: str, rate: int = RATE) -> Samples:
    """Empty where espeak-ng is missing or lacks the language."""
    if not (espeak := shutil.which("espeak-ng")):
        return silence(0)
    call = [espeak, "-v", language, "-s", str(_WORDS_A_MINUTE), "-b", "1", "--stdin", "--stdout"]
    made = subprocess.run(call, input=text.encode(), capture_output=True, check=False)
    if made.returncode or not made.stdout:
        return silence(0)
    with wave.open(io.BytesIO(made.stdout)) as sound:
        return _resampled(from_pcm(sound.readframes(sound.getnframes())), sound.getframerate(), rate)


def recorded(path: Path, most_seconds: int, rate: int = RATE) -> Samples:
    """In mono."""
    blocks, length = [], 0
    with open_recording(path) as recording:
        for block in recording.blocks:
            blocks.append(block.mean(axis=1))
            if (length := length + len(block)) > most_seconds * recording.rate:
                raise UnfitRecording(f"{path.name} is longer than {most_seconds} s")
    if not length:
        raise UnfitRecording(f"{path.name} is empty")
    return _resampled(np.concatenate(blocks), recording.rate, rate)


def _resampled(samples: Samples, own_rate: int, rate: int) -> Samples:
    if own_rate == rate:
        return samples
    resampler = Resampler(own_rate, rate)
    seconds = [resampler.feed(samples[at : at + own_rate]) for at in range(0, len(samples), own_rate)]
    return np.concatenate([*seconds, resampler.flush()])[: round(len(samples) * rate / own_rate)]
