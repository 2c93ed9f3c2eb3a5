"""What `kopis init` and the checklist do for a small centre."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from kopis.centre.callout import actions as callout
from kopis.centre.core import parameters
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.db.locks import Lock, lock
from kopis.centre.messaging import actions as messaging
from kopis.centre.messaging.actions.links import require_charge
from kopis.centre.messaging.addresses import normal_address, read_address
from kopis.centre.messaging.models import OutgoingMessage
from kopis.centre.places import revision
from kopis.centre.places.models import Municipality, Place
from kopis.centre.places.parameters import TOWN
from kopis.centre.places.queries import locate, named
from kopis.centre.residents import texts
from kopis.centre.runtime.models import Lane
from kopis.centre.units import actions as units
from kopis.centre.units.models import AlertPlan, Category, Means, Member, Unit
from kopis.centre.web.kinds import KIND, Kind
from kopis.geo.coordinates import read_position

TEST = "setup.test"


@transaction.atomic
def found(kind: Kind, town: Place, unit_name: str, by: Actor) -> None:
    """A unit's or a plant's centre begins with its unit, which stands in the middle of its town."""
    parameters.change({KIND.name: kind.value, TOWN.name: str(town)}, by=by)
    if kind is Kind.MUNICIPALITY or Unit.objects.exists():
        return
    unit = Unit(
        name=unit_name.strip()[:100] or f"SDH {town.name}", latitude=town.latitude, longitude=town.longitude
    )
    unit.kind, unit.category = (
        Unit.Kind.VOLUNTEER,
        Category.LOCAL if kind is Kind.UNIT else Category.PLANT_VOLUNTEER,
    )
    units.save_unit(unit, by)
    units.save_plan(AlertPlan(unit=unit, means=[Means.SMS]), by)


@transaction.atomic
def add_village(name: str, position: str) -> Place:
    """The gazetteer lacks most of the smallest."""
    point, name = read_position(position), " ".join(name.split())[:100]
    if not (location := locate(point.latitude, point.longitude)):
        raise Refused(_("This position is abroad."))
    where = {"district": location.district, "latitude": point.latitude, "longitude": point.longitude}
    Municipality.objects.update_or_create(code=Municipality.NO_CODE, defaults={"name": name, **where})
    revision.renew()
    return next(one for one in named(name, []) if one.district.code == location.district)


@transaction.atomic
def test_own_phone(unit: Unit, name: str, phone: str, email: str, by: Actor) -> None:
    """Adds the member, unless that number is one already."""
    lock(Lock.UNITS)
    member = unit.members.filter(phone=normal_address(phone)).first() or Member(
        unit=unit, phone=normal_address(phone)
    )
    member.name, member.email = name[:100] or member.name or by.username, email[:254] or member.email
    units.save_member(member, by)
    callout.send_test_alarm(member, by)


@transaction.atomic
def test_warning(typed: str, by: Actor) -> None:
    """To one phone, by the way that residents' warnings take."""
    require_charge(by)
    with translation.override(settings.LANGUAGE_CODE):
        title, text = texts.last_word(_("TEST"), _("This is how a warning will come. Nothing has happened."))
    messaging.send(
        [
            message := messaging.message_to(
                read_address(typed), text, TEST, Lane.BULK, timedelta(minutes=5), title=title
            )
        ]
    )
    if message.state == OutgoingMessage.State.FAILED:
        raise Refused(_("No link for texts is set up."))
