"""Which centre a person works at, and so which devices they reach (2.2)."""

from collections.abc import Container
from itertools import count

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from kopis.centre.core.actors import Actor, System
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.db.locks import Lock, lock
from kopis.centre.places.home import home
from kopis.centre.warning.models import Centre, Device, Operator
from kopis.centre.web.kinds import KIND, Kind
from kopis.geo.gazetteer import REGIONS

CENTRE_NUMBERS = range(1, 256)
OPERATOR_NUMBERS = range(1, 1001)  # 2.5.3.3
_LEVEL_I = 1


def devices_of(user: Actor) -> QuerySet[Device]:
    if isinstance(user, System):
        return Device.objects.all()
    seat = seat_of(user)
    if seat and seat.centre.zone:
        return Device.objects.filter(seat.centre.zone.membership)
    if seat and seat.centre.level == Centre.Level.LOCAL and user.regions:
        return Device.objects.within(user).filter(municipality=seat.centre.municipality)
    return Device.objects.within(user)


def is_limited(user: Actor) -> bool:
    """Whether any device can be out of the user's reach."""
    if isinstance(user, System):
        return False
    return (
        bool(user.territory) or Operator.objects.filter(user=user, centre__level=Centre.Level.LOCAL).exists()
    )


def seated_locally() -> set[int]:
    """The users whose centre, and not their territory alone, says which devices they reach."""
    is_local = Q(centre__level=Centre.Level.LOCAL) | Q(centre__zone__isnull=False)
    return set(Operator.objects.filter(is_local).values_list("user", flat=True))


def require_reach(user: Actor, devices: QuerySet[Device]) -> None:
    if is_limited(user) and devices.exclude(pk__in=devices_of(user).values("pk")).exists():
        raise Forbidden(_("This is outside your territory."))


def needs_second_person(user: User) -> bool:
    seat = seat_of(user)
    centre = seat.centre if seat else Centre.objects.filter(**_centre_by_territory(user)).first()
    return centre.needs_second_person if centre else KIND.get() == Kind.REGION


def operator_for(user: User) -> Operator:
    """Someone whom the register does not know yet is seated by their territory: no order waits for that."""
    if seat := seat_of(user):
        return seat
    lock(Lock.WARNING_CENTRES)
    wanted = _centre_by_territory(user)
    centre = Centre.objects.filter(**wanted).first() or _found(wanted)
    taken = set(centre.operators.values_list("number", flat=True))
    seated = {"centre": centre, "number": free_operator_number(taken)}
    return Operator.objects.get_or_create(user=user, defaults=seated)[0]


def free_operator_number(taken: Container[int]) -> int:
    return next(number for number in count(1) if number not in taken)


def number_of_regional_centre(region: str) -> int:
    return _LEVEL_I + 1 + list(REGIONS).index(region)


def free_centre_number() -> int:
    """The lowest numbers are kept for level I and the regions."""
    taken = set(Centre.objects.values_list("number", flat=True))
    for number in CENTRE_NUMBERS[_LEVEL_I + len(REGIONS) :]:
        if number not in taken:
            return number
    raise Refused(_("All the numbers of centres are taken. Seat this operator at a centre that exists."))


def seat_of(user: User) -> Operator | None:
    return Operator.objects.select_related("centre__zone").filter(user=user).first()


def _centre_by_territory(user: User) -> dict[str, object]:
    if not user.territory:
        return {"level": Centre.Level.COUNTRY}
    if user.regions:
        return {"level": Centre.Level.REGION, "region": user.regions[0]}
    return {"level": Centre.Level.LOCAL, "municipality": user.territory[0], "zone": None}


def _found(wanted: dict[str, object]) -> Centre:
    centre = Centre(**wanted, needs_second_person=KIND.get() == Kind.REGION)
    if centre.level == Centre.Level.COUNTRY:
        centre.name, centre.number = own.name if (own := home()) else "OPIS GŘ HZS ČR", _LEVEL_I
    elif centre.level == Centre.Level.REGION:
        centre.name = f"KOPIS {REGIONS[centre.region]}"
        centre.number = number_of_regional_centre(centre.region)
    else:
        device = Device.objects.filter(municipality=centre.municipality).first()
        centre.name, centre.region = (device.place, device.region) if device else (centre.municipality, "")
    if not centre.number or Centre.objects.filter(number=centre.number).exists():
        centre.number = free_centre_number()
    centre.save()
    return centre
