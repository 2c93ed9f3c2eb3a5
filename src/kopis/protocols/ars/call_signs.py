"""Call signs, `Pxx yyy`, and the codes that go with them (articles 49 to 62)."""

import re
from dataclasses import dataclass

from kopis.errors import KopisError
from kopis.protocols.ars.indexes import Owner, RadioKind, ranges_for
from kopis.protocols.ars.territories import territories_of
from kopis.words import Words

_MALFORMED = Words("“{text}” is not a call sign like PJI 121", "„{text}“ není volací značka jako PJI 121")
_NO_PREFIX = Words("the plan has no prefix {prefix}", "prefix {prefix} v plánu není")
_FOREIGN = Words(
    "{sign} is not of the series Pxx yyy; only companies and other services keep their own call signs",
    "{sign} není z řady Pxx yyy; vlastní volací značky mají jen podniky a další složky",
)
_OUTSIDE = Words(
    "{sign} is outside its owner's range for this kind of radio: {ranges}",
    "{sign} je mimo rozsah vlastníka pro tento druh radiostanice: {ranges}",
)
_LAST_DIGIT = Words(
    "{sign} does not fit its kind: a base radio ends in 0, and a vehicle's does not",
    "{sign} neodpovídá druhu: základnová radiostanice končí nulou, vozidlová ne",
)
_OTHER_BASE = Words(
    "{sign} belongs to the base {own}, not to {base}", "{sign} patří k základně {own}, ne k {base}"
)
_WRONG_CODE = Words(
    "the code of {sign} starts with {codes}, not as {code} does",
    "kód značky {sign} má začínat {codes}, ne jako {code}",
)
_RESERVED_CODE = Words("the code {code} is of no district in the plan", "kód {code} nepatří žádnému území")
_NO_CALLING = Words(
    "the indexes 000–049 are for radios without selective calling",
    "indexy 000–049 jsou pro radiostanice bez selektivní volby",
)


class BadCallSign(KopisError, ValueError):
    """A call sign or its code breaks the plan."""


@dataclass(frozen=True, slots=True)
class CallSign:
    prefix: str
    index: str

    def __str__(self) -> str:
        return f"{self.prefix} {self.index}"

    @property
    def is_of_the_series(self) -> bool:
        """Other services keep call signs of their own, such as `FGA 1` (article 51)."""
        return self.prefix.startswith("P")

    @property
    def code(self) -> str | None:
        """`None` where only a register can tell, or the radio has no selective calling."""
        codes = {code for territory in territories_of(self.prefix) for code in territory.codes}
        return codes.pop() + self.index if len(codes) == 1 and int(self.index) >= 50 else None

    @property
    def base(self) -> "CallSign | None":
        """That of the station to which a fire service vehicle belongs."""
        is_vehicle = self.is_of_the_series and self.index[0] == "1"
        return CallSign(self.prefix, f"{self.index[:2]}0") if is_vehicle else None


def read_call_sign(text: str) -> CallSign:
    """In any case, with or without the space."""
    found = re.fullmatch(r"([A-Z]{3})[\s-]*([0-9]{1,3})", text.strip().upper())
    if not found or (found[1].startswith("P") and len(found[2]) != 3):
        raise BadCallSign(_MALFORMED.fill(text=text[:40]))
    sign = CallSign(found[1], found[2])
    if sign.is_of_the_series and not territories_of(sign.prefix):
        raise BadCallSign(_NO_PREFIX.fill(prefix=sign.prefix))
    return sign


def call_signs_of(code: str) -> list[CallSign]:
    """All that five digits can stand for."""
    prefixes = dict.fromkeys(prefix for each in territories_of(code[:2]) for prefix in each.prefixes)
    return [CallSign(prefix, code[2:]) for prefix in prefixes]


def call_sign_of(code: str) -> str | None:
    """`69121` is PJI 121. `None` where only a register of radios can tell."""
    signs = call_signs_of(code)
    return str(signs[0]) if len(signs) == 1 else None


def check_call_sign(sign: CallSign, owner: Owner, kind: RadioKind, base: CallSign | None = None) -> None:
    """`base` is the call sign of the station at which a vehicle is kept."""
    if not sign.is_of_the_series:
        if owner not in (Owner.COMPANY, Owner.OTHER):
            raise BadCallSign(_FOREIGN.fill(sign=sign))
        return
    _check_range(str(sign), int(sign.index), owner, kind)
    if owner is Owner.FIRE_SERVICE and sign.base:
        if (kind is RadioKind.BASE) != (sign == sign.base):
            raise BadCallSign(_LAST_DIGIT.fill(sign=sign))
        if kind is RadioKind.VEHICLE and base and base != sign.base:
            raise BadCallSign(_OTHER_BASE.fill(sign=sign, own=sign.base, base=base))


def check_code(code: str, sign: CallSign, owner: Owner, kind: RadioKind) -> None:
    """Its last three digits need not be the index (article 60), but keep to the owner's range (62)."""
    own = dict.fromkeys(each for territory in territories_of(sign.prefix) for each in territory.codes)
    if own and code[:2] not in own:
        raise BadCallSign(_WRONG_CODE.fill(sign=sign, codes=", ".join(own), code=code))
    if not territories_of(code[:2]):
        raise BadCallSign(_RESERVED_CODE.fill(code=code))
    if int(code[2:]) < 50:
        raise BadCallSign(_NO_CALLING)
    _check_range(code, int(code[2:]), owner, kind)


def _check_range(name: str, index: int, owner: Owner, kind: RadioKind) -> None:
    ranges = ranges_for(owner, kind)
    if not any(first <= index <= last for first, last in ranges):
        allowed = ", ".join(f"{first:03}–{last:03}" for first, last in ranges)
        raise BadCallSign(_OUTSIDE.fill(sign=name, ranges=allowed))
