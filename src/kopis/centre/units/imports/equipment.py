"""The registers of stations, vehicles and radios."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.core.rights import require
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import each, each_once, named, put, reached, texts, together
from kopis.centre.units import queries, vehicle_types
from kopis.centre.units.actions import equipment, save_vehicle
from kopis.centre.units.imports import columns
from kopis.centre.units.imports.names import better_name, known_again
from kopis.centre.units.models import Radio, Station, Unit, Vehicle
from kopis.protocols import ars
from kopis.tables import Choice, Column, Flag, Integer, Parsed, Row, Table, Text
from kopis.tables.positions import position_columns, position_of


def _read_crew(text: str) -> int:
    """Also as crews are written: 1+5."""
    try:
        return sum(Integer(0, 99).read(part.strip()) for part in text.split("+", 1))
    except ValueError:
        raise Refused(_("A crew is a number such as 6, or 1+5, not “{text}”.").format(text=text)) from None


_KINDS = Choice(
    {
        ars.RadioKind.BASE: ("základnová", "základnová radiostanice"),
        ars.RadioKind.VEHICLE: ("vozidlová", "mobilní", "vozidlo", "mobile"),
        ars.RadioKind.HAND: ("přenosná", "ruční", "kapesní", "portable", "handheld"),
    }
)
_STATION_TABLE = Table(
    Column(
        "name", "název", Text(100), aliases=("stanice", "station"), required=True, unique=True, example="Telč"
    ),
    *position_columns(),
    columns.OWNER,
    columns.call_sign_column("PJI 120"),
    columns.CODE,
)
_VEHICLE_TABLE = Table(
    columns.unit_column(required=True),
    Column("name", "název", Text(60), aliases=("vozidlo", "vehicle"), example="CAS 20/4000/240-S2T"),
    Column("type", "typ", Text(60), aliases=("druh",), example="CAS"),
    Column("crew", "posádka", Parsed(_read_crew), aliases=("osádka", "počet osob"), example=6),
    Column("water", "voda", Integer(0, 100_000), aliases=("nádrž",), example=4000),
    Column("plate", "SPZ", Text(12), aliases=("RZ", "registrační značka"), unique=True),
    columns.call_sign_column("PJI 121"),
    columns.CODE,
    Column("has_converter", "převodník", Flag(), aliases=("SCC", "converter"), default=False, example=True),
)
_RADIO_TABLE = Table(
    columns.call_sign_column("PJI 521", required=True),
    Column("kind", "druh", _KINDS, aliases=("type", "typ"), example=ars.RadioKind.HAND),
    columns.CODE,
    columns.unit_column(required=False),
    columns.STATION,
    columns.OWNER,
    Column("holder", "držitel", Text(100), aliases=("přiděleno", "osoba")),
    Column("serial", "výrobní číslo", Text(60), aliases=("serial number",), unique=True),
)


def _store_station(taken: set[int], row: Row, by: Actor) -> Change:
    if not (position := position_of(row)):
        return Change.UNCHANGED
    station = known_again(Station.objects.all(), row["name"], position, taken) or Station()
    owner = row["owner"] or station.owner or _owner_by_plan(row["call_sign"])
    name = better_name(station.name, row["name"])
    change = put(station, {"name": name, "latitude": position[0], "longitude": position[1], "owner": owner})
    equipment.save_station(station, by)
    taken.add(station.pk)
    if not row["call_sign"]:
        return change
    base = station.radios.filter(call_sign=row["call_sign"]).first() or station.base or Radio()
    return together(change, _store(base, row, by, kind=ars.RadioKind.BASE, station=station, owner=owner))


def _store_vehicle(taken: set[int], row: Row, by: Actor) -> Change:
    """A vehicle is known again by its plate, its call sign in its unit, or else its name there."""
    unit = named(Unit.objects.all(), row["unit"], "unit")
    if not (name := row["name"] or row["type"]):
        raise BadEntry("name", _("A vehicle needs a name or a type."))
    alike = [
        one.pk
        for one in unit.vehicles.all()
        if one.name and queries.spelling(one.name) == queries.spelling(name)
    ]
    namesakes = unit.vehicles.filter(pk__in=alike).exclude(pk__in=taken)
    namesakes = namesakes.filter(plate="") if row["plate"] else namesakes
    vehicle = (
        (row["plate"] and Vehicle.objects.filter(plate=row["plate"]).first())
        or (row["call_sign"] and unit.vehicles.filter(radio__call_sign=row["call_sign"]).first())
        or (namesakes.filter(radio=None) if row["call_sign"] else namesakes).first()
        or Vehicle(unit=unit)
    )
    require(by, "radio.manage", vehicle.unit.territory)
    values = {"unit": unit, "name": name, **texts(row, "plate"), **_facts_of(vehicle, name, row)}
    radio_change = Change.UNCHANGED
    if row["call_sign"]:
        spare = unit.radios.filter(call_sign=row["call_sign"], vehicle=None).first()
        values["radio"] = radio = spare or vehicle.radio or Radio()
        owner = _owner_of(unit) or _owner_by_plan(row["call_sign"])
        radio_change = _store(radio, row, by, kind=ars.RadioKind.VEHICLE, unit=unit, owner=owner)
    change = put(vehicle, values)
    save_vehicle(vehicle, by)
    taken.add(vehicle.pk)
    return together(change, radio_change)


def _facts_of(vehicle: Vehicle, name: str, row: Row) -> dict[str, Any]:
    """What the file leaves out stays, unless it was read from a name that has changed."""
    given = row.given()
    facts: dict[str, Any] = {column: given[column] for column in ("has_converter", "crew") if column in given}
    try:
        kind = vehicle_types.read_type(row["type"]) if row["type"] and row["name"] else ""
    except Refused as error:
        raise BadEntry("type", str(error)) from None
    if "type" in given or name != vehicle.name:
        facts["type"] = kind or vehicle_types.type_in(name)
    if "water" in given or name != vehicle.name:
        facts["water"] = vehicle_types.water_in(name) if row["water"] is None else row["water"]
    return facts


def _store_radio(row: Row, by: Actor) -> Change:
    radio = Radio.objects.filter(call_sign=row["call_sign"]).first() or Radio()
    unit = named(Unit.objects.all(), row["unit"], "unit") if row["unit"] else radio.unit
    station = named(Station.objects.all(), row["station"], "station") if row["station"] else radio.station
    if (radio.unit and unit != radio.unit) or (radio.station and station != radio.station):
        message = _("{code} already belongs to {other}. To move it, remove it from the register first.")
        raise BadEntry("call_sign", message.format(code=radio, other=equipment.bearer_of(radio)))
    owner = row["owner"] or _owner_of(unit) or (station and station.owner) or radio.owner
    kind = row["kind"] or radio.kind or _kind_by_plan(row["call_sign"])
    values = {"owner": owner or _owner_by_plan(row["call_sign"]), **texts(row, "holder", "serial")}
    return _store(radio, row, by, kind=kind, unit=unit, station=station, **values)


def _store(radio: Radio, row: Row, by: Actor, **values: object) -> Change:
    """A code that is not given stays as long as the call sign does."""
    kept = radio.code if radio.call_sign == row["call_sign"] else ""
    change = put(radio, {"call_sign": row["call_sign"], "code": row["code"] or kept, **values})
    equipment.save_radio(radio, by)
    return change


def _owner_of(unit: Unit | None) -> str:
    return entry.owner if unit and (entry := queries.entry_of(unit)) else ""


def _owner_by_plan(call_sign: str | None) -> ars.Owner:
    if call_sign and not call_sign.startswith("P"):
        return ars.Owner.OTHER
    index = int(call_sign[4:]) if call_sign else 100
    if index >= 900:
        return ars.Owner.COMPANY
    return ars.Owner.FIRE_SERVICE if 50 <= index < 700 else ars.Owner.MUNICIPALITY


def _kind_by_plan(call_sign: str) -> ars.RadioKind:
    if call_sign.startswith("P") and call_sign[4] in "56":
        return ars.RadioKind.HAND
    if call_sign.startswith("P") and call_sign[4] == "1":
        return ars.RadioKind.BASE if call_sign.endswith("0") else ars.RadioKind.VEHICLE
    raise BadEntry(
        "kind", _("The kind of {radio} does not follow from its index: give it.").format(radio=call_sign)
    )


def _signs(radio: Radio | None) -> dict[str, str]:
    return {"call_sign": radio.call_sign, "code": radio.code} if radio else {}


def _stations(by: Actor) -> Iterator[dict[str, Any]]:
    for station in reached(Station.objects.prefetch_related("radios"), by).order_by("name"):
        yield vars(station) | _signs(station.base)


def _vehicles(by: Actor) -> Iterator[dict[str, Any]]:
    own = Vehicle.objects.filter(unit__in=reached(Unit.objects.all(), by), is_stand_in=False)
    for vehicle in own.select_related("unit", "radio"):
        yield vars(vehicle) | {"unit": vehicle.unit.name} | _signs(vehicle.radio)


def _radios(by: Actor) -> Iterator[dict[str, Any]]:
    for radio in reached(Radio.objects.select_related("unit", "station"), by):
        yield vars(radio) | {
            "unit": radio.unit and radio.unit.name,
            "station": radio.station and radio.station.name,
        }


STATIONS = TableImport(
    kind="stations",
    title=gettext_lazy("Fire stations"),
    hint=gettext_lazy("Each with the call sign of its base radio. Import them before the units."),
    right="radio.manage",
    table=_STATION_TABLE,
    load=each_once(_store_station),
    export=_stations,
)
VEHICLES = TableImport(
    kind="vehicles",
    title=gettext_lazy("Vehicles"),
    hint=gettext_lazy("Each with the call sign of its radio. Import them after the units."),
    right="radio.manage",
    table=_VEHICLE_TABLE,
    load=each_once(_store_vehicle),
    export=_vehicles,
)
RADIOS = TableImport(
    kind="radios",
    title=gettext_lazy("Radios"),
    hint=gettext_lazy("A code that follows from the call sign may be left out."),
    right="radio.manage",
    table=_RADIO_TABLE,
    load=each(_store_radio),
    export=_radios,
)
