"""Keeping the registers true to the plan."""

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.places.queries import locate
from kopis.centre.units import queries
from kopis.centre.units.models import Radio, Station, UnitEntry
from kopis.protocols import ars


def save_station(station: Station, by: Actor) -> None:
    require(by, "radio.manage", station.territory if station.pk else [])
    if not (location := locate(station.latitude, station.longitude)):
        raise BadEntry("latitude", _("{name} is not in the country.").format(name=station))
    station.region, station.municipality = location.region, location.municipality
    require(by, "radio.manage", station.territory)
    station.save()


def save_entry(entry: UnitEntry, by: Actor) -> None:
    require(by, "radio.manage", entry.unit.territory)
    if address := entry.alarm_address:
        if not ars.is_alarm_address(address):
            message = _("An alarm address is like 69B00 to 69B24, not {code}.")
            raise BadEntry("alarm_address", message.format(code=address))
        _check_region("alarm_address", address[:2], entry.unit.region)
        if (other := queries.unit_at(address)) and other != entry.unit:
            raise BadEntry(
                "alarm_address", _("{code} already belongs to {other}.").format(code=address, other=other)
            )
    entry.save()


def save_radio(radio: Radio, by: Actor) -> None:
    """It lies where its unit or station does, or else in the region of its prefix."""
    require(by, "radio.manage", radio.territory if radio.pk else [])
    sign = _checked_call_sign(radio)
    if home := radio.unit or radio.station:
        radio.region, radio.municipality = home.region, home.municipality
    else:
        regions = (territory.region for territory in ars.territories_of(sign.prefix))
        radio.region = next(regions, "") or radio.region or by.home_region
    require(by, "radio.manage", radio.territory)
    if sign.is_of_the_series:
        _check_region("call_sign", sign.prefix, radio.region)
    others = Radio.objects.exclude(pk=radio.pk)
    if other := others.filter(call_sign=radio.call_sign).first():
        message = _("{code} already belongs to {other}.")
        raise BadEntry("call_sign", message.format(code=sign, other=bearer_of(other)))
    if radio.code and (other := others.filter(code=radio.code).first()):
        raise BadEntry("code", _("{code} already belongs to {other}.").format(code=radio.code, other=other))
    radio.save()
    live.publish("units")


@transaction.atomic
def remove_radio(radio: Radio, by: User) -> None:
    """The logs name a radio by its call sign, so they lose nothing."""
    require(by, "radio.manage", radio.territory)
    journal.record("radio.removed", by, radio, name=str(radio))
    radio.delete()
    live.publish("units")


def bearer_of(radio: Radio) -> str:
    names = (getattr(radio, "vehicle", None), radio.holder, radio.unit or radio.station)
    return ", ".join(str(name) for name in names if name) or str(radio)


def _checked_call_sign(radio: Radio) -> ars.CallSign:
    owner, kind, field = ars.Owner(radio.owner), ars.RadioKind(radio.kind), "call_sign"
    base = queries.base_of(radio.unit) if radio.unit else radio.station and radio.station.base
    try:
        sign = ars.read_call_sign(radio.call_sign)
        ars.check_call_sign(sign, owner, kind, ars.read_call_sign(base.call_sign).base if base else None)
        field = "code"
        if radio.code:
            ars.check_code(radio.code, sign, owner, kind)
    except ars.BadCallSign as error:
        raise BadEntry(field, said(error)) from None
    radio.call_sign, radio.code = str(sign), radio.code or sign.code or ""
    return sign


def _check_region(field: str, mark: str, region: str) -> None:
    """National facilities stand in any region."""
    if not (territories := ars.territories_of(mark)):
        raise BadEntry(field, _("The plan has no district {code}.").format(code=mark))
    if all(territory.region not in ("", region) for territory in territories):
        message = _("{code} is of {territory}, which lies in another region.")
        raise BadEntry(field, message.format(code=mark, territory=territories[0].name))
