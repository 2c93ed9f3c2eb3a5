from collections import Counter
from datetime import timedelta

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from kopis.centre.core.actors import Actor
from kopis.centre.core.models import User
from kopis.centre.core.territory import Spot
from kopis.centre.runtime.models import Node
from kopis.centre.warning import levels
from kopis.centre.warning.models import (
    IN_FORCE_FOR,
    Delivery,
    Job,
    Master,
    PublicWarning,
    Purpose,
    Task,
)
from kopis.geo.sirens import Siren

_State = PublicWarning.State


def sirens(user: Actor, region: str = "") -> list[Siren]:
    """The devices as the acoustic model takes them. `key` is a device's id."""
    devices = levels.devices_of(user).order_by("pk")
    return [device.siren for device in (devices.filter(region=region) if region else devices)]


def masters() -> QuerySet[Master]:
    """Those of a node that has left are listed only while no other node serves their layer."""
    is_present = Q(node__in=Node.objects.values("name"))
    others = Master.objects.filter(is_present, region=OuterRef("region"), layer=OuterRef("layer"))
    return Master.objects.filter(is_present | ~Exists(others)).order_by("layer", "id")


def visible_to(user: User) -> QuerySet[PublicWarning]:
    """The orders that concern the user's devices or pagers, newest first."""
    warnings = PublicWarning.objects.order_by("-id")
    if not levels.is_limited(user):
        return warnings
    theirs = Delivery.objects.filter(warning=OuterRef("pk"), device__in=levels.devices_of(user).values("pk"))
    without_devices = PublicWarning.objects.within(user).filter(sirens=0).values("pk")
    return warnings.filter(Q(author=user) | Q(pk__in=without_devices) | Q(Exists(theirs)))


def deliveries_of(warning: PublicWarning, user: User) -> QuerySet[Delivery]:
    deliveries = warning.deliveries.all()
    return (
        deliveries.filter(device__in=levels.devices_of(user).values("pk"))
        if levels.is_limited(user)
        else deliveries
    )


def jobs_of(user: User) -> QuerySet[Job]:
    return (Job.objects.within(user) | Job.objects.filter(author=user)).order_by("-id")


def tally(rows: QuerySet[Delivery] | QuerySet[Task]) -> Counter[str]:
    return Counter(dict(rows.values_list("state").annotate(count=Count("id")).order_by()))


def counts(deliveries: QuerySet[Delivery]) -> list[tuple[Delivery.State, int]]:
    """The gravest state first."""
    by_state = tally(deliveries)
    return [(state, by_state[state]) for state in Delivery.State if by_state[state]]


def with_parts(warning: PublicWarning) -> QuerySet[PublicWarning]:
    return PublicWarning.objects.filter(Q(pk=warning.pk) | Q(part_of=warning))


def spoken_part(warning: PublicWarning) -> PublicWarning | None:
    return next((each for each in (warning, *warning.parts.all()) if each.is_spoken), None)


def failures(warning: PublicWarning) -> QuerySet[Delivery]:
    """Its own and its parts', where it is still wanted."""
    is_wanted = Q(stopped_by=None) | Q(reason=Delivery.Reason.INTERRUPTED)
    return Delivery.objects.filter(
        is_wanted, warning__in=with_parts(warning), state__in=Delivery.FAILURES, ended_at=None
    )


def sounding() -> QuerySet[PublicWarning]:
    """The orders that some device may be carrying out, or is yet to get."""
    now = timezone.now()
    is_busy = Exists(Delivery.objects.filter(warning=OuterRef("pk"), busy_until__gt=now, stopped_by=None))
    is_heard = Q(sounds_until__gt=now) & (Q(state=_State.NOT_STOPPED) | Q(is_busy))
    return PublicWarning.objects.filter(
        Q(state__in=[_State.SENDING, _State.STOPPING]) | Q(speaks_until__isnull=False) | is_heard,
        released_at__gt=now - IN_FORCE_FOR,
    ).exclude(purpose__in=[Purpose.STOP, Purpose.SILENT_TEST, Purpose.PAGE])


class Current:
    """What needs a person: drafts, approvals, orders that may be sounding, and warnings not yet ended.

    One reading serves every console, since a change of a warning reaches them all.
    """

    def __init__(self) -> None:
        self._keys = _current_keys()
        self._warnings = list(PublicWarning.objects.filter(pk__in=self._keys).order_by("-id"))
        self._seated = levels.seated_locally() if self._keys else set()
        reached = Delivery.objects.filter(warning__in=self._keys).values_list("warning", "device__region")
        self._reached = list(reached.order_by().distinct())

    def of(self, user: User) -> list[PublicWarning]:
        """Those that are `visible_to` the user. Only one who answers for less than a region needs a query."""
        if self._keys and (user.pk in self._seated or len(user.regions) < len(user.territory)):
            return list(visible_to(user).filter(pk__in=self._keys))
        if not user.territory:
            return self._warnings
        theirs = {key for key, region in self._reached if user.reaches(Spot(region, ""))}
        return [
            one
            for one in self._warnings
            if one.pk in theirs
            or one.author_id == user.pk
            or (not one.sirens and all(map(user.reaches, one.territory)))
        ]


def _current_keys() -> set[int]:
    since = timezone.now() - IN_FORCE_FOR
    if not PublicWarning.objects.filter(Q(created_at__gt=since) | Q(released_at__gt=since)).exists():
        return set()  # every page asks, and the rest takes long to put into SQL
    is_open = Q(state__in=[_State.DRAFT, _State.AWAITING_APPROVAL], created_at__gt=since)
    keys = set(PublicWarning.objects.filter(is_open | _in_force(), part_of=None).values_list("pk", flat=True))
    heard = sounding().exclude(purpose=Purpose.VOICE, author=None)  # not the closing gong
    keys.update(main or key for key, main in heard.values_list("pk", "part_of"))
    return keys


def is_warning_in_force(region: str) -> bool:
    """One that was stopped counts for a while too: a test right after it would be taken for real."""
    just_stopped = Q(purpose=Purpose.WARNING, released_at__gt=timezone.now() - timedelta(minutes=30))
    awaited = Q(purpose=Purpose.WARNING, state=_State.AWAITING_APPROVAL)
    warnings = PublicWarning.objects.filter(
        _in_force() | just_stopped | awaited | Q(speaks_until__isnull=False)
    )
    return any(region in regions for regions in warnings.values_list("regions", flat=True))


def _in_force() -> Q:
    since = timezone.now() - IN_FORCE_FOR
    is_out = Q(released_at__gt=since) & ~Q(state__in=PublicWarning.UNDER_STOP)
    return is_out & Q(purpose=Purpose.WARNING, part_of=None, ended_at=None)
