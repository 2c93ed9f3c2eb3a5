from datetime import datetime

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.places.queries import locate
from kopis.centre.units import queries
from kopis.centre.units.actions import vehicles
from kopis.centre.units.models import AlertPlan, Means, Member, Unit, UnitEntry
from kopis.protocols import sms

MOST_STRENGTH = 99
_REGISTERED = ("name", "kind", "category", "designations", "latitude", "longitude", "region", "municipality")


@transaction.atomic
def save_unit(unit: Unit, by: Actor) -> None:
    """Its territory follows from its position. Its status is left as it is."""
    lock(Lock.UNITS)
    require(by, "unit.manage", unit.territory if unit.pk else [])
    if not (location := locate(unit.latitude, unit.longitude)):
        raise Refused(_("{name} is not in the country.").format(name=unit.name))
    unit.region, unit.municipality = location.region, location.municipality
    require(by, "unit.manage", unit.territory)
    if unit.pk:
        unit.save(update_fields=_REGISTERED)
    else:
        unit.save()
        vehicles.keep_stand_in(unit)
        journal.record("unit.added", by, unit, unit=unit.name)
    live.publish("units")


def save_plan(plan: AlertPlan, by: Actor) -> None:
    require(by, "unit.manage", plan.unit.territory)
    if {Means.TONES_SIREN, Means.TONES_PAGER} & set(plan.means) and not queries.alarm_address_of(plan.unit):
        raise BadEntry("means", _("Tones need an alarm address."))
    if {Means.TONES_SIREN, Means.TONES_PAGER} <= set(plan.means):
        raise BadEntry("means", _("A receiver gets one alarm: with the siren, or with the pager alone."))
    plan.save()


@transaction.atomic
def set_strength(unit: Unit, people: int | None, by: User) -> None:
    """How many are on its shift, as the station has reported."""
    require(by, "unit.report", unit.territory)
    if people is not None and not 0 <= people <= MOST_STRENGTH:
        raise Refused(_("The value must be from {low} to {high}.").format(low=0, high=MOST_STRENGTH))
    Unit.objects.filter(pk=unit.pk).update(strength=people, strength_at=timezone.now())
    journal.record("unit.strength", by, unit, unit=unit.name, people="—" if people is None else people)
    live.publish("units")


@transaction.atomic
def remove_unit(unit: Unit, by: Actor) -> None:
    """Its radios, sirens and pagers stay in their registers, and past incidents keep its name."""
    lock(Lock.UNITS)
    require(by, "unit.manage", unit.territory)
    journal.record("radio.removed", by, unit, name=unit.name)
    _retire(unit)


@transaction.atomic
def merge_units(twin: Unit, kept: Unit, by: Actor) -> None:
    """All that any register holds of the twin goes to the unit that is kept, unless that has its own."""
    lock(Lock.UNITS)
    require(by, "unit.manage", [*twin.territory, *kept.territory])
    if twin == kept:
        raise Refused(_("Choose another unit."))
    for vehicle in twin.vehicles.all():
        vehicles.require_idle(vehicle)
    _merge_means(twin, kept)
    twin.members.filter(phone__in=kept.members.values("phone")).delete()
    twin.vehicles.filter(is_stand_in=False).update(unit=kept)
    twin.radios.update(unit=kept)
    for rows, relation in _dependents_of(twin):
        if not relation.one_to_one:
            rows.update(**{relation.field.name: kept})
    for name in ("category", "designations"):
        setattr(kept, name, getattr(kept, name) or getattr(twin, name))
    kept.save(update_fields=["category", "designations"])
    vehicles.keep_stand_in(kept)
    journal.record("unit.merged", by, kept, twin=twin.name, kept=kept.name)
    _retire(twin)


def save_member(member: Member, by: Actor) -> None:
    require(by, "unit.manage", member.unit.territory)
    if not sms.is_mobile(phone := sms.normal_number(member.phone)):
        raise BadEntry("phone", _("“{number}” is not a mobile number.").format(number=member.phone[:40]))
    if other := member.unit.members.filter(phone=phone).exclude(pk=member.pk).first():
        raise BadEntry("phone", _("{code} already belongs to {other}.").format(code=phone, other=other))
    try:
        if member.email:
            validate_email(member.email if member.email.isascii() else "")
    except ValidationError:
        raise BadEntry(
            "email", _("“{address}” is not an e-mail address.").format(address=member.email[:60])
        ) from None
    if member.pk and not Member.objects.filter(pk=member.pk, phone=phone).exists():
        member.token, member.test_sent_at, member.test_answered_at = "", None, None  # the old phone's
    member.phone, member.email = phone, member.email.lower()
    member.save()
    live.publish("units")


@transaction.atomic
def set_away(member: Member, until: datetime | None, by: Actor) -> None:
    require(by, "unit.report", member.unit.territory)
    Member.objects.filter(pk=member.pk).update(away_until=until)
    personal = {"name": member.name}
    journal.record("member.away" if until else "member.back", by, member.unit, personal=personal)
    live.publish("units", subject_of(member.unit))


@transaction.atomic
def remove_member(member: Member, by: User) -> None:
    require(by, "unit.manage", member.unit.territory)
    journal.record(
        "callout.member_removed", by, member.unit, unit=member.unit.name, personal={"name": member.name}
    )
    member.delete()
    live.publish("units")


def _merge_means(twin: Unit, kept: Unit) -> None:
    if theirs := queries.entry_of(twin):
        own = queries.entry_of(kept) or UnitEntry(unit=kept, owner=theirs.owner)
        own.station, own.alarm_address = (
            own.station or theirs.station,
            own.alarm_address or theirs.alarm_address,
        )
        theirs.delete()
        own.save()
    plan, other = queries.plan_of(kept), queries.plan_of(twin)
    plan.unit, plan.means = kept, plan.means or other.means
    plan.turnout_minutes = plan.turnout_minutes or other.turnout_minutes
    plan.least_crew = plan.least_crew or other.least_crew
    plan.save()


def _dependents_of(unit: Unit) -> list[tuple[models.QuerySet[models.Model], models.ForeignObjectRel]]:
    """The rows of any app that would go with the unit, or lose it. The others are its history."""
    return [
        (relation.related_model._base_manager.filter(**{relation.field.name: unit}), relation)
        for relation in Unit._meta.related_objects
        if relation.on_delete in (models.CASCADE, models.SET_NULL)
    ]


def _retire(unit: Unit) -> None:
    for vehicle in unit.vehicles.all():
        vehicles.retire(vehicle)
    unit.radios.update(unit=None)
    for rows, relation in _dependents_of(unit):
        if relation.on_delete is models.CASCADE:
            rows.delete()
        else:
            rows.update(**{relation.field.name: None})
    Unit.objects.filter(pk=unit.pk).update(removed_at=timezone.now())
    live.publish("units")
