"""What stands where. The towns are real; the devices and their addresses are made up."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import cycle

from kopis.drill.world import REGION
from kopis.geo.gazetteer import settlements
from kopis.geo.sirens import SirenKind
from kopis.protocols.jsvv import Edition

NETWORK = 63
POCSAG_REGION, DMR_REGION = 1_263_000, 6300
VALLEY, POCSAG_VALLEY, DMR_VALLEY = "Údolí Svratky", 1_263_100, 6310
PAGERS = {1_363_001: "velitel", 1_363_002: "strojník", 1_363_003: "hasič"}

_TOWNS = 44
_MUST_HAVE = ("Brtnice", "Vír", "Dalečín", "Jimramov", "Svratka")
_IN_VALLEY = ("Vír", "Dalečín", "Jimramov", "Svratka")
_MODELS = (
    (SirenKind.ELECTRONIC, Edition.Y2025),
    (SirenKind.ELECTRONIC, Edition.Y2008),
    (SirenKind.ADDRESS_SYSTEM, Edition.Y2025),
    (SirenKind.ROTARY, Edition.Y2025),
    (SirenKind.ELECTRONIC, Edition.Y2022),
    (SirenKind.ROTARY, Edition.Y2008),
)
_BUILDINGS = {
    SirenKind.ELECTRONIC: "radnice",
    SirenKind.ROTARY: "zbrojnice",
    SirenKind.ADDRESS_SYSTEM: "rozhlas",
}
# The town, the site, its kind and edition, and how many degrees north and east of the centre it is.
_FURTHER = (
    ("Jihlava", "škola", SirenKind.ELECTRONIC, Edition.Y2008, 0.006, -0.008),
    ("Jihlava", "teplárna", SirenKind.ELECTRONIC, Edition.Y2022, -0.005, 0.007),
    ("Jihlava", "náměstí", SirenKind.PANEL, Edition.Y2025, 0.002, 0.006),
    ("Třebíč", "nádraží", SirenKind.PANEL, Edition.Y2022, -0.005, 0.003),
    ("Telč", "škola", SirenKind.ELECTRONIC, Edition.Y2025, 0.003, 0.005),
    ("Dalečín", "vodočet", SirenKind.SENSOR, Edition.Y2025, 0.002, 0.002),
    ("Havlíčkův Brod", "vodočet", SirenKind.SENSOR, Edition.Y2025, -0.003, 0.003),
)


@dataclass(frozen=True, slots=True)
class Site:
    number: int
    town: str
    name: str
    kind: SirenKind
    edition: Edition
    latitude: float
    longitude: float
    district: str

    @property
    def pocsag(self) -> tuple[int, ...]:
        """In the order of a controller's places."""
        if self.kind is SirenKind.SENSOR:
            return ()
        valley = (POCSAG_VALLEY,) if self.town in _IN_VALLEY else ()
        return (1_200_000 + self.number, POCSAG_REGION, POCSAG_REGION + int(self.district[-1]), *valley)

    @property
    def dmr(self) -> tuple[int, ...]:
        """Its own address, the district's, the region's, and those of groups A."""
        if self.edition is Edition.Y2008:
            return ()
        valley = (DMR_VALLEY,) if self.town in _IN_VALLEY else ()
        return (1000 + self.number, DMR_REGION + int(self.district[-1]), DMR_REGION, *valley)

    def row(self) -> dict[str, object]:
        layer1 = ("pocsag_address", "pocsag_region", "pocsag_district", "pocsag_groups")
        layer2 = ("dmr_address", "dmr_district", "dmr_region", "dmr_groups_a")
        return {
            "name": self.name,
            "kind": self.kind.value,
            "latitude": self.latitude,
            "longitude": self.longitude,
            "municipality": self.town,
            "region": REGION,
            "edition": self.edition.value,
            "list_pages": "yes" if self.number % 4 else "no",
            **dict(zip(layer1, self.pocsag, strict=False)),
            **dict(zip(layer2, self.dmr, strict=False)),
            "groups": VALLEY if self.town in _IN_VALLEY else None,
            **(self._battery() if self.kind is SirenKind.ELECTRONIC else {}),
        }

    def _battery(self) -> dict[str, object]:
        """Of various ages, so that a few are due for replacement."""
        age = timedelta(days=zlib.crc32(self.name.encode()) % 1700)
        pack = {"battery_chemistry": "lead", "battery_cells": 12, "battery_ah": 65}
        return {**pack, "battery_installed": datetime.now(UTC).date() - age, "idle_ma": 150, "active_a": 30}


@dataclass(frozen=True, slots=True)
class Mast:
    """A base station. It serves the sites that are nearer to it than to the other of its layer."""

    number: int
    name: str
    layer: int
    latitude: float
    longitude: float

    def distance_to(self, site: Site) -> float:
        return abs(complex(site.latitude - self.latitude, 0.65 * (site.longitude - self.longitude)))


MASTS = (
    Mast(6311, "Javořice", 1, 49.2210, 15.3386),
    Mast(6312, "Harusův kopec", 1, 49.5724, 16.0427),
    Mast(6321, "Javořice", 2, 49.2210, 15.3386),
    Mast(6322, "Harusův kopec", 2, 49.5724, 16.0427),
)


@cache
def sites() -> tuple[Site, ...]:
    return tuple(Site(number, *facts) for number, facts in enumerate(_facts(), 1))


@cache
def mast_for(site: Site, layer: int) -> Mast:
    return min((mast for mast in MASTS if mast.layer == layer), key=lambda mast: mast.distance_to(site))


def monitor_of(mast: Mast) -> Site:
    return min(
        (site for site in sites() if site.kind is SirenKind.ELECTRONIC and site.dmr), key=mast.distance_to
    )


def _facts() -> Iterator[tuple[str, str, SirenKind, Edition, float, float, str]]:
    largest = sorted(
        (place for place in settlements() if place.region == REGION), key=lambda place: -place.population
    )
    by_name = {place.name: place for place in reversed(largest)}
    towns = dict.fromkeys([*(place.name for place in largest[:_TOWNS]), *_MUST_HAVE])
    usual = (
        (town, _BUILDINGS[kind], kind, edition, 0.0, 0.0)
        for town, (kind, edition) in zip(towns, cycle(_MODELS))
    )
    for town, building, kind, edition, north, east in (*usual, *_FURTHER):
        place = by_name[town]
        position = round(place.latitude + north, 5), round(place.longitude + east, 5)
        yield town, f"{town}, {building}", kind, edition, *position, place.district
