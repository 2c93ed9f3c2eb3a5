"""The registers of units, with their means of call-out, and of their members."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.rights import require
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import each, named, put, reached, texts, together
from kopis.centre.units import queries
from kopis.centre.units.actions import save_unit
from kopis.centre.units.actions.equipment import save_entry
from kopis.centre.units.imports import columns
from kopis.centre.units.models import Means, Member, Station, Unit, UnitEntry
from kopis.centre.units.queries import plan_of
from kopis.protocols import ars, sms
from kopis.tables import Choice, Column, Many, Number, Parsed, Row, Table, Text
from kopis.tables.positions import position_columns, position_of

_KINDS = Choice(
    {
        Unit.Kind.PROFESSIONAL.value: ("profesionální", "HZS", "HZS ČR", "HZS podniku", "JPO I", "JPO IV"),
        Unit.Kind.VOLUNTEER.value: (
            "dobrovolná",
            "SDH",
            "JSDH",
            "JSDHO",
            "JPO II",
            "JPO III",
            "JPO V",
            "JPO VI",
        ),
    }
)
_MEANS = Choice(
    {
        Means.TONES_SIREN.value: ("tóny se sirénou", "selektivní volba se sirénou"),
        Means.TONES_PAGER.value: ("tóny s pagerem", "selektivní volba s pagerem"),
        Means.STATION_CALL.value: ("volání stanice",),
        Means.FIRE_ALARM.value: ("požární poplach", "JSVV"),
        Means.PAGE.value: ("POCSAG",),
        Means.SMS.value: ("SMS",),
    }
)
_UNIT_TABLE = Table(
    Column(
        "name",
        "název",
        Text(100),
        aliases=("jednotka", "unit"),
        required=True,
        unique=True,
        example="HZS Telč",
    ),
    Column(
        "kind", "druh", _KINDS, aliases=("type", "typ", "kategorie"), required=True, example="professional"
    ),
    *position_columns(required=False),
    columns.STATION,
    columns.OWNER,
    Column(
        "alarm_address", "poplachová adresa", Parsed(lambda text: "".join(text.upper().split())), unique=True
    ),
    Column(
        "means", "způsob vyhlášení", Many(_MEANS), aliases=("vyhlášení", "svolání"), example=["station-call"]
    ),
    Column("turnout_minutes", "doba výjezdu", Number(0.1, 60, unit="min"), aliases=("turnout",), example=2),
)
_MEMBER_TABLE = Table(
    columns.unit_column(required=True),
    Column("name", "jméno", Text(100), aliases=("člen", "member"), required=True, example="velitel"),
    Column(
        "phone", "telefon", Parsed(str), aliases=("mobil", "number"), required=True, example="+420601000101"
    ),
)


def _store_unit(row: Row, by: Actor) -> Change:
    unit = Unit.objects.filter(name=row["name"]).first() or Unit()
    station = named(Station.objects.all(), row["station"], "station") if row["station"] else None
    home = station or (unit if unit.pk else None)
    position = position_of(row) or (home and (home.latitude, home.longitude))
    if not position:
        if row["latitude"] or row["longitude"]:
            return Change.UNCHANGED  # refused already
        raise BadEntry("latitude", _("A unit needs a position or a station."))
    change = put(
        unit, {"name": row["name"], "kind": row["kind"], "latitude": position[0], "longitude": position[1]}
    )
    save_unit(unit, by)
    return together(change, _store_entry(unit, station, row, by), _store_plan(unit, row))


def _store_entry(unit: Unit, station: Station | None, row: Row, by: Actor) -> Change:
    entry = queries.entry_of(unit) or UnitEntry(unit=unit)
    usual = ars.Owner.FIRE_SERVICE if unit.kind == Unit.Kind.PROFESSIONAL else ars.Owner.MUNICIPALITY
    values: dict[str, Any] = {"owner": row["owner"] or entry.owner or usual, **texts(row, "alarm_address")}
    change = put(entry, values | ({"station": station} if "station" in row.given() else {}))
    save_entry(entry, by)
    return change


def _store_plan(unit: Unit, row: Row) -> Change:
    plan, given = plan_of(unit), row.given()
    values = {"means": list(dict.fromkeys(row["means"] or [])), "turnout_minutes": row["turnout_minutes"]}
    change = put(plan, {name: value for name, value in values.items() if name in given})
    if {Means.TONES_SIREN, Means.TONES_PAGER} & set(plan.means) and not queries.alarm_address_of(unit):
        raise BadEntry("means", _("Tones need an alarm address."))
    if {Means.TONES_SIREN, Means.TONES_PAGER} <= set(plan.means):
        raise BadEntry("means", _("A receiver gets one alarm: with the siren, or with the pager alone."))
    plan.unit = unit
    plan.save()
    return change


def _store_member(row: Row, by: Actor) -> Change:
    unit = named(Unit.objects.all(), row["unit"], "unit")
    require(by, "unit.manage", unit.territory)
    if not sms.is_mobile(phone := sms.normal_number(row["phone"])):
        raise BadEntry("phone", _("“{number}” is not a mobile number.").format(number=row["phone"][:40]))
    member = unit.members.filter(phone=phone).first() or Member(unit=unit, phone=phone)
    change = put(member, {"name": row["name"]})
    member.save()
    return change


def _units(by: Actor) -> Iterator[dict[str, Any]]:
    for unit in reached(Unit.objects.select_related("entry__station", "alert_plan"), by).order_by("name"):
        entry = queries.entry_of(unit) or UnitEntry()
        yield (
            vars(entry) | vars(plan_of(unit)) | vars(unit) | {"station": entry.station and entry.station.name}
        )


def _members(by: Actor) -> Iterator[dict[str, Any]]:
    for member in Member.objects.filter(unit__in=reached(Unit.objects.all(), by)).select_related("unit"):
        yield vars(member) | {"unit": member.unit.name}


UNITS = TableImport(
    kind="units",
    title=gettext_lazy("Fire units"),
    hint=gettext_lazy("Each with a position or a station, and the means by which it is called out."),
    right="unit.manage",
    table=_UNIT_TABLE,
    load=each(_store_unit),
    export=_units,
)
MEMBERS = TableImport(
    kind="members",
    title=gettext_lazy("Members of units"),
    hint=gettext_lazy("Those who get an SMS when their unit is called out."),
    right="unit.manage",
    table=_MEMBER_TABLE,
    load=each(_store_member),
    export=_members,
)
