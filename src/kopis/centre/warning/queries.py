from collections import Counter
from collections.abc import Collection
from datetime import timedelta

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from kopis.centre.core.models import Node, User
from kopis.centre.warning import bulk, levels
from kopis.centre.warning.models import (
    Delivery,
    Device,
    Job,
    Master,
    PublicWarning,
    Purpose,
    Task,
    Transmission,
)
from kopis.geo.sirens import Siren

# The longest combination of annex I, and a live input, with time to spare.
_SOUNDS_FOR, _LIVE_FOR = timedelta(minutes=4), timedelta(minutes=11)
IN_FORCE_FOR = timedelta(hours=12)
_State = PublicWarning.State


def sirens(user: User | None = None, region: str = "") -> list[Siren]:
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


def sounding() -> QuerySet[PublicWarning]:
    """The orders that some device may be carrying out, or is yet to get."""
    now = timezone.now()
    lately = Transmission.objects.filter(warning=OuterRef("pk"), sent_at__gt=now - _SOUNDS_FOR)
    is_live = Q(words__contains="live:", released_at__gt=now - _LIVE_FOR, ended_at=None)
    return (
        PublicWarning.objects.filter(released_at__gt=now - IN_FORCE_FOR)
        .filter(Q(state=_State.SENDING) | Q(Exists(lately)) | is_live)
        .exclude(state=_State.STOPPED)
        .exclude(purpose__in=[Purpose.STOP, Purpose.SILENT_TEST, Purpose.PAGE])
    )


def current(user: User) -> QuerySet[PublicWarning]:
    """What needs a person: drafts, approvals, orders that may be sounding, and warnings not yet ended."""
    since = timezone.now() - IN_FORCE_FOR
    if not PublicWarning.objects.filter(Q(created_at__gt=since) | Q(released_at__gt=since)).exists():
        return PublicWarning.objects.none()  # every page asks, and the rest takes long to put into SQL
    is_open = Q(state__in=[_State.DRAFT, _State.AWAITING_APPROVAL], created_at__gt=since)
    is_heard = Q(pk__in=sounding().exclude(purpose=Purpose.VOICE, speaks_until=None).values("pk"))
    keys = PublicWarning.objects.filter(is_open | is_heard | _in_force(), part_of=None).values_list(
        "pk", flat=True
    )
    return visible_to(user).filter(pk__in=list(keys))


def is_warning_in_force(region: str) -> bool:
    """One that was stopped counts for a while too: a test right after it would be taken for real."""
    just_stopped = Q(purpose=Purpose.WARNING, released_at__gt=timezone.now() - timedelta(minutes=30))
    awaited = Q(purpose=Purpose.WARNING, state=_State.AWAITING_APPROVAL)
    warnings = PublicWarning.objects.filter(
        _in_force() | just_stopped | awaited | Q(speaks_until__isnull=False)
    )
    return any(region in regions for regions in warnings.values_list("regions", flat=True))


def busy_devices(keys: Collection[int]) -> set[int]:
    """Those of these devices that may be sounding for a warning, its end or a call-out."""
    orders = sounding().filter(purpose__in=[Purpose.WARNING, Purpose.END, Purpose.CALL_OUT])
    return bulk.values(Device.objects.filter(deliveries__warning__in=orders), "id").intersection(keys)


def _in_force() -> Q:
    since = timezone.now() - IN_FORCE_FOR
    is_out = Q(state__in=[_State.SENDING, _State.SENT, _State.NOT_SENT], released_at__gt=since)
    return is_out & Q(purpose=Purpose.WARNING, part_of=None, ended_at=None)
