import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.air.signals import CLEAN, EEA, ZVEI1
from kopis.protocols.audio import RATE, silence
from kopis.protocols.selcall import Decoder, InvalidCode, Standard, encode

each_standard = pytest.mark.parametrize("mode", [ZVEI1, EEA], ids=lambda mode: mode.name)


def decode(audio, standard, rate=RATE, **options):
    decoder = Decoder(standard, rate, **options)
    return [call.code for call in decoder.feed(audio.astype(np.float32)) + decoder.flush()]


def tones(mode, code):
    return 0.3 * mode.signal(code, CLEAN, np.random.default_rng(1))


def symbols(count):
    return st.text("0123456789ABCD", min_size=count, max_size=count)


@each_standard
@pytest.mark.parametrize(
    ("code", "sent"), [("01234", "01234"), ("56789a", "56789A"), ("BCD00", "BCD0E"), ("22222", "2E2E2")]
)
def test_each_tone_has_its_frequency_and_length(mode, code, sent):
    audio = encode(code, mode.standard, 48000)
    assert len(audio) == round(len(sent) * mode.seconds * 48000)
    peaks = np.abs(np.fft.rfft(audio.reshape(len(sent), -1), 48000)).argmax(axis=1)
    assert peaks == pytest.approx([mode.hertz[int(tone, 16)] for tone in sent], abs=1)


@each_standard
@settings(max_examples=60)
@given(
    st.one_of(symbols(5), symbols(6), symbols(10), st.tuples(symbols(5), symbols(5)).map("-".join)),
    st.sampled_from([8000, 11025, 22050, 44100, 48000]),
)
def test_every_format_comes_back_at_any_rate(mode, code, rate):
    assert decode(encode(code, mode.standard, rate), mode.standard, rate) == code.split("-")


@each_standard
def test_seven_tones_are_not_cut_to_five(mode):
    assert decode(tones(mode, "6912134"), mode.standard) == ["6912134"]


@each_standard
def test_four_tones_are_no_call(mode):
    assert decode(tones(mode, "6912"), mode.standard) == []


@each_standard
@pytest.mark.parametrize("lost", range(1, 5))
def test_a_call_with_a_hole_in_it_is_kept_back(mode, lost):
    audio = tones(mode, "691234")
    audio.reshape(6, -1)[lost] = 0
    assert decode(audio, mode.standard) == []


@each_standard
def test_two_radios_at_once_make_no_third_code(mode):
    heard = decode(tones(mode, "691234") + tones(mode, "695871"), mode.standard)
    assert set(heard) <= {"691234", "695871"}


@each_standard
def test_two_statuses_without_a_pause_are_told_apart(mode):
    assert decode(tones(mode, "691212691345"), mode.standard) == ["691212", "691345"]


@each_standard
def test_tones_that_swell_as_speech_does_are_no_call(mode):
    audio = tones(mode, "69121").reshape(5, -1) * np.array([[0.3], [0.17], [0.15], [0.5], [1]])
    assert decode(audio.ravel(), mode.standard) == []


@each_standard
def test_a_call_says_when_it_began(mode):
    decoder = Decoder(mode.standard)
    (call,) = decoder.feed(np.concatenate([silence(2), encode("69121", mode.standard), silence(1)]))
    assert call.start == pytest.approx(2, abs=0.01)


def test_tone_c_is_a_setting_and_the_wrong_one_does_not_shorten_a_call():
    audio = encode("69B05C", Standard.EEA, tone_c=2247)
    assert decode(audio, Standard.EEA, tone_c=2247) == ["69B05C"]
    assert decode(audio, Standard.EEA) == []


@pytest.mark.parametrize(
    ("code", "options", "cause"),
    [
        ("", {}, "not 5 symbols"),
        ("6912", {}, "not 5 symbols"),
        ("6912134", {}, "not 5 symbols"),
        ("691212-69100", {}, "two groups of 5"),
        ("6912E", {}, "holds 'E'"),
        ("69 121", {}, "holds ' '"),
        ("69121", {"tone_c": 5000}, "outside 800 to 2900"),
        ("69121", {"tone_c": 2100}, "can't be told from tone E"),
    ],
)
def test_a_code_that_can_not_be_sent_is_refused(code, options, cause):
    with pytest.raises(InvalidCode, match=cause):
        encode(code, Standard.EEA, **options)
