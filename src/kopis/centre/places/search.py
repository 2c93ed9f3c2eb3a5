"""Finding a place, a street or an address by what a caller says of it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kopis.centre.places import revision
from kopis.centre.places.atlas import atlas
from kopis.centre.places.houses import MILLIONTHS, Rows, Street, located, middle_of
from kopis.centre.places.towns import Book, towns
from kopis.geo.gazetteer import folded, settlements
from kopis.geo.names import NameIndex, words_of
from kopis.geo.residents import Town

_LONGEST_TEXT, _MOST_WORDS = 200, 12
_POSTCODE = re.compile(r"(?<![\d/])[1-7]\d\d ?\d\d(?![\d/])")
_NUMBER = re.compile(
    r"(?:\b(?P<kind>c\.? ?(?:p|ev?|or?)|ev(?:\.? ?c)?|cislo(?: popisne)?|c)\.? ?)?"
    r"(?<![\d/])(?P<first>\d{1,4})(?: ?/ ?(?P<second>\d{0,4}))?(?P<letter>[a-z](?![a-z.]))?(?!\d)"
)

# Costs, on the scale of `geo.names`, where a typo is 1.
_ELSEWHERE = 0.5
_BY_FIELD = {"": 0, "quarter": 0.15, "part": 0.15, "street": 0.25}
_TENFOLD_SMALLER = 0.04
_A_HOUSE = 0.1
_ANY_HOUSE_OF_A_TOWN = 0.3
_NO_SUCH_HOUSE = 0.8
_MUCH_WORSE = 1.3
_STREETS_OPENED = 40


@dataclass(frozen=True, slots=True)
class Found:
    place: str
    address: str
    latitude: float
    longitude: float


class _Entry(NamedTuple):
    town: Town
    book: Book | None
    street: Street


class _Number(NamedTuple):
    """A house has a number in its part of town, and may have another in its street: 113/5a."""

    kind: str
    first: int
    second: int
    letter: str

    def among(self, rows: Rows) -> Rows:
        """The likelier first: a house before a cottage, and a street's number before the other."""
        own, in_street = rows["number"], rows["street_number"]
        if self.second:
            fits = ((own == self.first) & (in_street == self.second)) | (
                (own == self.second) & (in_street == self.first)
            )
        elif "e" in self.kind and "popisne" not in self.kind:
            fits = (own == self.first) & rows["is_cottage"]
        elif "p" in self.kind:
            fits = (own == self.first) & ~rows["is_cottage"]
        else:
            fits = (in_street == self.first) | (own == self.first)
        rows = rows[fits & (self.first > 0)]
        if self.letter:
            rows = rows[rows["letter"] == ord(self.letter)]
        order = np.lexsort((rows["letter"], rows["street_number"] != self.first, rows["is_cottage"]))
        return np.asarray(rows[order])


class _Index:
    def __init__(self) -> None:
        known, self.atlas = towns(), atlas()
        self.entries = entries = [
            entry for town in known.towns for entry in _entries_of(town, known.books.get(town.code))
        ]
        self.names = NameIndex(
            [street.name or town.name for town, _book, street in entries],
            [
                (*street.context, town.name if street.name else "", self.atlas.name_of(town.district))
                for town, _book, street in entries
            ],
        )
        self.bounds = np.array([entry.street.bounds for entry in entries]).T
        self.regions = np.array([entry.town.district[:5] for entry in entries], "S5")
        # A city's quarters count their people in the city, but are still ranked by them.
        listed = {(place.name, place.district): place.population for place in settlements()}
        sizes = [town.population or listed.get((town.name, town.district), 0) for town, _, _ in entries]
        self.costs = np.array([_BY_FIELD[entry.street.field] for entry in entries], float)
        self.costs -= _TENFOLD_SMALLER * np.log10(np.array(sizes) + 1)


@revision.kept
def index() -> _Index:
    return _Index()


def search(
    text: str, *, regions: Sequence[str] = (), within: BaseGeometry | None = None, limit: int = 10
) -> list[Found]:
    """The best first. `regions` are preferred; `within`, in WGS 84, leaves out all that is outside."""
    known = index()
    handicaps = known.costs + _ELSEWHERE * ~np.isin(known.regions, np.array(regions, "S5"))
    if within is not None:
        (west, south, east, north), edges = within.bounds, known.bounds
        touches = (edges[0] <= east) & (edges[1] <= north) & (edges[2] >= west) & (edges[3] >= south)
        handicaps[~touches] = np.inf
    best: dict[Found, float] = {}
    for words, number in _readings(text):
        costs = known.names.costs(words) + handicaps
        fitting = np.flatnonzero(np.isfinite(costs))
        for at in fitting[np.argsort(costs[fitting], kind="stable")[: max(_STREETS_OPENED, 2 * limit)]]:
            if sum(cost <= costs[at] for cost in best.values()) >= limit:
                break
            for extra, found in _results(known, known.entries[at], number, within, limit):
                best[found] = min(best.get(found, np.inf), costs[at] + extra)
    ranked = sorted(best, key=best.__getitem__)[:limit]
    return [found for found in ranked if best[found] - best[ranked[0]] <= _MUCH_WORSE]


def _entries_of(town: Town, book: Book | None) -> Iterator[_Entry]:
    streets = book.streets if book else []
    bounds = streets[0].bounds if streets else (town.longitude, town.latitude) * 2
    yield _Entry(town, book, Street("", "", (), 0, town.latitude, town.longitude, bounds))
    for street in streets[1:]:
        if street.name != town.name or street.field == "street":
            yield _Entry(town, book, street)


def _readings(text: str) -> Iterator[tuple[list[str], _Number | None]]:
    """A number may be a house's, or belong to a name: `28. října 5, Praha 1`."""
    text = _POSTCODE.sub(" ", folded(text[:_LONGEST_TEXT]))
    yield words_of(text)[:_MOST_WORDS], None
    for found in list(_NUMBER.finditer(text))[:3]:
        number = _Number(
            found["kind"] or "", int(found["first"]), int(found["second"] or 0), found["letter"] or ""
        )
        yield words_of(f"{text[: found.start()]} {text[found.end() :]}")[:_MOST_WORDS], number


def _results(
    known: _Index, entry: _Entry, number: _Number | None, within: BaseGeometry | None, limit: int
) -> Iterator[tuple[float, Found]]:
    """The houses with this number; else the street itself, or as much of it as is `within`."""
    town, book, street = entry
    place = known.atlas.spelt(town.name, town.district)
    position = street.latitude, street.longitude
    if number and book:
        houses = book.houses
        rows = number.among(houses.having(street.field, street.name))
        rows = rows if within is None else _inside(rows, within)
        is_vague = not street.field and len(rows) > 1
        if is_vague:  # "Náchod 12" is first of all the house in the part that has the town's name
            own = [houses.labels[label].part == town.name for label in rows["label"]]
            rows = rows[np.argsort(np.logical_not(own), kind="stable")]
        for house in rows[:limit]:
            exact = (int(house["latitude"]) / MILLIONTHS, int(house["longitude"]) / MILLIONTHS)
            found = Found(place, houses.spelt(house, town.name), *(exact if house["latitude"] else position))
            yield _A_HOUSE + _ANY_HOUSE_OF_A_TOWN * is_vague, found
        if len(rows):
            return
    if within is not None and not shapely.intersects_xy(within, position[1], position[0]):
        if not book or not len(rows := _inside(book.houses.having(street.field, street.name), within)):
            return
        position = middle_of(rows)
    yield _NO_SUCH_HOUSE if number else 0, Found(place, street.name, *position)


def _inside(rows: Rows, area: BaseGeometry) -> Rows:
    west, south, east, north = (edge * MILLIONTHS for edge in area.bounds)
    x, y = (rows := located(rows))["longitude"], rows["latitude"]
    rows = rows[(x >= west) & (x <= east) & (y >= south) & (y <= north)]
    return rows.compress(
        shapely.intersects_xy(area, rows["longitude"] / MILLIONTHS, rows["latitude"] / MILLIONTHS)
    )
