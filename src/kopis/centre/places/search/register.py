"""Towns, and the streets and houses of RÚIAN."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kopis.centre.places.atlas import atlas
from kopis.centre.places.houses import HOUSE, MILLIONTHS, Rows, Street, located, middle_of
from kopis.centre.places.models import Directory
from kopis.centre.places.search import index
from kopis.centre.places.search.index import Found, Index
from kopis.centre.places.search.wish import Wish
from kopis.centre.places.towns import Book, towns
from kopis.geo.gazetteer import settlements
from kopis.geo.names import NameIndex, words_of
from kopis.geo.residents import Town

_BY_FIELD = {"": 0, "quarter": index.A_PART, "part": index.A_PART, "street": index.A_STREET}


class _Entry(NamedTuple):
    town: Town
    book: Book | None
    street: Street


class RegisterIndex(Index):
    def __init__(self) -> None:
        known, self._atlas = towns(), atlas()
        self._entries = entries = [
            entry for town in known.towns for entry in _entries_of(town, known.books.get(town.code))
        ]
        self.names = NameIndex(
            [street.name or town.name for town, _book, street in entries],
            [
                (*street.context, town.name if street.name else "", self._atlas.name_of(town.district))
                for town, _book, street in entries
            ],
        )
        self.bounds = np.array([entry.street.bounds for entry in entries])
        self.towns = np.array([int(entry.town.code or 0) for entry in entries])
        self.postcodes = _postcodes()
        self.town_words = {word for town in known.towns for word in words_of(town.name)[:1]}
        self.with_houses = {self._atlas.spelt(town.name, town.district) for town, book, _ in entries if book}
        # A city's quarters count their people in the city, but are still ranked by them.
        listed = {(place.name, place.district): place.population for place in settlements()}
        self.rank(
            (_BY_FIELD[entry.street.field] for entry in entries),
            (entry.town.district[:5] for entry in entries),
            (town.population or listed.get((town.name, town.district), 0) for town, _, _ in entries),
        )

    def results(self, entry: int, wish: Wish, *, has_spare_words: bool) -> Iterator[tuple[float, Found]]:
        """The houses with the number; else the street itself, or as much of it as is `within`."""
        (town, book, street), within = self._entries[entry], wish.within
        place = self._atlas.spelt(town.name, town.district)
        position = street.latitude, street.longitude
        if wish.number and book:
            houses = book.houses
            rows = wish.number.among(houses.having(street.field, street.name))
            rows = rows if within is None else _inside(rows, within)
            if has_spare_words and street.field != "street":  # they may name a street that is not there
                rows = rows[np.array([not houses.labels[label].street for label in rows["label"]], bool)]
            is_vague = not street.field and len(rows) > 1
            if is_vague:  # "Náchod 12" is first of all the house in the part that has the town's name
                own = [houses.labels[label].part == town.name for label in rows["label"]]
                rows = rows[np.argsort(np.logical_not(own), kind="stable")]
            rows = (
                rows[np.argsort(rows["postcode"] != wish.postcode, kind="stable")] if wish.postcode else rows
            )
            for house in rows[: wish.limit]:
                exact = (int(house["latitude"]) / MILLIONTHS, int(house["longitude"]) / MILLIONTHS)
                found = Found(
                    place, houses.spelt(house, town.name), *(exact if house["latitude"] else position)
                )
                yield index.A_HOUSE + index.ANY_HOUSE_OF_A_TOWN * is_vague, found
            if len(rows):
                return
        if within is not None and not shapely.intersects_xy(within, position[1], position[0]):
            if not book or not len(rows := _inside(book.houses.having(street.field, street.name), within)):
                return
            position = middle_of(rows)
        yield index.NO_SUCH_HOUSE if wish.number else 0, Found(place, street.name, *position)


def _entries_of(town: Town, book: Book | None) -> Iterator[_Entry]:
    streets = book.streets if book else []
    bounds = streets[0].bounds if streets else (town.longitude, town.latitude) * 2
    yield _Entry(town, book, Street("", "", (), 0, town.latitude, town.longitude, bounds))
    for street in streets[1:]:
        if street.name != town.name or street.field == "street":
            yield _Entry(town, book, street)


def _postcodes() -> dict[int, list[int]]:
    found = defaultdict(list)
    for code, houses in Directory.objects.values_list("municipality", "addresses__houses").iterator(50):
        for postcode in np.unique(np.frombuffer(houses, HOUSE)["postcode"]).tolist():
            found[postcode].append(int(code))
    found.pop(0, None)
    return dict(found)


def _inside(rows: Rows, area: BaseGeometry) -> Rows:
    west, south, east, north = (edge * MILLIONTHS for edge in area.bounds)
    x, y = (rows := located(rows))["longitude"], rows["latitude"]
    rows = rows[(x >= west) & (x <= east) & (y >= south) & (y <= north)]
    return rows.compress(
        shapely.intersects_xy(area, rows["longitude"] / MILLIONTHS, rows["latitude"] / MILLIONTHS)
    )
