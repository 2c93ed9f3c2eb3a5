"""POCSAG paging (ITU-R M.584): pages to audio at 1200 baud, and a stream of audio to pages."""

from kopis.protocols.pocsag._decoder import AnySpeedDecoder, Decoder, Reception
from kopis.protocols.pocsag._encoder import air_time, encode
from kopis.protocols.pocsag._page import RESERVED_ADDRESSES, Function, InvalidPage, Page
from kopis.protocols.pocsag._text import transliterate

__all__ = [
    "RESERVED_ADDRESSES",
    "AnySpeedDecoder",
    "Decoder",
    "Function",
    "InvalidPage",
    "Page",
    "Reception",
    "air_time",
    "encode",
    "transliterate",
]
