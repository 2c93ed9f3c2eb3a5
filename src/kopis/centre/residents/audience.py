"""Whom a mailing is for, and what sending it will take."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from django.db.models import Q, QuerySet
from shapely.geometry import shape

from kopis.centre.config import AddressSystem
from kopis.centre.core.models import User
from kopis.centre.core.territory import Spot
from kopis.centre.messaging import queries as messaging
from kopis.centre.messaging.models import Medium, OutgoingMessage
from kopis.centre.places.queries import Location, locate
from kopis.centre.residents.models import Resident
from kopis.geo.distance import metres_in_a_degree

# How far a siren that is chosen by itself speaks for, and how far from its town's middle a house may be.
_AROUND_METRES = 1500
_METRES = np.array(metres_in_a_degree(49.8))


class Row(NamedTuple):
    id: int
    address: str
    token: str
    region: str
    district: str
    orp: str
    municipality: str
    place: str
    street: str
    latitude: float
    longitude: float
    is_exact: bool


class Town(NamedTuple):
    region: str
    municipality: str
    place: str


@dataclass(frozen=True)
class Audience:
    """Those in the `area`, `near` a point, in what is `named` by a column, or `told` by earlier mailings."""

    area: dict[str, Any] | None = None
    near: list[tuple[float, float]] = field(default_factory=list)
    named: dict[str, list[str]] = field(default_factory=dict)
    streets: list[str] = field(default_factory=list)
    """If there are any, only those who live in these."""
    territory: list[str] = field(default_factory=list)
    told: list[str] = field(default_factory=list)
    not_told: list[str] = field(default_factory=list)

    def candidates(self) -> QuerySet[Resident]:
        """By key. `among` makes the choice."""
        wanted = Q(pk__in=[])
        for column, values in self.named.items():
            wanted |= Q(**{f"{column}__in": [value for value in values if value]})
        if ground := self._ground():
            west, south, east, north = shapely.total_bounds(ground) + np.repeat([-1, 1], 2) * _AROUND_METRES
            wanted |= Q(
                longitude__range=(west / _METRES[0], east / _METRES[0]),
                latitude__range=(south / _METRES[1], north / _METRES[1]),
            )
        residents = Resident.objects.within(User(territory=self.territory)).order_by("id")
        if self.told:
            residents = residents.exclude(
                address__in=self._addresses(self.not_told, OutgoingMessage.State.QUEUED)
            )
            return residents.filter(address__in=self._addresses(self.told))
        return residents.filter(wanted, Q(street__in=self.streets) if self.streets else Q())

    def among(self, rows: Sequence[Row]) -> list[Row]:
        if self.told or not rows:
            return list(rows)
        named = [(column, set(values) - {""}) for column, values in self.named.items() if values]
        is_in = np.array([any(getattr(row, column) in values for column, values in named) for row in rows])
        if ground := self._ground():
            points = shapely.points(np.array([(row.longitude, row.latitude) for row in rows]) * _METRES)
            if self.area:
                shapely.prepare(ground[0])
                is_in |= shapely.intersects(ground[0], points)
                is_in |= shapely.dwithin(ground[0], points, _AROUND_METRES) & ~np.array(
                    [row.is_exact for row in rows]
                )
            sirens = shapely.STRtree(ground[bool(self.area) :])
            is_in[sirens.query(points, "dwithin", _AROUND_METRES)[0]] = True
        return [row for row, is_wanted in zip(rows, is_in.tolist(), strict=True) if is_wanted]

    def loudspeakers(self) -> list[AddressSystem]:
        systems = messaging.address_systems()
        if self.told and systems:
            told = set(self._addresses(self.told).filter(medium=Medium.LOUDSPEAKERS))
            held = set(self._addresses(self.not_told).filter(medium=Medium.LOUDSPEAKERS))
            return [system for system in systems if system.name in told - held]
        return [system for system in systems if self._holds(system)]

    def _holds(self, system: AddressSystem) -> bool:
        if system.latitude is None or system.longitude is None:
            return True
        if not (at := locate(system.latitude, system.longitude)):
            return False
        place = (at.region, at.district, at.orp, at.municipality, at.place)
        row = Row(0, "", "", *place, "", system.latitude, system.longitude, is_exact=False)
        return User(territory=self.territory).reaches(Spot(at.region, at.municipality)) and bool(
            self.among([row])
        )

    def _ground(self) -> list[shapely.Geometry]:
        """In metres: the area, and then the points."""
        area = [shapely.transform(shape(self.area), lambda degrees: degrees * _METRES)] if self.area else []
        return [*area, *shapely.points(np.array(self.near).reshape(-1, 2)[:, ::-1] * _METRES)]

    @staticmethod
    def _addresses(mailings: list[str], *or_else: str) -> QuerySet[OutgoingMessage, str]:
        got = OutgoingMessage.objects.filter(
            about__in=mailings, state__in=[*OutgoingMessage.HAS_LEFT, *or_else]
        )
        return got.values_list("address", flat=True)


@dataclass(frozen=True, slots=True)
class Reach:
    """`seconds` are those that the first link needs at its rate."""

    text: str = ""
    phones: int = 0
    mailboxes: int = 0
    parts_each: int = 0
    seconds: float = 0
    loudspeakers: tuple[str, ...] = ()
    towns: tuple[Town, ...] = ()
    unconnected: int = 0
    """Those for whom no link is up."""

    def __bool__(self) -> bool:
        return bool(self.residents or self.loudspeakers)

    @property
    def residents(self) -> int:
        return self.phones + self.mailboxes

    @property
    def parts(self) -> int:
        return self.phones * self.parts_each

    @property
    def minutes(self) -> int:
        return int(-(-self.seconds // 60))


NOBODY = Reach()


def rows_of(residents: QuerySet[Resident]) -> list[Row]:
    return list(map(Row._make, residents.values_list(*Row._fields)))


def reach_of(audience: Audience, text: str, *, has_loudspeakers: bool = True) -> Reach:
    rows = audience.among(rows_of(audience.candidates()))
    counts = Counter(messaging.medium_of(row.address) for row in rows)
    ways = {medium: messaging.first_way(medium) for medium in counts}
    by_text = ways.get(Medium.TEXT)
    parts = len(messaging.parts_of(text, keeps_accents=bool(by_text and by_text.keeps_accents)))
    seconds = [
        60 * counts[medium] * (parts if way is by_text else 1) / (way.per_minute * messaging.BULK_SHARE)
        for medium, way in ways.items()
        if way
    ]
    systems = audience.loudspeakers() if has_loudspeakers else []
    spots = filter(
        None, (locate(one.latitude, one.longitude) for one in systems if one.latitude and one.longitude)
    )
    places: list[Row | Location] = [*rows, *spots]
    towns = {Town(one.region, one.municipality, one.place) for one in places}
    return Reach(
        text=text,
        phones=counts[Medium.TEXT],
        mailboxes=counts[Medium.MAIL],
        parts_each=parts,
        seconds=max(seconds, default=0),
        loudspeakers=tuple(system.name for system in systems),
        towns=tuple(sorted(towns)),
        unconnected=sum(counts[medium] for medium, way in ways.items() if not way or way.is_down),
    )
