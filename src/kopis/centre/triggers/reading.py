"""What a rule makes of a message."""

from dataclasses import replace

from django.utils.translation import gettext as _

from kopis.centre.incidents.actions import LONGEST_DESCRIPTION, LONGEST_UNIT_WORDS, Details
from kopis.centre.incidents.models import IncidentType
from kopis.centre.places.home import home
from kopis.centre.places.queries import locate, named
from kopis.centre.places.search import search
from kopis.centre.places.search.index import Found
from kopis.centre.triggers.models import Trigger
from kopis.centre.units.queries import spelling
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded
from kopis.geo.shapes import disc
from kopis.protocols.patterns import Pattern

_NEAR_METRES = 30_000
_OF_A_PANEL = "fire-detector"
_LONGEST = 200


def allows(trigger: Trigger, sender: str) -> bool:
    own = folded(sender)
    return any(
        own == one or (one.startswith("@") and own.endswith(one)) for one in map(folded, trigger.senders)
    )


def details_of(trigger: Trigger, text: str) -> Details | None:
    """`None` unless the pattern fits. The place is told as it was written, even if the map has a guess."""
    if (fields := Pattern.read(trigger.pattern).match(text)) is None:
        return None
    kind = _type_in(fields.get("type", "")) or trigger.type
    place, address = fields.get("place", ""), fields.get("address", "")
    written = ", ".join(filter(None, [address, place]))
    details = Details(
        type=kind and (kind.parent or kind),
        subtype=kind if kind and kind.parent else None,
        description=text[:LONGEST_DESCRIPTION],
        place=place[:_LONGEST],
        address=(address or ("" if place else trigger.place))[:_LONGEST],
        unit_words=(fields.get("description") or " ".join(text.split()))[:LONGEST_UNIT_WORDS],
        needs_fire=True,
    )
    stated = next(iter(search(fields["position"], limit=1)), None) if "position" in fields else None
    if not (found := stated or _find(written or trigger.place, trigger)):
        return details
    town = spelling(found.place.partition(" (")[0])
    if place and not stated and town not in spelling(written):
        return details
    address = "" if spelling(details.address) == town else details.address
    if address and not (stated or found.address):
        address = _("{address} (the position is only the town's)").format(address=address[: _LONGEST - 40])
    return replace(
        details,
        place=found.place if not place or spelling(place) in spelling(found.place) else details.place,
        address=address,
        latitude=found.latitude,
        longitude=found.longitude,
    )


def of_a_panel(trigger: Trigger, text: str) -> Details | None:
    """Unless its rule says otherwise, it is a detector's alarm where the unit or the centre is."""
    if not (details := details_of(trigger, text)):
        return None
    if not details.type and (kind := IncidentType.objects.filter(code=_OF_A_PANEL, is_active=True).first()):
        details = replace(details, type=kind.parent or kind, subtype=kind if kind.parent else None)
    own = trigger.unit or home()
    if details.latitude is None and own and (location := locate(own.latitude, own.longitude)):
        details = replace(details, place=location.place, latitude=own.latitude, longitude=own.longitude)
    return details


def _find(words: str, trigger: Trigger) -> Found | None:
    """Many villages share a name, and most small ones are not on the map. A namesake afar is no guess."""
    own = trigger.unit or home()
    near = disc(own.latitude, own.longitude, _NEAR_METRES) if own else None
    if not (words and (found := next(iter(search(words, within=near, limit=1)), None))):
        return None
    if own:
        metres = 1000 * kilometres(own.latitude, own.longitude, found.latitude, found.longitude)
        return found if metres <= _NEAR_METRES else None
    return found if len(set(map(str, named(found.place.partition(" (")[0], [])))) <= 1 else None


def _type_in(words: str) -> IncidentType | None:
    """A subtype that is named with its type, or else the type with the longest name that the words hold."""
    said, kinds = spelling(words), list(IncidentType.objects.filter(is_active=True).select_related("parent"))

    def length(kind: IncidentType | None) -> int:
        names = map(spelling, (kind.name_cs, kind.name_en) if kind else ())
        return max((len(name) for name in names if name in said), default=0)

    return max(
        filter(length, kinds),
        key=lambda kind: (length(kind) + length(kind.parent), not kind.parent),
        default=None,
    )
