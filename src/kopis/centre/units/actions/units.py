from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.places.queries import locate
from kopis.centre.units.models import Member, Unit


@transaction.atomic
def save_unit(unit: Unit, by: Actor) -> None:
    """Its territory follows from its position. Its status is left as it is."""
    require(by, "unit.manage", unit.territory if unit.pk else [])
    if not (location := locate(unit.latitude, unit.longitude)):
        raise Refused(_("{name} is not in the country.").format(name=unit.name))
    unit.region, unit.municipality = location.region, location.municipality
    require(by, "unit.manage", unit.territory)
    if unit.pk:
        unit.save(update_fields=["name", "kind", "latitude", "longitude", "region", "municipality"])
    else:
        unit.save()
        journal.record("unit.added", by, unit, unit=unit.name)
    live.publish("units")


def set_status(unit: Unit, status: Unit.Status) -> None:
    """For one who holds the lock of the units, and records why."""
    unit.status, unit.status_at = status, timezone.now()
    unit.save(update_fields=["status", "status_at"])
    live.publish("units")


@transaction.atomic
def remove_member(member: Member, by: User) -> None:
    require(by, "unit.manage", member.unit.territory)
    journal.record(
        "callout.member_removed", by, member.unit, unit=member.unit.name, personal={"name": member.name}
    )
    member.delete()
    live.publish("units")
