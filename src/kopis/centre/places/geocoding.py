"""Where a written address is, when no person is there to choose. In doubt, nowhere."""

import math
import re

from kopis.centre.places.models import Place
from kopis.centre.places.queries import locate, named
from kopis.centre.places.search import Found, search
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded

_AFTER_POSTCODE = re.compile(r"(?<![\d/])[1-7]\d\d ?\d\d +([^\d,;]+)")
_DIGIT = re.compile(r"\d")
# A village is this many kilometres from its middle to its farthest house, and a town more.
_VILLAGE_KM, _KM_BY_ROOT_OF_PEOPLE = 5, 1 / 75


def geocode(text: str, region: str = "") -> Found | None:
    """The house, if the imported addresses have it; else the middle of its town, with no `address`."""
    towns = [town for town in towns_in(text) if region in ("", town.district.region)]
    words, names = set(re.findall(r"\w+", folded(text))), set(map(spelt, towns))
    houses = {
        found.place: found
        for found in reversed(search(text, regions=[region]) if towns else [])
        if found.place in names and not found.kind and _is_house_among(found.address, words)
    }
    if len(houses) == 1:
        return houses.popitem()[1]
    return Found(spelt(towns[0]), "", towns[0].latitude, towns[0].longitude) if len(towns) == 1 else None


def towns_in(text: str) -> list[Place]:
    """Many a street has a village's name, so what follows a postcode counts first, and a number last."""
    parts = re.split("[,;]", text)
    for candidates in (
        _AFTER_POSTCODE.findall(text),
        [part for part in parts if not _DIGIT.search(part)],
        re.split(r"[,;\d/]+", text),
    ):
        if towns := {spelt(town): town for name in candidates for town in named(name, [])}:
            return list(towns.values())
    return []


def is_in(town: Place, latitude: float, longitude: float) -> bool:
    """Generously: without imported borders, a town's size is only guessed."""
    reach = _VILLAGE_KM + _KM_BY_ROOT_OF_PEOPLE * math.sqrt(town.population)
    if kilometres(latitude, longitude, town.latitude, town.longitude) <= reach:
        return True
    return (location := locate(latitude, longitude)) is not None and location.place == spelt(town)


def spelt(town: Place) -> str:
    return f"{town.name} ({town.district.name})" if town.district.name else town.name


def _is_house_among(address: str, words: set[str]) -> bool:
    """The search forgives a typo, which here would be another street."""
    own = re.findall(r"\w+", folded(address.partition(",")[0]))
    street = {word for word in own if len(word) > 2 and not _DIGIT.search(word)}
    return street <= words and any(_DIGIT.search(word) and word in words for word in own)
