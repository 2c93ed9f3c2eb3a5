"""DMR defined short data, unconfirmed, at rate 3/4 (ETSI TS 102 361-1): bytes to bursts and back."""

from kopis.protocols.dmr._burst import BURST_SECONDS
from kopis.protocols.dmr._message import MOST_BYTES, InvalidMessage, ShortData
from kopis.protocols.dmr._slot import GAP_SECONDS, Slot, Transfer, slot_time
from kopis.protocols.dmr._transfer import Decoder, air_time, encode

__all__ = [
    "BURST_SECONDS",
    "GAP_SECONDS",
    "MOST_BYTES",
    "Decoder",
    "InvalidMessage",
    "ShortData",
    "Slot",
    "Transfer",
    "air_time",
    "encode",
    "slot_time",
]
