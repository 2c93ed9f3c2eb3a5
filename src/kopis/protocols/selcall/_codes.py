"""The standards, and how a code is spelled in their tones."""

import re
from dataclasses import dataclass, field
from enum import StrEnum

from kopis.errors import KopisError

SYMBOLS = "0123456789ABCD"
REPEAT = "E"
TONES = SYMBOLS + REPEAT
TOLERANCE = 0.022
"""How far a tone may be from its frequency."""

BAND = (700, 3000)


class InvalidCode(KopisError, ValueError):
    """The code, or the setting of a tone, is not one that the standard can carry."""


class Standard(StrEnum):
    ZVEI1 = "zvei1"
    EEA = "eea"
    CCIR = "ccir"


@dataclass(frozen=True, slots=True)
class Call:
    """One unbroken sequence of tones, with the repeat tone turned back into the symbol it stands for."""

    code: str
    start: float = field(default=0.0, compare=False)
    """Seconds from the first sample that the decoder was fed."""


TONE_SECONDS = {Standard.ZVEI1: 0.070, Standard.EEA: 0.040, Standard.CCIR: 0.100}

_HERTZ = {
    Standard.ZVEI1: (2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200, 2800, 810, 970, 885, 2600),
    Standard.EEA: (1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860, 1055, 930, 2400, 991, 2110),
    Standard.CCIR: (1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860, 2400, 930, 2247, 991, 2110),
}
_PAUSE = "-"


def frequencies(standard: Standard, tone_c: float | None) -> dict[str, float]:
    """The hertz of each tone, in the order of `TONES`."""
    hertz: dict[str, float] = dict(zip(TONES, _HERTZ[standard], strict=True))
    if tone_c is None:
        return hertz
    if not 800 <= tone_c <= 2900:
        raise InvalidCode(f"Tone C at {tone_c:g} Hz is outside 800 to 2900 Hz.")
    for tone, other in hertz.items():
        if tone != "C" and abs(tone_c - other) <= TOLERANCE * (tone_c + other):
            raise InvalidCode(f"Tone C at {tone_c:g} Hz can't be told from tone {tone} at {other} Hz.")
    return hertz | {"C": tone_c}


def spell(code: str) -> list[str]:
    """The tones of each group in a code. A tone never follows itself: 22222 goes out as 2E2E2."""
    groups = code.upper().split(_PAUSE)
    if strays := [symbol for symbol in "".join(groups) if symbol not in SYMBOLS]:
        raise InvalidCode(f"The code {code!r} holds {strays[0]!r}; its symbols are 0-9 and A-D.")
    if [len(group) for group in groups] not in ([5], [6], [10], [5, 5]):
        raise InvalidCode(f"The code {code!r} is not 5 symbols, 6 symbols, or two groups of 5 (69121-69100).")
    return [re.sub(r"(.)\1", rf"\1{REPEAT}", group) for group in groups]


def read(tones: str) -> str | None:
    """The code that these tones spell, if they spell one."""
    if tones.startswith(REPEAT) or re.search(r"(.)\1", tones):
        return None
    return re.sub(f"(.){REPEAT}", r"\1\1", tones)
