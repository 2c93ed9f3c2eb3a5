"""The content of short messages: alphabets, parts and numbers (3GPP TS 23.038 and 23.040)."""

from kopis.protocols.sms.alphabets import Alphabet, DefaultAlphabet, without_accents
from kopis.protocols.sms.numbers import is_mobile, is_phone_number, normal_number
from kopis.protocols.sms.parts import GAP, Part, UnsendableText, join, read_part, split, write_part

__all__ = [
    "GAP",
    "Alphabet",
    "DefaultAlphabet",
    "Part",
    "UnsendableText",
    "is_mobile",
    "is_phone_number",
    "join",
    "normal_number",
    "read_part",
    "split",
    "without_accents",
    "write_part",
]
