from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.protocols.audio import UnsupportedRate
from kopis.protocols.pocsag import Decoder, Function, InvalidPage, Page, air_time, encode, transliterate

SYNC, IDLE = 0x7CD215D8, 0x7A89C197


def words_of(pages):
    """What a slicer reads from the audio: 1 is a negative sample, and the top bit comes first."""
    return np.frombuffer(np.packbits(encode(pages, 9600)[4::8] < 0), ">u4").tolist()


def batches_of(pages):
    return (len(words_of(pages)) - 18) / 17


def test_a_transmission_is_576_alternating_bits_and_then_whole_batches():
    words = words_of([Page(1234567, Function.C)])
    assert words[:19] == [0xAAAAAAAA] * 18 + [SYNC]
    address = words[19 + 2 * (1234567 % 8)]
    assert address >> 11 == (1234567 >> 3) << 2 | 2
    assert words[19:] == [IDLE] * 14 + [address, IDLE]


def test_every_word_is_a_bch_codeword_of_even_parity():
    for word in words_of([Page(77, Function.D, "Every word is checked against the generator.")])[18:]:
        remainder = word >> 1
        for bit in range(30, 9, -1):
            remainder ^= (remainder >> bit & 1) * 0x769 << bit - 10
        assert (remainder, word.bit_count() % 2) == (0, 0)


def test_a_page_that_fills_its_batch_is_still_followed_by_an_idle_word():
    assert words_of([Page(7, Function.D, "ab")])[-17:] == [SYNC] + [IDLE] * 16


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Příliš žluťoučký kůň úpěl ďábelské ódy", "Prilis zlutoucky kun upel dabelske ody"),
        ("ŘEŘICHA, ŽĎÁR, ŮČĚŠŤŇÝÍÉÓÚ", "RERICHA, ZDAR, UCESTNYIEOU"),
        ("Poz\u030ca\u0301r", "Pozar"),
        ("„únik“ – 5\u00a0m²…", '"unik" - 5 m2...'),
        ("🔥\x00", "??"),
    ],
)
def test_text_is_transliterated(text, shown):
    assert transliterate(text) == shown
    assert words_of([Page(8, Function.D, text)]) == words_of([Page(8, Function.D, shown)])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"address": -1}, "outside 0 to 2097151"),
        ({"address": 2097152}, "outside 0 to 2097151"),
        ({"address": 2007664}, "2007664 to 2007671 are reserved"),
        ({"address": 2045063}, "2045056 to 2045063 are reserved"),
        ({"function": "E"}, "not A, B, C or D"),
        ({"text": "x" * 4001}, "holds 4000"),
        ({"text": "12a", "numeric": True}, "can't hold 'a'"),
    ],
)
def test_a_page_that_can_not_be_sent_is_refused(changes, cause):
    with pytest.raises(InvalidPage, match=cause):
        Page(**{"address": 8, "function": Function.A, **changes})


def test_a_rate_too_low_for_the_signal_is_refused():
    with pytest.raises(UnsupportedRate, match="4000 Hz"):
        encode([Page(8, Function.A)], 4000)


def slots_in_this_order(pages):
    slot = 0
    for page in pages:
        while slot % 16 // 2 != page.address % 8:
            slot += 1
        slot += 1 + -(-7 * len(page.text) // 20)
    return slot


pages = st.builds(Page, st.integers(0, 99), st.just(Function.D), st.integers(0, 45).map("x".__mul__))


@settings(max_examples=40)
@given(st.lists(pages, min_size=1, max_size=6, unique_by=lambda page: page.address))
def test_no_order_of_the_pages_needs_fewer_batches(pages):
    assert batches_of(pages) == min(map(slots_in_this_order, permutations(pages))) // 16 + 1


def test_tone_only_pages_fill_every_slot():
    assert batches_of([Page(address, Function.A) for address in range(8, 8 + 159)]) == 10


def test_many_pages_all_arrive_and_those_for_one_address_keep_their_order():
    rng = np.random.default_rng(1)
    sent = [Page(int(rng.integers(30)), Function.D, f"{n}" + "x" * rng.integers(30)) for n in range(60)]
    heard = Decoder().feed(np.pad(encode(sent), 5000))
    assert sorted(heard, key=lambda page: page.address) == sorted(sent, key=lambda page: page.address)
    assert batches_of(sent) < 0.7 * slots_in_this_order(sent) / 16


@settings(max_examples=30)
@given(st.lists(pages, max_size=5), st.sampled_from([8000, 22050, 48000]))
def test_the_air_time_is_known_to_the_sample(pages, rate):
    assert len(encode(pages, rate)) == pytest.approx(air_time(pages) * rate, abs=1)
