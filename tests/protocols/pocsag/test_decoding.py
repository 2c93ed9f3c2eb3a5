import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.protocols.pocsag import Decoder, Function, Page, encode

RATE = 12000
BIT = RATE // 1200
WORD = 32 * BIT
FIRST_SLOT = 19 * WORD
PAGE = Page(8, Function.D, "Pozar, Jihlava 12")


def decode(audio, rate=RATE, **options):
    decoder = Decoder(rate, **options)
    return decoder.feed(audio) + decoder.flush()


addresses = st.integers(0, 2_000_000) | st.just(2097151)
letters = st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=90)
digits = st.text("0123456789U -[]", min_size=1, max_size=30).map(lambda text: text.rstrip() or "0")


@given(addresses, st.sampled_from(Function), letters, st.sampled_from([8000, 11025, 22050, 44100, 48000]))
def test_text_comes_back_at_any_rate(address, function, text, rate):
    page = Page(address, function, text)
    assert decode(encode([page], rate), rate) == [page]


@given(addresses, digits)
def test_digits_on_function_a_are_known_for_digits(address, text):
    page = Page(address, Function.A, text, numeric=True)
    assert decode(encode([page], RATE)) == [page]


def test_digits_on_another_function_are_read_on_request():
    page = Page(8, Function.B, "150-112", numeric=True)
    assert decode(encode([page], RATE), numeric=True) == [page]


@pytest.mark.parametrize("length", [20, 40, 80, 4000])
def test_text_that_fills_its_last_word_keeps_its_last_letter(length):
    page = Page(8, Function.D, "x" * (length - 1) + "!")
    assert decode(encode([page], RATE)) == [page]


@pytest.mark.parametrize("bits", [(), (0,), (31,), (3, 17)])
def test_weak_wrong_bits_are_corrected(bits):
    audio = encode([PAGE], RATE)
    for slot in range(7):
        for bit in bits:
            audio[FIRST_SLOT + slot * WORD + bit * BIT :][:BIT] *= -0.3
    assert decode(audio) == [PAGE]


def test_a_page_with_a_ruined_word_is_kept_back_and_the_next_is_not():
    other = Page(14, Function.B, "next")
    audio, decoder = encode([PAGE, other], RATE), Decoder(RATE)
    audio[FIRST_SLOT + 2 * WORD :][:WORD] = 0
    assert decoder.feed(audio) + decoder.flush() == [other]
    assert decoder.reception.pages_in_doubt == 1


@given(st.integers(FIRST_SLOT, FIRST_SLOT + 8 * WORD), st.integers(1, 3 * WORD))
def test_audio_lost_inside_a_page_never_makes_another_page(start, lost):
    audio = np.delete(encode([PAGE], RATE), slice(start, start + lost))
    # Whole words that vanish leave a valid page, which no receiver could tell.
    if BIT < lost % WORD < WORD - BIT:
        assert decode(audio) in ([], [PAGE])


@given(st.integers(FIRST_SLOT, FIRST_SLOT + 6 * WORD))
def test_a_transmission_that_breaks_off_gives_no_shortened_text(end):
    assert decode(encode([PAGE], RATE)[:end]) == []


def test_a_transmitter_may_end_its_last_batch_without_an_idle_word():
    page = Page(14, Function.D, "Pozar 1")
    assert decode(encode([page], RATE)[: FIRST_SLOT + 16 * WORD]) == [page]


def test_a_receiver_that_missed_the_preamble_joins_at_a_sync_word():
    assert decode(encode([PAGE], RATE)[18 * WORD :]) == [PAGE]


@settings(max_examples=30)
@given(st.integers(0, 3000))
def test_transmitters_of_other_level_and_polarity_may_follow_at_once(gap):
    other = Page(21, Function.B, "second")
    audio = np.concatenate([encode([PAGE], RATE), np.zeros(gap, np.float32), -0.01 * encode([other], RATE)])
    decoder = Decoder(RATE)
    assert decoder.feed(audio) + decoder.flush() == [PAGE, other]
    assert decoder.reception.inverted
