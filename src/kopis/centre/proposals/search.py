"""Finding a vehicle by what a commander asks for: `AZ`, `CAS Telč`, `PJI 121`."""

import re

from django.db.models import Q

from kopis.centre.core.models import User
from kopis.centre.proposals import fleet
from kopis.centre.proposals.fleet import Candidate
from kopis.centre.proposals.proposal import Offer
from kopis.centre.units import vehicle_types
from kopis.centre.units.models import Status, Unit
from kopis.geo.gazetteer import folded
from kopis.geo.maps.mercator import Position

_ROUTED = 20
_TYPES_IN_WORDS = {
    **dict.fromkeys(("zebrik", "ladder"), "az"),
    **dict.fromkeys(("plosina", "platform"), "ap"),
    **dict.fromkeys(("cisterna", "pumper"), "cas"),
}
_SPARE_WORDS = {"the", "nearest", "nejblizsi"}


def search(text: str, position: Position | None, user: User, most: int) -> list[Offer]:
    """The first to arrive first, busy ones too; those out of service last. Without words, all usual ones."""
    vehicles = fleet.read(Q(unit__in=Unit.objects.within(user)))
    types = {*vehicle_types.TYPES, *(one.type for one in vehicles)}
    words = [_TYPES_IN_WORDS.get(word, word) for word in _words_of(text) if word not in _SPARE_WORDS]
    found = [one for one in vehicles if (_fits(one, words, types) if words else one.is_general)]
    if not position:
        return [Offer(one, None) for one in sorted(found, key=lambda one: one.unit.name)[:most]]
    found = fleet.by_air(found, position)
    nearest_free = [one for one in found if one.is_free][:_ROUTED]
    found = list(dict.fromkeys([*found[:_ROUTED], *nearest_free]))
    trips = fleet.trips_of(found, position)
    offers = [Offer(one, trips[one.start]) for one in found]
    offers.sort(
        key=lambda offer: (offer.vehicle.status == Status.UNAVAILABLE, offer.seconds, offer.vehicle.id)
    )
    # In a storm the nearest are all busy, and the first free one must still be seen.
    first_free = next((offer for offer in offers if offer.vehicle.is_free), None)
    return [*offers[: most - 1], first_free] if first_free and first_free in offers[most:] else offers[:most]


def _fits(vehicle: Candidate, words: list[str], types: set[str]) -> bool:
    """A type counts only as that, so `AZ` finds no unit of Lazy. Any other word may be a beginning."""
    own = _words_of(f"{vehicle.unit.name} {vehicle.name} {vehicle.call_sign}")
    return all(
        word.upper() == vehicle.type if word.upper() in types else any(one.startswith(word) for one in own)
        for word in words
    )


def _words_of(text: str) -> list[str]:
    return re.findall(r"[a-z]+|[0-9]+", folded(text))
