"""The alarm plan. A file replaces the entries of each place that it names, and leaves the others."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import named, reached, refusing
from kopis.centre.places import queries as places
from kopis.centre.places.atlas import atlas
from kopis.centre.places.geocoding import spelt
from kopis.centre.places.models import Point
from kopis.centre.places.towns import towns
from kopis.centre.proposals.models import PlanEntry
from kopis.centre.units.models import Unit
from kopis.geo.maps.tags import road_number
from kopis.geo.residents import Town
from kopis.tables import Choice, Column, Digits, Integer, Number, Row, Table, Text

_LEVELS = Choice(
    {
        **{
            str(at): [f"{name}{word}" for name in (at, "I" * at, spelt_out) for word in ("", " stupeň")]
            for at, spelt_out in enumerate(("první", "druhý", "třetí"), 1)
        },
        "special": ("zvláštní", "zvláštní stupeň", "Z", "4", "IV"),
    }
)
_KILOMETRE = Number(0, 1000, unit="km")
_TABLE = Table(
    Column("municipality", "kód obce", Digits(6), aliases=("RÚIAN", "municipality code"), example="588024"),
    Column("town", "obec", Text(200), aliases=("název obce", "place"), example="Telč"),
    Column("part", "část obce", Text(100), aliases=("část", "místní část")),
    Column("object", "objekt", Text(100)),
    Column("road", "silnice", Text(20), aliases=("komunikace", "dálnice")),
    Column("from_km", "od km", _KILOMETRE, aliases=("km od",)),
    Column("to_km", "do km", _KILOMETRE, aliases=("km do",)),
    Column("direction", "směr", Text(100)),
    Column("level", "stupeň", _LEVELS, aliases=("stupeň poplachu",), required=True, example="1"),
    Column("order", "pořadí", Integer(1, 1000), example=1),
    Column("unit", "jednotka", Text(100), aliases=("JPO",), required=True, example="HZS Telč"),
    most_rows=200_000,
)


def _load(rows: list[Row], by: Actor) -> Iterator[Change]:
    known = {town.code: town for town in towns().towns if town.code}
    unit_named = cache(lambda name: named(Unit.objects.all(), name, "unit"))
    wanted: dict[tuple[Any, ...], dict[tuple[str, int], PlanEntry]] = defaultdict(dict)
    for row in rows:
        with refusing(row):
            entry = _entry_of(row, unit_named(row["unit"]), known)
            own = wanted[_place_of(entry)]
            entry.region = next((first.region for first in own.values()), entry.region)
            require(by, "unit.manage", entry.territory)
            entry.order = row["order"] or 1 + max(
                (at for level, at in own if level == entry.level), default=0
            )
            if (entry.level, entry.order) in own:
                raise BadEntry("order", _("An earlier row has this place, level and order."))
            own[entry.level, entry.order] = entry
    yield from _replace(wanted, by)
    live.publish("units")


def _replace(wanted: dict[tuple[Any, ...], dict[tuple[str, int], PlanEntry]], by: Actor) -> Iterator[Change]:
    stored = {
        (_place_of(one), one.level, one.order): one
        for one in reached(PlanEntry.objects.all(), by).iterator()
        if _place_of(one) in wanted
    }
    fresh, outdated = [], []
    for place, entries in wanted.items():
        for entry in entries.values():
            old = stored.pop((place, entry.level, entry.order), None)
            if old and (old.unit_id, old.town) == (entry.unit_id, entry.town):
                yield Change.UNCHANGED
                continue
            fresh.append(entry)
            outdated += [old.pk] if old else []
            yield Change.CHANGED if old else Change.ADDED
    yield from [Change.REMOVED] * len(stored)
    outdated += [one.pk for one in stored.values()]
    for start in range(0, len(outdated), 900):
        PlanEntry.objects.filter(pk__in=outdated[start : start + 900]).delete()
    PlanEntry.objects.bulk_create(fresh, batch_size=500)


def _place_of(entry: PlanEntry) -> tuple[Any, ...]:
    """A code decides, whatever name stands beside it."""
    return tuple(getattr(entry, name) for name in PlanEntry.PLACE if name != "town" or not entry.municipality)


def _entry_of(row: Row, unit: Unit, known: dict[str, Town]) -> PlanEntry:
    texts = {name: row[name] or "" for name in ("municipality", "part", "object", "direction")}
    entry = PlanEntry(level=row["level"], unit=unit, region=unit.region, **texts)
    if row["road"]:
        if row["from_km"] is None or row["to_km"] is None:
            raise BadEntry("from_km", _("A stretch of a road needs the kilometres of both its ends."))
        entry.road, (entry.from_km, entry.to_km) = (
            road_number(row["road"]),
            sorted([row["from_km"], row["to_km"]]),
        )
    elif row["direction"] or row["from_km"] is not None or row["to_km"] is not None:
        raise BadEntry("road", _("Kilometres and a direction need a road."))
    elif not (entry.municipality or row["town"] or entry.object):
        raise BadEntry("municipality", _("A row needs a municipality, an object or a road."))
    if entry.object:
        point = named(Point.objects.filter(kind=Point.Kind.OBJECT), entry.object, "object")
        entry.object, entry.region = point.name, point.region
    _set_town(entry, row["town"] or "", known)
    return entry


def _set_town(entry: PlanEntry, name: str, known: dict[str, Town]) -> None:
    """Its name finds the entry while no borders are imported."""
    if name.isdecimal() and len(name) == 6:  # a column called "obec" may hold either
        entry.municipality, name = entry.municipality or name, ""
    if town := known.get(entry.municipality):
        entry.town, entry.region = atlas().spelt(town.name, town.district), town.district[:5] or entry.region
        return
    found = {spelt(place): place for place in places.named(name, [entry.region])} if name else {}
    if len(found) == 1:
        entry.town, place = found.popitem()
        entry.region = place.district.region
    elif name and not entry.municipality:
        words = (
            _("Several towns are called “{name}”: {towns}.")
            if found
            else _("“{name}” is not in the register.")
        )
        raise BadEntry("town", words.format(name=name, towns=", ".join(found)))


def _export(by: Actor) -> Iterator[dict[str, Any]]:
    entries = reached(PlanEntry.objects.select_related("unit"), by).order_by(
        *PlanEntry.PLACE, "level", "order"
    )
    for entry in entries.iterator():
        yield {name: value for name, value in vars(entry).items() if value != ""} | {"unit": entry.unit.name}


IMPORTS = [
    TableImport(
        kind="alarm-plan",
        title=gettext_lazy("Alarm plan"),
        hint=gettext_lazy(
            "The units of each level, in order. A file replaces the plan of each place that it names."
        ),
        right="unit.manage",
        table=_TABLE,
        load=_load,
        export=_export,
    )
]
