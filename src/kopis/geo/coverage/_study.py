"""The sound of all sirens, laid over an area and its people. The loudest counts; levels are not added."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from kopis.geo.acoustics import Sound, Surroundings, sound_of
from kopis.geo.coverage._community import Community
from kopis.geo.coverage._grid import Grid, Mask
from kopis.geo.distance import metres_in_a_degree
from kopis.geo.residents import Floats
from kopis.geo.shapes import disc, square_kilometres
from kopis.geo.sirens import Siren, SirenKind

_NEAR_DEGREES = 0.05
# Without a border, a siren is a town's if it stands this near to its edge.
_OUTSKIRTS_M = 1500
# A siren just outside the area serves it if this much of its sound falls on it.
_SERVES = 0.1


class Situation(StrEnum):
    PLANNED = "planned"
    NOW = "now"
    BLACKOUT = "blackout"

    def silences(self, siren: Siren) -> bool:
        """A rotary siren has no battery (3.8)."""
        if self is Situation.PLANNED:
            return False
        return siren.faulty or (self is Situation.BLACKOUT and siren.kind == SirenKind.ROTARY)


@dataclass(frozen=True, slots=True, eq=False)
class Device:
    """A siren that sounds in or near the area. Towns are told by their place in the study's communities."""

    siren: Siren
    sound: Sound
    reach_m: float
    reaches_area: bool
    serves_area: bool
    town: int | None
    heard_in: dict[int, float]
    """The share of each town's homes, of those in the area, that hear it."""

    @property
    def disc(self) -> shapely.Polygon:
        return disc(self.siren.latitude, self.siren.longitude, self.reach_m)


@dataclass(frozen=True, slots=True)
class Tally:
    """Of one community, as far as it lies in the area."""

    community: Community
    share_in_area: float
    people: float
    people_left_out: float
    points: int
    left_out: NDArray[np.intp]
    """Which of the community's points hear nothing."""


class Study:
    def __init__(
        self,
        sirens: Iterable[Siren],
        area: BaseGeometry,
        communities: Sequence[Community] = (),
        surroundings: Surroundings = Surroundings(),  # noqa: B008 (it is frozen)
        situation: Situation = Situation.PLANNED,
        *,
        is_zone: bool = False,
    ) -> None:
        """`is_zone` marks an emergency planning zone, all of which must be warned (2.1.7)."""
        self.grid = Grid(area)
        # A copy: a prepared shape can't be shared between threads.
        self.area: BaseGeometry = shapely.from_wkb(area.wkb)
        shapely.prepare(self.area)
        self.communities, self.surroundings = communities, surroundings
        self.situation, self.is_zone = situation, is_zone
        self.km2 = square_kilometres(area)
        self.levels = np.zeros(self.grid.inside.shape, np.float32)
        """In dBA where a siren is loud enough, else 0."""
        self._homes = _Homes(communities, self.area)
        near = [
            (siren, sound) for siren in sirens if (sound := sound_of(siren)) and self._is_near(siren, sound)
        ]
        self.silent = [siren for siren, _sound in near if situation.silences(siren)]
        self.devices = [self._sound(siren, sound) for siren, sound in near if not situation.silences(siren)]
        self.tallies = self._homes.tallies()

    @cached_property
    def gap(self) -> Mask:
        return np.asarray(self.grid.inside & (self.levels == 0))

    @cached_property
    def covered_share(self) -> float:
        """To four places, and 1 only if no cell is left out."""
        missed = self.grid.km2(self.gap) / self.grid.km2(self.grid.inside)
        return min(round(1 - missed, 4), 0.9999 if missed else 1.0)

    @property
    def people(self) -> int:
        return round(sum(tally.people for tally in self.tallies.values()))

    @property
    def people_left_out(self) -> int:
        return round(sum(tally.people_left_out for tally in self.tallies.values()))

    def _is_near(self, siren: Siren, sound: Sound) -> bool:
        west, south, east, north = self._bounds
        margin = max(_NEAR_DEGREES, sound.reach_m(self.surroundings) / 68_000)
        return (
            west - margin < siren.longitude < east + margin
            and south - margin < siren.latitude < north + margin
        )

    @cached_property
    def _bounds(self) -> tuple[float, float, float, float]:
        return self.area.bounds

    def _sound(self, siren: Siren, sound: Sound) -> Device:
        reach = sound.reach_m(self.surroundings)
        window, metres = self.grid.around(siren.latitude, siren.longitude, reach)
        heard = (metres < reach) & self.grid.inside[window]
        levels = self.levels[window]
        levels[heard] = np.maximum(levels[heard], sound.level(metres[heard], self.surroundings))
        stands_in = bool(shapely.intersects_xy(self.area, siren.longitude, siren.latitude))
        serves = stands_in or self.grid.km2(heard, window) > _SERVES * np.pi * (reach / 1000) ** 2
        town, heard_in = self._homes.town_at(siren), self._homes.hear(siren, reach)
        return Device(siren, sound, reach, stands_in or bool(heard.any()), serves, town, heard_in)


class _Homes:
    """The points of all communities that lie in the area, from south to north."""

    def __init__(self, communities: Sequence[Community], area: BaseGeometry) -> None:
        self._communities = communities
        self._kept = [
            np.flatnonzero(shapely.intersects_xy(area, c.longitudes, c.latitudes)) for c in communities
        ]

        def joined(field: str) -> Floats:
            parts = [getattr(one, field)[kept] for one, kept in zip(communities, self._kept, strict=True)]
            return np.concatenate([np.zeros(0), *parts])

        self._order = order = np.argsort(joined("latitudes"))
        self._latitudes, self._longitudes = joined("latitudes")[order], joined("longitudes")[order]
        self._counts = np.array([len(kept) for kept in self._kept], int)
        self._towns = np.repeat(np.arange(len(communities)), self._counts)[order]
        self._hears = np.zeros(len(order), bool)
        self._borders = shapely.STRtree([one.border or shapely.Polygon() for one in communities])
        discs = [
            (c.town.latitude, c.town.longitude, -np.inf if c.border else c.town.radius_m) for c in communities
        ]
        self._discs = np.array(discs).reshape(-1, 3).T

    def hear(self, siren: Siren, reach: float) -> dict[int, float]:
        wide, high = metres_in_a_degree(siren.latitude)
        band = slice(*np.searchsorted(self._latitudes, siren.latitude + np.array([-reach, reach]) / high))
        north, east = (
            (self._latitudes[band] - siren.latitude) * high,
            (self._longitudes[band] - siren.longitude) * wide,
        )
        heard = north * north + east * east < reach * reach
        self._hears[band] |= heard
        towns, counts = np.unique(self._towns[band][heard], return_counts=True)
        return dict(zip(towns.tolist(), (counts / self._counts[towns]).tolist(), strict=True))

    def town_at(self, siren: Siren) -> int | None:
        for holder in self._borders.query(shapely.Point(siren.longitude, siren.latitude), "intersects"):
            return int(holder)
        if not self._communities:
            return None
        (latitudes, longitudes, radii), (wide, high) = self._discs, metres_in_a_degree(siren.latitude)
        metres = np.hypot((latitudes - siren.latitude) * high, (longitudes - siren.longitude) * wide)
        # A town inside a city's disc keeps the sirens of its own.
        holds = (metres < radii).any()
        nearest = int(
            np.where(metres < radii, radii, np.inf).argmin() if holds else (metres - radii).argmin()
        )
        return nearest if metres[nearest] - radii[nearest] < _OUTSKIRTS_M else None

    def tallies(self) -> dict[int, Tally]:
        hears = np.empty_like(self._hears)
        hears[self._order] = self._hears
        tallies, ends = {}, np.cumsum(self._counts)
        for number, (community, kept) in enumerate(zip(self._communities, self._kept, strict=True)):
            if len(kept):
                left_out = kept[~hears[ends[number] - len(kept) : ends[number]]]
                inside, missed = (
                    float(community.weights[some].sum() / community.weights.sum())
                    for some in (kept, left_out)
                )
                people = community.town.population
                tallies[number] = Tally(
                    community, inside, people * inside, people * missed, len(kept), left_out
                )
        return tallies
