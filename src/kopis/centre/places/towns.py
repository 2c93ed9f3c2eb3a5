"""One list of towns, made of the best that borders, addresses, population and the gazetteer say of each."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from kopis.centre.places import revision
from kopis.centre.places.atlas import WHOLE_COUNTRY, Atlas, atlas
from kopis.centre.places.houses import Houses, Street, houses_of
from kopis.centre.places.models import Area, Directory, Municipality
from kopis.geo.residents import Source, Town, known_towns

_PEOPLE_AN_ADDRESS = 3  # the country has 3.6, and villages fewer
_NAMESAKE_DEGREES = 0.1


class Book(NamedTuple):
    """A municipality's addresses. The first of the `streets` is the municipality as a whole."""

    name: str
    houses_count: int
    key: int
    stored_at: datetime
    streets: list[Street]

    @property
    def houses(self) -> Houses:
        return houses_of(self.key, self.stored_at)


@dataclass(frozen=True, slots=True)
class Towns:
    """A place of the gazetteer that lies in a known municipality has no people of its own here."""

    towns: list[Town]
    books: dict[str, Book]


@revision.kept
def towns() -> Towns:
    known, books = atlas(), _books()
    stated = {one.code: one for one in Municipality.objects.all()}
    places: dict[str, list[Town]] = defaultdict(list)
    for place in known_towns():
        places[place.name].append(place)
    codes = sorted(known.municipalities.keys() | books.keys() | stated.keys())
    merged = (_merged(code, known, stated.get(code), books.get(code), places) for code in codes)
    municipalities = [town for town in merged if town]
    is_whole = len(municipalities) >= WHOLE_COUNTRY[Area.Kind.MUNICIPALITY]
    borders = known.layers[Area.Kind.MUNICIPALITY]
    others = [
        replace(place, population=0) if is_whole or borders.at(place.latitude, place.longitude) else place
        for namesakes in places.values()
        for place in namesakes
    ]
    return Towns(municipalities + others, books)


def _books() -> dict[str, Book]:
    fields = ("municipality", "name", "count", "addresses", "addresses__stored_at", "addresses__streets")
    return {
        code: Book(name, count, key, stored_at, list(map(_street, streets)))
        for code, name, count, key, stored_at, streets in Directory.objects.values_list(*fields).iterator(200)
    }


def _street(stored: list[Any]) -> Street:
    """With tuples for lists: the garbage collector need not walk those, and a country has 100,000 streets."""
    return Street._make(tuple(value) if isinstance(value, list) else value for value in stored)


def _merged(
    code: str, known: Atlas, stated: Municipality | None, book: Book | None, places: dict[str, list[Town]]
) -> Town | None:
    """It takes its namesake out of `places`. `None` if nothing tells where it is."""
    area = known.municipalities.get(code)
    name = next(
        source.name for source in (area, book, stated) if source and (source.name or source is stated)
    )
    centres = [
        (source.latitude, source.longitude)
        for source in (stated, book.streets[0] if book and book.streets else None, area)
        if source and source.latitude and source.longitude
    ]
    if not centres or not name:
        return None
    latitude, longitude = centres[0]

    def gap(place: Town) -> float:
        return abs(place.latitude - latitude) + abs(place.longitude - longitude)

    namesake = min((place for place in places[name] if gap(place) < _NAMESAKE_DEGREES), key=gap, default=None)
    if namesake:
        places[name].remove(namesake)
        latitude, longitude = namesake.latitude, namesake.longitude
    counts = [
        (stated.population if stated else None, Source.IMPORTED),
        (area.population if area else None, Source.IMPORTED),
        (namesake.population or None if namesake else None, Source.GAZETTEER),
        (book.houses_count * _PEOPLE_AN_ADDRESS if book else None, Source.ADDRESSES),
    ]
    population, source = next(((n, source) for n, source in counts if n is not None), (0, Source.UNKNOWN))
    district = (area.district if area else "") or (stated.district if stated else "")
    district = district or known.district_of(latitude, longitude, code)
    return Town(name, latitude, longitude, population, source, code, district)
