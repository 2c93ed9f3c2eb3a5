"""Selective calling in ZVEI-1, EEA and CCIR: codes to tones, and a stream of audio to codes."""

from kopis.protocols.selcall._codes import Call, InvalidCode, Standard
from kopis.protocols.selcall._decoder import Decoder, Reception
from kopis.protocols.selcall._encoder import encode

__all__ = ["Call", "Decoder", "InvalidCode", "Reception", "Standard", "encode"]
