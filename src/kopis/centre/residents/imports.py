"""Residents who have given their consent elsewhere, such as on paper at the town hall."""

from collections.abc import Iterator
from datetime import datetime, time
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
        aliases=("phone", "telefon", "mobil", "e-mail", "email"),
        required=True,
        unique=True,
        example="+420601000201",
    ),
    Column("town", "obec", Text(200), aliases=("municipality", "město"), example="Telč"),
    Column("street", "ulice", Text(200), aliases=("address", "adresa"), example="Nádražní 5"),
    *position_columns(required=False),
    Column("consent", "souhlas", Date(), aliases=("datum souhlasu",), required=True, example="2026-11-30"),
)


def _load(rows: list[Row], by: Actor) -> Iterator[Change]:
    lock(Lock.RESIDENTS)
    known, new = {resident.address: resident for resident in Resident.objects.all()}, []
    for row in rows:
        with refusing(row):
            resident = known.get(row["contact"]) or Resident(address=row["contact"], token=new_token())
            require(by, "resident.manage", resident.territory if resident.pk else [])
            if row["consent"] > timezone.localdate():
                raise BadEntry("consent", _("This time is in the future."))
            change = put(resident, home_at(row["town"] or "", row["street"] or "", position_of(row)))
            require(by, "resident.manage", resident.territory)
            if change is Change.ADDED:
                resident.consent = _("given outside Kopis")
                resident.consented_at = datetime.combine(
                    row["consent"], time(12), timezone.get_current_timezone()
                )
                new.append(resident)
            elif change is Change.CHANGED:
                resident.save()
            yield change
    bulk.create(new)
    live.publish("residents")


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
