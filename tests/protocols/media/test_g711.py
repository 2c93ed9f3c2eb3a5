import subprocess

import numpy as np
import pytest

from kopis.protocols import g711
from kopis.protocols.streams import Codec
from tests.support.outside import program

LINEAR = ["-e", "signed", "-b", "16", "-L"]
LAWS = {Codec.PCMA: ["-e", "a-law", "-b", "8"], Codec.PCMU: ["-e", "u-law", "-b", "8"]}


def sox(data, given, wanted):
    raw = ["-t", "raw", "-r", "8000", "-c", "1"]
    command = [program("sox"), "-D", *raw, *given, "-", *raw, *wanted, "-"]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize("codec", Codec)
def test_every_code_is_decoded_as_sox_does(codec):
    assert g711.decode(bytes(range(256)), codec) == sox(bytes(range(256)), LAWS[codec], LINEAR)


@pytest.mark.parametrize(("codec", "step"), [(Codec.PCMA, 8), (Codec.PCMU, 4)])
def test_every_sample_of_13_or_14_bits_is_encoded_as_sox_does(codec, step):
    pcm = np.arange(-(2**15), 2**15, step).astype("<i2").tobytes()
    assert g711.encode(pcm, codec) == sox(pcm, LINEAR, LAWS[codec])


@pytest.mark.parametrize("codec", Codec)
def test_sound_that_passes_through_is_not_worn_down(codec):
    pcm = g711.decode(bytes(range(256)), codec)
    assert g711.decode(g711.encode(pcm, codec), codec) == pcm
