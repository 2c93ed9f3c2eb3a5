"""The registers of units, with their means of call-out, and of their members."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import each, each_once, named, put, reached, texts, together
from kopis.centre.units import queries
from kopis.centre.units.actions import save_member, save_plan, save_unit
from kopis.centre.units.actions.equipment import save_entry
from kopis.centre.units.imports import columns
from kopis.centre.units.imports.names import better_name, known_again
from kopis.centre.units.models import Category, Means, Member, Station, Unit, UnitEntry
from kopis.centre.units.models.units import kind_of
from kopis.centre.units.queries import plan_of
from kopis.centre.units.vehicle_types import read_designations
from kopis.protocols import ars, sms
from kopis.tables import Choice, Column, Integer, Many, Number, Parsed, Row, Table, Text
from kopis.tables.positions import position_columns, position_of

_CREWS = ("", "/1", "/2")
# Either column may say either: some files have "JPO III" as a kind, and some "SDH" as a category.
_KINDS = Choice(
    {
        Unit.Kind.PROFESSIONAL.value: ("profesionální", "HZS", "HZS ČR", "HZS podniku"),
        Unit.Kind.VOLUNTEER.value: ("dobrovolná", "SDH", "JSDH", "JSDHO"),
        **{
            roman: [
                f"{jpo}{number}{crews}"
                for jpo in ("", "JPO")
                for number in (roman, arabic)
                for crews in _CREWS
            ]
            for arabic, roman in enumerate(Category.values, 1)
        },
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
        Means.TELEPHONE.value: ("telefon", "AMDS", "hovor", "telefonát členům"),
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
    Column("kind", "druh", _KINDS, aliases=("type", "typ"), example="professional"),
    Column("category", "kategorie", _KINDS, aliases=("kategorie JPO",), example="I"),
    Column(
        "designation",
        "předurčenost",
        Parsed(read_designations, ", ".join),
        aliases=("designations",),
        example="C",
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
    Column("least_crew", "nejmenší počet", Integer(1, 20), aliases=("minimální počet",)),
)
_MEMBER_TABLE = Table(
    columns.unit_column(required=True),
    Column("name", "jméno", Text(100), aliases=("člen", "member"), required=True, example="velitel"),
    Column(
        "phone", "telefon", Parsed(str), aliases=("mobil", "number"), required=True, example="+420601000101"
    ),
    Column("function", "funkce", Text(60), aliases=("zařazení", "role"), example="velitel"),
    Column("email", "e-mail", Text(254), aliases=("mail",)),
)


def _store_unit(taken: set[int], row: Row, by: Actor) -> Change:
    station = named(Station.objects.all(), row["station"], "station") if row["station"] else None
    position = position_of(row) or ((station.latitude, station.longitude) if station else None)
    if not position and (row["latitude"] or row["longitude"]):
        return Change.UNCHANGED  # refused already
    unit = known_again(Unit.objects.all(), row["name"], position, taken) or Unit(name=row["name"])
    if not (position := position or (unit.position if unit.pk else None)):
        raise BadEntry("latitude", _("A unit needs a position or a station."))
    values = {"latitude": position[0], "longitude": position[1], **_kind_and_category(unit, row)}
    if "designation" in row.given():
        values["designations"] = row["designation"] or ""
    change = put(unit, values | {"name": better_name(unit.name, row["name"])})
    save_unit(unit, by)
    taken.add(unit.pk)
    return together(change, _store_entry(unit, station, row, by), _store_plan(unit, row, by))


def _kind_and_category(unit: Unit, row: Row) -> dict[str, Any]:
    said = [row["category"], row["kind"]]
    category = next((one for one in said if one in Category.values), "")
    if not (
        kind := next((one for one in said if one in Unit.Kind.values), category and kind_of(category))
        or unit.kind
    ):
        raise BadEntry("kind", _("A unit needs a kind or a category."))
    is_kept = not category and "category" not in row.given() and kind == unit.kind
    return {"kind": kind, "category": unit.category if is_kept else category}


def _store_entry(unit: Unit, station: Station | None, row: Row, by: Actor) -> Change:
    entry = queries.entry_of(unit) or UnitEntry(unit=unit)
    usual = ars.Owner.FIRE_SERVICE if unit.kind == Unit.Kind.PROFESSIONAL else ars.Owner.MUNICIPALITY
    values: dict[str, Any] = {"owner": row["owner"] or entry.owner or usual, **texts(row, "alarm_address")}
    change = put(entry, values | ({"station": station} if "station" in row.given() else {}))
    save_entry(entry, by)
    return change


def _store_plan(unit: Unit, row: Row, by: Actor) -> Change:
    plan, given = plan_of(unit), row.given()
    values = {"means": list(dict.fromkeys(row["means"] or [])), "turnout_minutes": row["turnout_minutes"]}
    values["least_crew"] = row["least_crew"]
    change = put(plan, {name: value for name, value in values.items() if name in given})
    plan.unit = unit
    save_plan(plan, by)
    return change


def _store_member(row: Row, by: Actor) -> Change:
    unit = named(Unit.objects.all(), row["unit"], "unit")
    member = unit.members.filter(phone=sms.normal_number(row["phone"])).first()
    change = put(
        member := member or Member(unit=unit, phone=row["phone"]), texts(row, "name", "function", "email")
    )
    save_member(member, by)
    return change


def _units(by: Actor) -> Iterator[dict[str, Any]]:
    for unit in reached(Unit.objects.select_related("entry__station", "alert_plan"), by).order_by("name"):
        entry = queries.entry_of(unit) or UnitEntry()
        named_otherwise = {"station": entry.station and entry.station.name, "designation": unit.designations}
        yield vars(entry) | vars(plan_of(unit)) | vars(unit) | named_otherwise


def _members(by: Actor) -> Iterator[dict[str, Any]]:
    for member in Member.objects.filter(unit__in=reached(Unit.objects.all(), by)).select_related("unit"):
        yield vars(member) | {"unit": member.unit.name}


UNITS = TableImport(
    kind="units",
    title=gettext_lazy("Fire units"),
    hint=gettext_lazy("Each with a position or a station, and the means by which it is called out."),
    right="unit.manage",
    table=_UNIT_TABLE,
    load=each_once(_store_unit),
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
