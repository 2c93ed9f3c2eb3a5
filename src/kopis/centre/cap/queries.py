from django.db.models import QuerySet
from django.utils import timezone

from kopis.centre.cap.models import Hazard, Publication
from kopis.centre.core.models import User
from kopis.centre.warning.queries import IN_FORCE_FOR


def hazards(user: User) -> QuerySet[Hazard]:
    """Newest first."""
    visible = Hazard.objects.within(user).select_related("message", "acknowledged_by")
    return visible.defer("message__packed").order_by("-id")


def in_force(user: User) -> list[Hazard]:
    """What needs acknowledging first, then the gravest, then the soonest."""
    found = hazards(user).filter(ended_at=None)
    return sorted(found, key=lambda one: (bool(one.acknowledged_at), not one.is_actual, -one.rank, one.onset))


def published() -> QuerySet[Publication]:
    """Newest first."""
    return Publication.objects.exclude(body="").order_by("-id")


def in_feed() -> QuerySet[Publication]:
    """A message stays until well after it has expired, so that a late reader still gets the Cancel."""
    return published().filter(sent__gt=timezone.now() - 4 * IN_FORCE_FOR).defer("body")
