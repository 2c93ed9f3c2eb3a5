from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols.audio import Blocks, PcmStream, Resampler, from_pcm, to_pcm

cuts = st.lists(st.integers(0, 1000), max_size=8).map(lambda inner: list(pairwise([0, *sorted(inner), 1000])))


def sine(hertz, rate, count):
    return np.sin(2 * np.pi * hertz * np.arange(count) / rate).astype(np.float32)


def test_pcm_is_little_endian_and_clips_instead_of_wrapping():
    assert to_pcm(np.array([0.5, -1, 1, 3, -3], np.float32)).hex(" ", 2) == "0040 0080 ff7f ff7f 0080"
    assert list(from_pcm(bytes.fromhex("0040 0080"))) == [0.5, -1]


@given(cuts)
def test_a_read_may_end_inside_a_sample(spans):
    pcm, stream = np.random.default_rng(1).bytes(1000), PcmStream()
    assert np.array_equal(np.concatenate([stream.feed(pcm[a:b]) for a, b in spans]), from_pcm(pcm))


@given(cuts)
def test_blocks_do_not_depend_on_the_chunks(spans):
    samples, blocks = np.arange(1000, dtype=np.float32), Blocks(300)
    cut = [block for a, b in spans for block in blocks.cut(samples[a:b])]
    assert np.array_equal(cut, samples[:900].reshape(3, 300))


@pytest.mark.parametrize(("source", "target"), [(8000, 22050), (48000, 22050), (22050, 44100), (8000, 8000)])
@given(cuts)
def test_resampling_keeps_a_tone_and_its_phase(source, target, spans):
    samples, resampler = sine(1000, source, 1000), Resampler(source, target)
    result = np.concatenate([*(resampler.feed(samples[a:b]) for a, b in spans), resampler.flush()])
    assert len(result) == pytest.approx(1000 * target / source, abs=1)
    assert np.abs(result - sine(1000, target, len(result)))[50:-50].max() < 0.01


def test_resampling_does_not_fold_a_high_tone_into_the_band():
    assert np.abs(Resampler(48000, 22050).feed(sine(20000, 48000, 4800))[50:]).max() < 0.01
