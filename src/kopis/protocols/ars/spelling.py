"""The Czech spelling table (annex 7)."""

import re
import unicodedata

from kopis.errors import KopisError
from kopis.words import Words

LETTERS = {
    "A": "Adam", "B": "Božena", "C": "Cyril", "Č": "Čeněk", "D": "David", "Ď": "Ďáblice", "E": "Emil",
    "F": "František", "G": "Gustav", "H": "Helena", "CH": "Chrudim", "I": "Ivan", "J": "Josef", "K": "Karel",
    "L": "Ludvík", "Ľ": "Ľubochňa", "M": "Marie", "N": "Norbert", "Ň": "Nina", "O": "Oto", "P": "Petr",
    "Q": "Quido", "R": "Rudolf", "Ř": "Řehoř", "S": "Svatopluk", "Š": "Šimon", "T": "Tomáš", "Ť": "Těšnov",
    "U": "Urban", "V": "Václav", "W": "Dvojité V", "X": "Xaver", "Y": "Ypsilon", "Z": "Zuzana", "Ž": "Žofie",
}  # fmt: skip
DIGITS = ("nula", "jedna", "dva", "tři", "čtyry", "pět", "šest", "sedum", "osum", "devět")

# The annex shows only a few whole numbers. The rest keep its forms of the digits.
_TEENS = (
    "deset", "jedenáct", "dvanáct", "třináct", "čtrnáct",
    "patnáct", "šestnáct", "sedumnáct", "osumnáct", "devatenáct",
)  # fmt: skip
_TENS = ("", "", "dvacet", "třicet", "čtyřicet", "padesát", "šedesát", "sedumdesát", "osumdesát", "devadesát")
_HUNDREDS = (
    "nula", "sto", "dvěstě", "třista", "čtyrysta", "pětset", "šestset", "sedumset", "osumset", "devětset",
)  # fmt: skip

_PIECES = re.compile(
    r"\b(?P<prefix>P[A-Z]{2}) ?(?P<index>[0-9]{3})\b(?![.,][0-9])"
    r"|\b(?P<time>(?:[01]?[0-9]|2[0-4])(?::[0-5][0-9]){1,2})\b"
    r"|(?P<number>[0-9]+)|(?P<comma>(?<=[0-9])[,.](?=[0-9]))|CH|\S"
)
_SILENT = frozenset(".,;:!?()\"'„“-–")
_NOTHING = Words("there is nothing to spell", "není co hláskovat")
_NO_WORD = Words("the spelling table has no word for “{sign}”", "hláskovací tabulka nemá slovo pro „{sign}“")
_NOT_TRIPLES = Words("a service number has six digits", "služební číslo má šest číslic")


class Unspellable(KopisError, ValueError):
    """The text holds a sign that would be lost."""


def spell(text: str, *, service_number: bool = False) -> list[str]:
    """The words to say. A call sign's index goes as one number, and a time such as 9:25 in pairs."""
    if service_number:
        if not re.fullmatch("[0-9]{6}", digits := "".join(text.split())):
            raise Unspellable(_NOT_TRIPLES)
        return [_triple(digits[:3]), _triple(digits[3:])]
    words: list[str] = []
    for piece in _PIECES.finditer(" ".join(unicodedata.normalize("NFC", text).upper().split())):
        if piece["prefix"]:  # always three letters, so PCH has no CH (article 52)
            words += [*(LETTERS[letter] for letter in piece["prefix"]), _triple(piece["index"])]
        elif piece["time"]:
            words += [_pair(pair.zfill(2)) for pair in piece["time"].split(":")]
        elif piece["number"]:
            words += [DIGITS[int(digit)] for digit in piece["number"]]
        elif piece["comma"]:
            words.append("čárka")
        elif piece[0] not in _SILENT:
            words.append(_letter(piece[0]))
    if not words:
        raise Unspellable(_NOTHING)
    return words


def readings(text: str) -> list[tuple[Words, str]]:
    """Under headings. Six digits may be a service number, so they are given both ways."""
    lines = [(Words("Spelt", "Hláskování"), ", ".join(spell(text)))]
    if re.fullmatch("[0-9]{6}", text.strip()):
        as_triples = ", ".join(spell(text, service_number=True))
        lines.append((Words("As a service number", "Jako služební číslo"), as_triples))
    return lines


def _letter(sign: str) -> str:
    """The table has no long vowels, Ě or Ů: they go as their plain letters."""
    if word := LETTERS.get(sign) or LETTERS.get(unicodedata.normalize("NFD", sign)[0]):
        return word
    raise Unspellable(_NO_WORD.fill(sign=sign))


def _below_hundred(number: int) -> str:
    tens, ones = divmod(number, 10)
    return _TEENS[ones] if tens == 1 else _TENS[tens] + (DIGITS[ones] if ones else "")


def _pair(digits: str) -> str:
    return DIGITS[0] + DIGITS[int(digits)] if digits[0] == "0" else _below_hundred(int(digits))


def _triple(digits: str) -> str:
    rest = _pair(digits[1:]) if digits[0] == "0" else _below_hundred(int(digits[1:]))
    return _HUNDREDS[int(digits[0])] + rest
