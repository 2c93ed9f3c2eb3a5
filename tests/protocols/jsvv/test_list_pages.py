"""The list page, against the bytes of docs/air-protocol.md and against multimon-ng."""

import random
from base64 import b85encode
from dataclasses import replace
from zlib import crc32

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.air.receivers import multimon
from benchmarks.air.signals import POCSAG
from kopis.protocols import pocsag
from kopis.protocols.jsvv import PRESETS, RESET, STOP, TEST, Message, NotEncodable, Order, annex_k
from kopis.protocols.jsvv.layer1 import (
    PagedOrder,
    list_pages,
    list_splits,
    page_for,
    read_list_page,
    read_page,
)
from kopis.protocols.pocsag import Function, InvalidPage, Page
from tests.support.outside import ROOT, program

FLOOD = PRESETS["flood-wave"].order
SHARED = 1_200_100
NEARBY, ANYWHERE = range(1_000_000, 1_010_000), range(1, 2**21)
KEYING = 0.2


def chosen(count, among, seed=1):
    return sorted(random.Random(seed).sample(among, count))


@st.composite
def selections(draw):
    """A few blocks of addresses, each as dense or as thin as it likes."""
    addresses = draw(st.lists(st.sampled_from([1, 2, 2**21 - 1]), max_size=2))
    for _ in range(draw(st.integers(1, 4))):
        first = draw(st.integers(1, 2**21 - 1))
        block = range(first, min(first + 2 ** draw(st.integers(0, 21)), 2**21))
        addresses += chosen(min(len(block), draw(st.integers(1, 1500))), block, first)
    return addresses


orders = st.sampled_from([STOP, RESET, TEST]) | st.lists(
    st.sampled_from(list(annex_k.CODES)), min_size=1, max_size=4
).map(lambda commands: Order.activation(*commands))
shared_addresses = st.integers(1, 2**21 - 1).filter(lambda address: address not in pocsag.RESERVED_ADDRESSES)
networks = st.integers(0, 99)


def by_hand(head, bits):
    """A page with a right CRC, made as the manual says."""
    bits = bits.replace(" ", "")
    data = int(bits, 2).to_bytes(len(bits) // 8)
    crc = crc32(SHARED.to_bytes(3) + head.encode() + data).to_bytes(4, "little")
    return Page(SHARED, Function.C, head + b85encode(data + crc).decode())


def test_the_example_of_the_manual():
    listed = (1_200_001, 1_200_002, 1_200_017, 1_200_040, 1_300_000)
    bits = f"00011 {1_200_001:021b} 0 000 10 110 110 110 111111111111 {99_959:021b} 111111"
    page = by_hand("L63218C9:", bits)
    assert list_pages(FLOOD, SHARED, listed, 63) == [(page, listed)]
    assert read_list_page(page) == PagedOrder(FLOOD, 63, listed)
    assert page.text in (ROOT / "docs/air-protocol.md").read_text(encoding="utf-8")


@given(orders, shared_addresses, selections(), networks)
def test_the_pages_list_everyone_once_and_each_is_short_and_stands_alone(order, address, listed, network):
    pages = list_pages(order, address, listed, network)
    assert [each for _, part in pages for each in part] == sorted(set(listed))
    assert list_splits(order, address, listed) == [(part, pocsag.air_time([page])) for page, part in pages]
    for page, part in pages:
        assert page.address == address
        assert pocsag.air_time([page]) <= 2.5
        assert read_list_page(page) == PagedOrder(order, network, part)
        assert read_page(page) is None
        assert list_pages(order, address, part, network) == [(page, part)]


@given(orders, shared_addresses, selections(), networks, st.integers(0, 2**32))
def test_a_damaged_or_cut_page_is_no_order(order, address, listed, network, seed):
    page, _ = list_pages(order, address, listed, network)[0]
    text, chance = page.text, random.Random(seed)

    def strays(count):
        return "".join(chr(chance.randrange(128)) for _ in range(count))

    texts = {text + strays(1)}
    for at in range(len(text)):
        texts |= {text[:at], text[:at] + text[at + 1 :], text[:at] + text[at + 3 :]}
        texts |= {text[:at] + strays(count) + text[at + count :] for count in (1, 3)}
    texts |= {text[:-1] + chr(code) for code in range(128)}
    others = [replace(page, text=other) for other in texts - {text}]
    others += [replace(page, address=address ^ 1), replace(page, function=Function.A)]
    assert {read(other) for other in others for read in (read_page, read_list_page)} == {None}


@pytest.mark.parametrize(
    ("head", "bits"),
    [
        ("L634:", f"00000 {0:021b} 111111"),
        ("L634:", f"00000 {2**21 - 1:021b} 0 11111"),
        ("L634:", f"10101 {5:021b} 111111"),
        ("L634:", f"01000 {5:021b} 0 11111"),
        ("L634:", f"00000 {5:021b} 111111 11111111"),
        ("L634:", "00000 111"),
        ("L632:", f"00000 {5:021b} 111111"),
        ("L6341:", f"00000 {5:021b} 111111"),
        ("L632Z:", f"00000 {5:021b} 111111"),
    ],
)
def test_nonsense_under_a_right_crc_is_no_order(head, bits):
    assert read_list_page(by_hand("L634:", f"00000 {5:021b} 111111")) == PagedOrder(STOP, 63, (5,))
    assert read_list_page(by_hand(head, bits)) is None


def test_a_plain_page_is_no_list_page():
    assert read_list_page(page_for(STOP, SHARED, 63)) is None
    assert read_page(page_for(STOP, SHARED, 63)).listed is None


def test_nobody_needs_no_page():
    assert list_pages(STOP, SHARED, [], 63) == list_splits(STOP, SHARED, []) == []


@pytest.mark.parametrize(
    ("order", "address", "listed", "error"),
    [
        (Order.panel_text("Povodeň"), SHARED, [1], NotEncodable),
        (Order.activation(Message(17)), SHARED, [1], NotEncodable),
        (STOP, 0, [1], NotEncodable),
        (STOP, SHARED, [5, 0], NotEncodable),
        (STOP, SHARED, [2**21, 5], NotEncodable),
        (STOP, 2_007_664, [1], InvalidPage),
    ],
)
def test_what_can_not_be_sent_is_refused_when_it_is_planned(order, address, listed, error):
    with pytest.raises(error):
        list_splits(order, address, listed)
    with pytest.raises(error):
        list_pages(order, address, listed, 63)


@pytest.mark.parametrize(
    ("count", "among", "best_frame", "worst_frame"),
    [
        (270, NEARBY, 5.0, 7.0),
        (564, NEARBY, 9.1, 11.6),
        (600, NEARBY, 9.1, 12.0),
        (600, ANYWHERE, 19.9, 27.0),
    ],
)
def test_the_air_times_of_the_manual(count, among, best_frame, worst_frame):
    def longest(address):
        plans = (list_splits(FLOOD, address, chosen(count, among, seed)) for seed in range(20))
        return round(max(sum(seconds + KEYING for _, seconds in plan) for plan in plans), 1)

    assert (longest(1_200_000), longest(1_200_007)) == (best_frame, worst_frame)


def test_jumps_between_blocks_of_addresses_are_cheap():
    listed = [first + step for first in range(100_000, 2_000_000, 200_000) for step in range(50)]
    assert len(list_splits(FLOOD, 1_200_000, listed)) == 1


@pytest.fixture(scope="module")
def pages_of_many_lengths():
    counts = [*range(1, 60), 300]
    lists = (list_pages(FLOOD, SHARED + count, chosen(count, ANYWHERE, count), 63) for count in counts)
    return [page for pages in lists for page, _ in pages]


def test_the_text_survives_the_air(pages_of_many_lengths):
    decoder = pocsag.Decoder()
    heard = [page for sent in pages_of_many_lengths for page in decoder.feed(pocsag.encode([sent]))]
    assert heard + decoder.flush() == pages_of_many_lengths


def test_multimon_reads_the_same_text(pages_of_many_lengths):
    audio = [np.pad(pocsag.encode([page]), 5000) for page in pages_of_many_lengths]
    heard = multimon(POCSAG, audio, program("multimon-ng"))
    assert heard == [(page.address, "C", page.text) for page in pages_of_many_lengths]
