import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.protocols.dmr import MOST_BYTES, Decoder, InvalidMessage, ShortData, air_time, encode
from tests.support.outside import sample

MESSAGE = ShortData(1001, 1002, False, bytes(range(30)))
PAYLOAD_BITS = [*range(98), *range(166, 264)]
SLOT_TYPE_BITS = [*range(98, 108), *range(156, 166)]


def decode(bursts, colour_code=None):
    return list(filter(None, map(Decoder(colour_code).feed, bursts)))


def flipped(burst, bits):
    return (int.from_bytes(burst) ^ sum(1 << 263 - int(bit) for bit in bits)).to_bytes(33)


def some_of(bits, most):
    return st.sets(st.sampled_from(bits), max_size=most)


def test_bursts_match_those_of_an_independent_implementation():
    vectors = json.loads(sample("radio/dmr_vectors.json").read_text())
    assert len(vectors) == 6
    for vector in vectors:
        message = ShortData(vector["src"], vector["dst"], False, bytes.fromhex(vector["payload"]))
        assert [burst.hex() for burst in encode(message, vector["colour_code"])] == vector["bursts"]
        assert decode(map(bytes.fromhex, vector["bursts"])) == [message]


ids = st.integers(1, 2**24 - 1)
messages = st.builds(ShortData, ids, ids, st.booleans(), st.binary(max_size=100))


@given(messages, st.integers(0, 15), st.booleans())
def test_any_message_comes_back(message, colour_code, mobile):
    bursts = encode(message, colour_code, mobile=mobile)
    assert {burst.hex()[27:39] for burst in bursts} == {"d5d7f77fd757" if mobile else "dff57d75df5d"}
    assert decode(bursts, colour_code) == [message]
    assert decode(bursts, colour_code ^ 1) == []


@pytest.mark.parametrize(("size", "blocks"), [(0, 1), (14, 1), (15, 2), (32, 2), (MOST_BYTES, 63)])
def test_n_blocks_carry_18n_less_4_bytes(size, blocks):
    message = ShortData(1, 2, True, bytes(size))
    assert len(encode(message)) == 1 + blocks
    assert air_time(message) == pytest.approx(0.06 * (1 + blocks))
    assert decode(encode(message)) == [message]


@given(some_of(PAYLOAD_BITS, 3), some_of(SLOT_TYPE_BITS, 3), some_of(range(108, 156), 8))
def test_errors_in_the_header_its_slot_type_and_its_sync_are_corrected(payload, slot_type, sync):
    header, *blocks = encode(MESSAGE)
    assert decode([flipped(header, payload | slot_type | sync), *blocks]) == [MESSAGE]


def test_a_block_survives_a_symbol_taken_for_its_neighbour():
    header, first, second = encode(MESSAGE)
    for bit in PAYLOAD_BITS[1::2]:
        assert decode([header, flipped(first, [bit]), second]) == [MESSAGE], bit


@pytest.mark.parametrize(("error_rate", "fewest_right"), [(0.005, 85), (0.03, 1), (0.1, 0)])
def test_a_noisy_channel_loses_messages_but_changes_none(error_rate, fewest_right):
    rng = np.random.default_rng(1)
    heard = decode(
        flipped(burst, np.flatnonzero(rng.random(264) < error_rate)) for burst in encode(MESSAGE) * 100
    )
    assert heard == [MESSAGE] * len(heard)
    assert len(heard) >= fewest_right


@pytest.mark.parametrize("lost", range(3))
def test_a_lost_burst_costs_only_its_own_message(lost):
    bursts = encode(ShortData(5, 6, False, b"x" * 30))
    del bursts[lost]
    assert decode(bursts + encode(MESSAGE)) == [MESSAGE]


@settings(max_examples=50)
@given(st.lists(st.binary(max_size=40) | st.binary(min_size=33, max_size=33), max_size=4))
def test_what_is_no_data_burst_is_passed_over(junk):
    header, *blocks = encode(MESSAGE)
    assert decode([header, *junk, *blocks]) == [MESSAGE]


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: ShortData(0, 2, False, b""), "source 0 is outside"),
        (lambda: ShortData(1, 2**24, False, b""), "destination 16777216 is outside"),
        (lambda: ShortData(1, 2, False, bytes(1131)), "holds 1130"),
        (lambda: encode(MESSAGE, 16), "colour code 16"),
    ],
)
def test_a_message_that_can_not_be_sent_is_refused(attempt, cause):
    with pytest.raises(InvalidMessage, match=cause):
        attempt()
