from collections.abc import Iterable

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from kopis.centre.cap import towns
from kopis.centre.cap.models import Hazard, Message, Publication
from kopis.centre.core.models import JournalEntry, User
from kopis.centre.core.subjects import key_of, subject_of
from kopis.centre.warning import bulk
from kopis.centre.warning.models import IN_FORCE_FOR, PublicWarning

TOWN_ACKNOWLEDGED, TOWN_DRAFTED = "cap.town_acknowledged", "cap.town_drafted"


def hazards(user: User, **wanted: object) -> QuerySet[Hazard]:
    """Those of the user's regions and towns, newest first. Only the `wanted` ones have to be placed."""
    matching = Hazard.objects.filter(**wanted)
    visible = matching.within(user)
    if towns.codes_of(user) and matching.exists():
        own = towns.towns_of(user)
        near = matching.filter(region__in={town.region for town in own}).only("region", "orps", "area")
        keys = [hazard.pk for hazard in near if any(town.is_warned_by(hazard) for town in own)]
        visible = matching.filter(Q(pk__in=visible.values("pk")) | Q(pk__in=bulk.among(keys)))
    return visible.select_related("message", "acknowledged_by").defer("message__packed").order_by("-id")


def in_force(user: User) -> list[Hazard]:
    """What needs acknowledging first, then the gravest, then the soonest."""
    found = as_seen_by(user, hazards(user, ended_at=None))
    return sorted(found, key=lambda one: (bool(one.acknowledged_at), not one.is_actual, -one.rank, one.onset))


def is_only_for_towns(hazard: Hazard, user: User) -> bool:
    """Whether the user does not answer for the hazard's region."""
    return not all(map(user.reaches, hazard.territory))


def as_seen_by(user: User, found: Iterable[Hazard]) -> list[Hazard]:
    """For showing, never for saving: a town gets its own acknowledgement and draft in place of the region's.

    A hazard's row holds the region's. Those of towns are entries of the journal.
    """
    found = list(found)
    local = {hazard.pk: hazard for hazard in found if is_only_for_towns(hazard, user)}
    for hazard in local.values():
        hazard.acknowledged_at = hazard.acknowledged_by = hazard.draft = None
    entries = JournalEntry.objects.filter(
        subject__in=[subject_of(hazard) for hazard in local.values()],
        kind__in=[TOWN_ACKNOWLEDGED, TOWN_DRAFTED],
    )
    for entry in entries.order_by("id"):
        hazard = local[key_of(entry.subject)]
        if entry.kind == TOWN_DRAFTED and entry.actor == user.username:
            hazard.draft = PublicWarning.objects.filter(pk=entry.values["draft"]).first()
        elif entry.kind == TOWN_ACKNOWLEDGED and set(towns.codes_of(user)) <= set(entry.values["towns"]):
            hazard.acknowledged_at = entry.at
            hazard.acknowledged_by = User.objects.filter(username=entry.actor).first()
    return found


def received_for(user: User) -> QuerySet[Message]:
    """Those with a hazard in the user's territory. One that warns of nothing is for its bringer's regions."""
    if not user.territory:
        return Message.objects.all()
    is_brought_here = Q(pk__in=[])
    for region in user.regions:
        is_brought_here |= Q(regions__icontains=region)
    own = Hazard.objects.within(user) | hazards(user, ended_at=None)
    has_own, has_any = (Exists(some.filter(message=OuterRef("pk"))) for some in (own, Hazard.objects.all()))
    return Message.objects.filter(has_own | (is_brought_here & ~has_any))


def published() -> QuerySet[Publication]:
    """Newest first."""
    return Publication.objects.exclude(body="").order_by("-id")


def in_feed() -> QuerySet[Publication]:
    """A message stays until well after it has expired, so that a late reader still gets the Cancel."""
    return published().filter(sent__gt=timezone.now() - 4 * IN_FORCE_FOR).defer("body")
