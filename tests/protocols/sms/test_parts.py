import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import sms
from kopis.protocols.smpp import ShortMessage
from kopis.protocols.sms import alphabets
from tests.support.pdus import packed

WORDS = st.text("aZ@€{ ", min_size=1, max_size=500) | st.text("ařж🔥 ", min_size=1, max_size=200)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("a" * 160, [160]),
        ("a" * 161, [153, 8]),
        ("€" * 81, [152, 10]),
        ("ж" * 70, [140]),
        ("ж" * 71, [134, 8]),
        ("🔥" * 36, [132, 12]),
    ],
)
def test_parts_hold_153_or_67_characters_and_cut_none(text, sizes):
    assert [len(part.data) for part in sms.split(text)] == sizes


@given(WORDS.filter(str.strip), st.randoms())
def test_a_text_survives_the_wire_in_any_order(text, dice):
    bodies = [bytes(sms.write_part(part, "112", "+420601000001")) for part in sms.split(text, 7)]
    dice.shuffle(bodies)
    assert sms.join(sms.read_part(ShortMessage.read(body)) for body in bodies) == text


@given(st.text("abc XYZ", max_size=40), st.integers(0, 6))
def test_packing_agrees_with_the_standard_bit_by_bit(text, fill_bits):
    septets = text.encode()
    padding = b"\r" if (fill_bits + 7 * len(septets)) % 8 == 1 else b""
    assert alphabets.pack(septets, fill_bits) == packed(septets + padding, fill_bits)
    assert alphabets.unpack(packed(septets, fill_bits), fill_bits) == septets


@given(st.text(max_size=20), st.booleans())
def test_a_number_is_never_refused_and_its_form_is_stable(written, international):
    number = sms.normal_number(written, international=international)
    assert sms.normal_number(number, international=international) == number
