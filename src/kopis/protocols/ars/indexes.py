"""What the three digits of a call sign say of its radio (annexes 4 and 6)."""

from dataclasses import dataclass
from enum import StrEnum

from kopis.words import Words


class Owner(StrEnum):
    FIRE_SERVICE = "fire-service"
    MUNICIPALITY = "municipality"
    COMPANY = "company"
    OTHER = "other"


class RadioKind(StrEnum):
    BASE = "base"
    VEHICLE = "vehicle"
    HAND = "hand"


@dataclass(frozen=True, slots=True)
class IndexRange:
    """A fixed call sign belongs to a post, whoever holds it (article 12b)."""

    first: int
    last: int
    use: Words
    is_fixed: bool = False

    def __contains__(self, index: int) -> bool:
        return self.first <= index <= self.last

    def __str__(self) -> str:
        return f"{self.first:03}" if self.first == self.last else f"{self.first:03}–{self.last:03}"


def _range(first: int, last: int, english: str, czech: str, *, is_fixed: bool = False) -> IndexRange:
    return IndexRange(first, last, Words(english, czech), is_fixed)


GROUPS = (
    _range(
        0,
        49,
        "municipal or company unit, without selective calling",
        "SDH obce, SDH nebo HZS podniku, bez selektivní volby",
    ),
    _range(50, 99, "regional directorate", "ředitelství HZS kraje"),
    _range(100, 199, "fire service, base or vehicle radio", "HZS ČR, základnová nebo vozidlová radiostanice"),
    _range(
        200,
        299,
        "a vehicle radio's confirmation of a call",
        "potvrzení selektivní volby z vozidlové radiostanice",
    ),
    _range(
        300,
        399,
        "reserve for further base and vehicle radios",
        "rezerva pro další základnové a vozidlové radiostanice",
    ),
    _range(
        400,
        499,
        "reserve, also for confirmations from 300–399",
        "rezerva, také pro potvrzení z radiostanic 300–399",
    ),
    _range(500, 699, "fire service, hand radio", "HZS ČR, přenosná radiostanice"),
    _range(700, 899, "municipal volunteer unit", "jednotka SDH obce"),
    _range(900, 949, "company unit", "jednotka SDH nebo HZS podniku"),
    _range(
        950, 999, "a company unit's confirmation of a call", "potvrzení selektivní volby z jednotky podniku"
    ),
)

_RESERVE = ("reserve", "rezerva")
_CRISIS_HEAD = ("head of crisis management", "vedoucí krizového řízení")
_CRISIS = ("crisis management", "krizové řízení")
_CHEMICAL = ("chemical service", "CHTS")
_INVESTIGATOR = ("fire investigator", "ZPP")
_INVESTIGATION = ("fire investigation department", "oddělení ZPP")
_MECHANICAL = ("vehicle service", "strojní služba")
_SYSTEMS = ("communication and information systems", "KIS")
_PHONES = ("support of crisis phones and lines", "technická podpora krizových telefonů a linkového spojení")
_PEGAS = ("support of PEGAS", "technická podpora PEGAS")

POSTS = (
    _range(50, 50, "director of the regional fire service", "ředitel HZS kraje", is_fixed=True),
    _range(51, 59, "management of the directorate", "management ředitelství HZS kraje"),
    _range(60, 60, "duty officer of the region", "řídící důstojník HZS kraje", is_fixed=True),
    _range(61, 61, *_CRISIS_HEAD),
    _range(62, 65, *_CRISIS),
    _range(66, 67, "regional operations centre, hand radio", "KOPIS, přenosná radiostanice"),
    _range(68, 69, *_RESERVE),
    _range(70, 74, "management of the directorate, reserve", "management ředitelství HZS kraje, rezerva"),
    _range(75, 79, *_CHEMICAL),
    _range(80, 80, *_INVESTIGATOR),
    _range(81, 84, *_INVESTIGATION),
    _range(85, 89, *_MECHANICAL),
    _range(90, 94, *_SYSTEMS),
    _range(95, 96, *_RESERVE),
    _range(97, 97, "network supervision (TWP and TPS)", "dohled sítě TWP + TPS"),
    _range(98, 98, *_PHONES),
    _range(99, 99, *_PEGAS),
    _range(500, 500, "commanding officer", "velící důstojník", is_fixed=True),
    _range(501, 520, "platoon commander", "velitel čety"),
    _range(521, 540, "squad commander", "velitel družstva"),
    _range(541, 549, "commander, reserve", "velitel, rezerva"),
    _range(550, 550, "director of the territorial department", "ředitel územního odboru"),
    _range(551, 559, "department's management, station commander", "management ÚO, velitel stanice"),
    _range(560, 560, "duty officer of the department", "řídící důstojník územního odboru", is_fixed=True),
    _range(561, 561, *_CRISIS_HEAD),
    _range(562, 565, *_CRISIS),
    _range(566, 567, "operations centre, hand radio", "OPIS, přenosná radiostanice"),
    _range(568, 569, *_RESERVE),
    _range(570, 574, "department's management, reserve", "management ÚO, rezerva"),
    _range(575, 579, *_CHEMICAL),
    _range(580, 580, *_INVESTIGATOR),
    _range(581, 584, *_INVESTIGATION),
    _range(585, 589, *_MECHANICAL),
    _range(590, 594, *_SYSTEMS),
    _range(595, 597, *_RESERVE),
    _range(598, 598, *_PHONES),
    _range(599, 599, *_PEGAS),
    _range(600, 600, *_RESERVE),
    _range(601, 699, "firefighter", "hasič"),
)

_CONTROL = Words("control base radio of the net", "řídící základnová radiostanice sítě")
_TENDER = Words("water tender", "cisternová automobilová stříkačka")
_AERIAL = Words("aerial appliance", "výšková technika")
_OTHER_VEHICLE = Words("other vehicle", "ostatní automobil")
BY_LAST_DIGIT = (
    Words("base radio of a station", "základnová radiostanice stanice"),
    _TENDER,
    _TENDER,
    _AERIAL,
    _AERIAL,
    Words("command car", "velitelský automobil"),
    Words("technical vehicle", "technický automobil"),
    _TENDER,
    _OTHER_VEHICLE,
    _OTHER_VEHICLE,
)
"""Within 100–199. The middle digit is the station's."""

_OWNED = {
    Owner.MUNICIPALITY: ((0, 49), (700, 899)),
    Owner.COMPANY: ((0, 49), (900, 949)),
    Owner.OTHER: ((0, 999),),  # the annexes give other services no range: their permit does
}
_FIRE_SERVICE = {
    RadioKind.BASE: ((50, 199), (300, 499)),
    RadioKind.VEHICLE: ((50, 199), (300, 499)),
    RadioKind.HAND: ((50, 99), (400, 699)),
}


def group_of(index: int) -> IndexRange:
    return next(group for group in GROUPS if index in group)


def post_of(index: int) -> IndexRange | None:
    if 100 <= index <= 199:
        return IndexRange(index, index, _CONTROL if index == 100 else BY_LAST_DIGIT[index % 10])
    return next((post for post in POSTS if index in post), None)


def ranges_for(owner: Owner, kind: RadioKind) -> tuple[tuple[int, int], ...]:
    return _FIRE_SERVICE[kind] if owner is Owner.FIRE_SERVICE else _OWNED[owner]
