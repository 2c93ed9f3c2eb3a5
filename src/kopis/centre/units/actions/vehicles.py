"""The register of vehicles. A unit that has none has a stand-in, so there is always something to send."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.units import vehicle_types
from kopis.centre.units.actions.statuses import sum_up
from kopis.centre.units.models import Unit, Vehicle

_REGISTERED = ("unit", "name", "type", "plate", "crew", "water", "radio", "has_converter", "is_stand_in")


@transaction.atomic
def save_vehicle(vehicle: Vehicle, by: Actor) -> None:
    """A unit's first vehicle takes the stand-in's row, and so goes on with its trip."""
    lock(Lock.UNITS)
    require(by, "radio.manage", vehicle.unit.territory)
    if vehicle.plate and (twin := Vehicle.objects.filter(plate=vehicle.plate).exclude(pk=vehicle.pk).first()):
        message = _("{code} already belongs to {other}.")
        raise BadEntry("plate", message.format(code=vehicle.plate, other=twin.label))
    vehicle.type = vehicle.type or vehicle_types.type_in(vehicle.name)
    if vehicle.water is None:
        vehicle.water = vehicle_types.water_in(vehicle.name)
    stored = Vehicle.objects.filter(pk=vehicle.pk).first()
    if has_moved := stored is not None and stored.unit != vehicle.unit:
        require_idle(vehicle)
    if not vehicle.pk and (stand_in := vehicle.unit.vehicles.filter(is_stand_in=True).first()):
        vehicle.pk, vehicle._state.adding = stand_in.pk, False
    vehicle.save(update_fields=_REGISTERED if vehicle.pk else None)
    if stored and has_moved:
        require(by, "radio.manage", stored.unit.territory)
        keep_stand_in(stored.unit)
    keep_stand_in(vehicle.unit)


@transaction.atomic
def remove_vehicle(vehicle: Vehicle, by: Actor) -> None:
    """Its radio stays in the register, and its past trips keep its name."""
    lock(Lock.UNITS)
    require(by, "radio.manage", vehicle.unit.territory)
    journal.record("radio.removed", by, vehicle.unit, name=vehicle.label)
    retire(vehicle)
    keep_stand_in(vehicle.unit)


@transaction.atomic
def merge_vehicles(twin: Vehicle, kept: Vehicle, by: Actor) -> None:
    """The one that is kept takes what it lacks from its twin."""
    lock(Lock.UNITS)
    if twin == kept or twin.unit != kept.unit:
        raise Refused(_("Choose another vehicle of the same unit."))
    for name in ("type", "plate", "crew", "water", "radio", "has_converter"):
        setattr(kept, name, getattr(kept, name) or getattr(twin, name))
    retire(twin)
    save_vehicle(kept, by)
    journal.record("unit.merged", by, kept.unit, twin=twin.label, kept=kept.label)


def keep_stand_in(unit: Unit) -> None:
    if not unit.vehicles.exists():
        Vehicle.objects.create(unit=unit, is_stand_in=True)
    elif unit.vehicles.filter(is_stand_in=False).exists():
        for stand_in in unit.vehicles.filter(is_stand_in=True):
            retire(stand_in)
    sum_up(unit)


def retire(vehicle: Vehicle) -> None:
    require_idle(vehicle)
    Vehicle.objects.filter(pk=vehicle.pk).update(removed_at=timezone.now(), radio=None)


def require_idle(vehicle: Vehicle) -> None:
    if vehicle.assignments.filter(released_at=None).exists() or vehicle.bookings.exists():
        raise Refused(_("{vehicle} is on an incident. Release it first.").format(vehicle=vehicle.label))
