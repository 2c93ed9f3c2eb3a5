"""Residents who have given their consent elsewhere, such as on paper at the town hall."""

from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.rights import require
from kopis.centre.db import bulk, live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import put, reached, refusing
from kopis.centre.messaging.addresses import read_address
from kopis.centre.residents.homes import home_at
from kopis.centre.residents.models import Resident
from kopis.centre.web.visitors import new_token
from kopis.tables import Column, Date, Parsed, Row, Table, Text
from kopis.tables.positions import position_columns, position_of

_TABLE = Table(
    Column(
        "contact",
        "kontakt",
        Parsed(read_address),
        aliases=("phone", "telefon", "mobil"),
        example="+420601000201",
    ),
    Column("email", "e-mail", Parsed(read_address), aliases=("mail",)),
    Column("town", "obec", Text(200), aliases=("municipality", "město"), example="Telč"),
    Column("street", "ulice", Text(200), aliases=("address", "adresa"), example="Nádražní 5"),
    Column("number", "číslo popisné", Text(20), aliases=("č. p.", "čp", "číslo domu", "house number")),
    *position_columns(required=False),
    Column("consent", "souhlas", Date(), aliases=("datum souhlasu",), required=True, example="2026-11-30"),
)


def _load(rows: list[Row], by: Actor) -> Iterator[Change]:
    lock(Lock.RESIDENTS)
    known, new = {resident.address: resident for resident in Resident.objects.all()}, []
    for row in rows:
        with refusing(row):
            if not (addresses := set(filter(None, [row["contact"], row["email"]]))):
                raise BadEntry("contact", _("Give a mobile number or an e-mail address."))
            if row["consent"] > timezone.localdate():
                raise BadEntry("consent", _("This time is in the future."))
            house = " ".join(filter(None, [row["street"], row["number"]]))
            dwelling = home_at(row["town"] or "", house, position_of(row))
            for address in sorted(addresses):  # a household may share one
                if address not in known:
                    new.append(known.setdefault(address, _new_resident(address, row["consent"])))
                yield _settle(known[address], dwelling, by)
    bulk.create(new)
    live.publish("residents")


def _new_resident(address: str, day: date) -> Resident:
    noon = datetime.combine(day, time(12), timezone.get_current_timezone())
    return Resident(address=address, token=new_token(), consent=_("given outside Kopis"), consented_at=noon)


def _settle(resident: Resident, dwelling: dict[str, Any], by: Actor) -> Change:
    is_repeated = not resident.pk and bool(resident.place)
    if is_repeated and resident.place != dwelling["place"]:
        raise BadEntry("contact", _("An earlier row has this contact in another town."))
    require(by, "resident.manage", resident.territory if resident.pk else [])
    change = Change.UNCHANGED if is_repeated else put(resident, dwelling)
    require(by, "resident.manage", resident.territory)
    if change is Change.CHANGED:
        resident.save()
    return change


def _export(by: Actor) -> Iterator[dict[str, Any]]:
    for one in reached(Resident.objects.order_by("place", "house"), by):
        position = {"latitude": one.latitude, "longitude": one.longitude} if one.is_exact else {}
        consent = timezone.localdate(one.consented_at)
        yield {"contact": one.address, "town": one.place, "street": one.house, "consent": consent, **position}


IMPORTS = [
    TableImport(
        kind="residents",
        title=gettext_lazy("Residents"),
        hint=gettext_lazy(
            "Those who have agreed to get warnings and notices, each with the day of their consent."
        ),
        right="resident.manage",
        table=_TABLE,
        load=_load,
        export=_export,
    )
]
