"""Hypothesis strategies for JSVV orders, and streams of bytes that look like JSVV."""

from hypothesis import strategies as st

from kopis.protocols.jsvv import RESET, STOP, TEST, Gong, LiveInput, Message, Order, Signal

COMMANDS = [*Signal, *Gong, *Message, *LiveInput]

activations = st.lists(st.sampled_from(COMMANDS), min_size=1, max_size=4).map(lambda c: Order.activation(*c))
texts = st.text("?%+ aŽ", min_size=1, max_size=70).map(Order.panel_text)
orders = activations | texts | st.sampled_from([STOP, RESET, TEST])

_PIECES = [b"?", b"%", b"+", b"22;", b"11;", b"44", b"?\x01\x0d", b"?\x03\x11", b"?\x02\x08", b"?\x01\x01"]
noise = st.lists(
    st.sampled_from([*_PIECES, *(bytes([small]) for small in range(14))]) | st.binary(max_size=18),
    max_size=20,
).map(b"".join)
