"""An independent decoder reads what Kopis sends."""

import subprocess

import numpy as np
import pytest

from benchmarks.air.receivers import multimon
from benchmarks.air.signals import EEA, POCSAG, ZVEI1
from kopis.protocols import pocsag, selcall
from kopis.protocols.audio import to_pcm
from kopis.protocols.pocsag import Function, Page
from tests.support.outside import program


def test_multimon_reads_many_pages_in_one_transmission():
    pages = [
        Page(1234567, Function.D, "Požár, Třešť 12"),
        Page(2097151, Function.C, "A text that is long enough to run on through the sync word of a batch"),
        *(Page(1000 + frame, Function.B, f"unit {frame}") for frame in range(8)),
        Page(99, Function.A),
    ]
    heard = multimon(POCSAG, [np.pad(pocsag.encode(pages), 5000)], program("multimon-ng"))
    assert sorted(heard) == sorted(
        (page.address, page.function, pocsag.transliterate(page.text)) for page in pages
    )


def test_multimon_reads_every_digit_of_a_numeric_page():
    audio = np.pad(pocsag.encode([Page(8, Function.A, "0123456789U -[]", numeric=True)]), 5000)
    command = [program("multimon-ng"), "-q", "-t", "raw", "-c", "-a", "POCSAG1200", "-f", "numeric", "-"]
    heard = subprocess.run(command, input=to_pcm(audio), capture_output=True, check=True).stdout
    assert heard.decode().partition("Numeric:")[2].strip() == "0123456789U -[]"


@pytest.mark.parametrize("mode", [ZVEI1, EEA], ids=lambda mode: mode.name)
@pytest.mark.parametrize("code", ["691112", "01234", "56789", "69B05C", "ABCD0", "22222", "69121-69100"])
def test_multimon_reads_our_tones(mode, code):
    audio = np.pad(selcall.encode(code, mode.standard), 10000)
    assert "".join(multimon(mode, [audio], program("multimon-ng"))) == code.replace("-", "")
