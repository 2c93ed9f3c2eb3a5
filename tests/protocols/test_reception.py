"""Small seeded runs of what `python -m benchmarks.air` measures, and what every audio decoder promises."""

import pickle

import numpy as np
import pytest

from benchmarks.air import signals
from benchmarks.air.receivers import kopis, report_delay, score
from benchmarks.air.signals import CLEAN, MODES, bad_paths, trials
from kopis.protocols.audio import RATE
from tests.support.outside import program

each_mode = pytest.mark.parametrize("mode", MODES, ids=lambda mode: mode.name)


@each_mode
def test_weak_signals_are_read(mode):
    result = score(kopis, mode, trials(mode, mode.target_snr, 100))
    assert result.right >= 99
    assert result.wrong == 0


@each_mode
@pytest.mark.parametrize("below", [2, 3])
def test_weaker_signals_are_missed_but_not_misread(mode, below):
    result = score(kopis, mode, trials(mode, mode.target_snr - below, 100))
    assert result.right < result.sent
    assert result.wrong == 0


@pytest.mark.parametrize(
    ("mode", "path"),
    [
        pytest.param(mode, path, id=f"{mode.name} {name}")
        for mode in MODES
        for name, path in bad_paths(mode).items()
    ],
)
def test_a_bad_path_loses_nothing(mode, path):
    assert score(kopis, mode, trials(mode, 5, 10, path)) == (10, 0, 10)


@each_mode
@pytest.mark.parametrize("path", [signals.OPEN_SQUELCH, signals.LIMITED], ids=["open squelch", "limited"])
def test_noise_that_is_louder_around_a_signal_adds_nothing_to_it(mode, path):
    result = score(kopis, mode, trials(mode, 5, 100 if mode.name == "EEA" else 20, path))
    assert result.right >= 0.98 * result.sent
    assert result.wrong == 0


@each_mode
def test_nothing_is_decoded_from_noise_or_other_signals(mode):
    assert kopis(mode, signals.noise(60)) == []
    assert kopis(mode, signals.other_signals(mode, 60)) == []


def test_nothing_is_decoded_from_czech_speech():
    speech = list(signals.speech(60, espeak=program("espeak-ng")))
    assert [kopis(mode, speech) for mode in MODES] == [[], [], []]


@each_mode
def test_a_signal_is_reported_within_300_ms_of_audio(mode):
    assert max(report_delay(mode, CLEAN, seed) for seed in range(10)) <= 0.3


@each_mode
@pytest.mark.parametrize("chunk", [1, 37, 4096])
def test_the_size_of_the_chunks_changes_nothing(mode, chunk):
    ((message, audio),) = trials(mode, mode.target_snr, 1)
    assert kopis(mode, [audio[:0], *np.split(audio, range(chunk, len(audio), chunk))]) == [message]


@each_mode
@pytest.mark.parametrize("gain", [1e-4, 1e3])
def test_the_level_changes_nothing(mode, gain):
    assert score(kopis, mode, [(sent, gain * audio) for sent, audio in trials(mode, 0, 3)]) == (3, 0, 3)


@each_mode
def test_samples_that_are_no_numbers_do_not_deafen_a_decoder(mode):
    ((message, audio),) = trials(mode, 5, 1)
    assert kopis(mode, [np.array([np.nan, np.inf, -np.inf], np.float32), audio]) == [message]


@each_mode
def test_a_decoder_holds_no_more_after_many_signals_than_after_one(mode):
    decoder, sizes = mode.decoder(), []
    for _, audio in trials(mode, 5, 40):
        decoder.feed(np.pad(audio, (0, RATE)))
        sizes.append(len(pickle.dumps(decoder)))
    assert sizes[-1] < sizes[0] + 200
