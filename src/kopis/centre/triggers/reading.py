"""What a rule makes of a message."""

from dataclasses import replace

from kopis.centre.incidents.actions import LONGEST_DESCRIPTION, LONGEST_UNIT_WORDS, Details
from kopis.centre.incidents.models import IncidentType
from kopis.centre.places.home import home
from kopis.centre.places.search import search
from kopis.centre.places.search.index import Found
from kopis.centre.triggers.models import Trigger
from kopis.centre.units.queries import spelling
from kopis.geo.gazetteer import folded
from kopis.geo.shapes import disc
from kopis.protocols.patterns import Pattern

_NEAR_METRES = 20_000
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
    wanted = [fields.get("position", ""), written or trigger.place]
    found = next(filter(None, (_find(words, trigger) for words in wanted if words)), None)
    is_another_town = (
        found
        and place
        and "position" not in fields
        and spelling(found.place.partition(" (")[0]) not in spelling(written)
    )
    if not found or is_another_town:
        return details
    return replace(
        details,
        place=found.place if not place or spelling(place) in spelling(found.place) else details.place,
        latitude=found.latitude,
        longitude=found.longitude,
    )


def _find(words: str, trigger: Trigger) -> Found | None:
    """Near the unit first: many villages share a name."""
    own = trigger.unit or home()
    near = search(words, within=disc(own.latitude, own.longitude, _NEAR_METRES), limit=1) if own else []
    return next(iter(near or search(words, regions=[own.region] if own else (), limit=1)), None)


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
