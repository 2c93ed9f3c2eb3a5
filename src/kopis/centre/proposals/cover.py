"""Where a call-out leaves no free unit within the usual time."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from kopis.centre.places.atlas import atlas
from kopis.centre.places.queries import locate
from kopis.centre.proposals import fleet
from kopis.centre.proposals.fleet import Candidate, Home
from kopis.centre.proposals.parameters import COVER_MINUTES
from kopis.centre.units.models import Unit
from kopis.centre.units.parameters import REACH_MINUTES
from kopis.geo.distance import kilometres

_ROUTED = 8
_SURELY_KMH = 20  # as the crow flies; the roads need not be asked about one that would make it so slowly


class Gap(NamedTuple):
    district: str
    town: str
    minutes: int

    def __str__(self) -> str:
        words = _("District {district}: no free unit is within {minutes} min of {town}.")
        return words.format(**self._asdict())


def gaps(leaving: Collection[int], vehicles: Sequence[Candidate]) -> list[Gap]:
    """At the bases that the `leaving` vehicles empty."""
    free = [one for one in vehicles if one.is_free and one.is_general and one.id not in leaving]
    emptied = {one.unit for one in vehicles if one.id in leaving and one.is_general and not one.is_out}
    emptied -= {one.unit for one in free}
    helpers = [one for one in free if one.unit.category in REACH_MINUTES]
    return list(dict.fromkeys(filter(None, (_gap_at(unit, helpers) for unit in sorted(emptied)))))


def gaps_after(sent: Collection[int]) -> list[Gap]:
    bases = Unit.objects.filter(vehicles__in=sent).values_list("latitude", "longitude")
    return gaps(sent, fleet.read(Q(Q(pk__in=sent), *map(fleet.around, bases), _connector=Q.OR)))


def _gap_at(unit: Home, helpers: Sequence[Candidate]) -> Gap | None:
    minutes, near = COVER_MINUTES.get(unit.region), fleet.by_air(helpers, unit.position)
    near = near[:_ROUTED] + [one for one in near[_ROUTED:] if one.unit.kind == Unit.Kind.PROFESSIONAL][:2]
    slowly = (
        one.turnout_seconds + 3600 * kilometres(*one.start, *unit.position) / _SURELY_KMH for one in near
    )
    if any(seconds <= 60 * minutes for seconds in slowly):
        return None
    trips = fleet.trips_of(near, unit.position)
    if any(one.turnout_seconds + trips[one.start].seconds <= 60 * minutes for one in near):
        return None
    if not (location := locate(*unit.position)):
        return None
    return Gap(atlas().name_of(location.district), location.place.partition(" (")[0], minutes)
