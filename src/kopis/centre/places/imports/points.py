"""A centre's own points. A file replaces those of its kinds in the regions that it touches."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from kopis.centre.core.actors import Actor
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import refusing
from kopis.centre.places import revision
from kopis.centre.places.atlas import atlas
from kopis.centre.places.models import Point
from kopis.errors import KopisError
from kopis.geo.maps.tags import compact, road_number
from kopis.tables import Choice, Column, Integer, Number, Row, Table, Text
from kopis.tables.positions import position_columns, position_of
from kopis.words import Words

Kind = Point.Kind

MOST_RADIUS = 5000
_KINDS = {
    Kind.OBJECT: ("objekt", "budova", "areál"),
    Kind.HYDRANT: ("hydrant", "zdroj vody", "vodní zdroj"),
    Kind.KILOMETRE: ("kilometr", "kilometrovník", "staničení", "km", "kilometer", "milestone"),
    Kind.RESCUE_POINT: ("bod záchrany", "traumabod"),
    Kind.LEVEL_CROSSING: ("přejezd", "železniční přejezd"),
}
_TABLE = Table(
    Column(
        "kind",
        "druh",
        Choice({kind.value: names for kind, names in _KINDS.items()}),
        aliases=("typ", "type"),
        required=True,
        example="object",
    ),
    Column(
        "name",
        "název",
        Text(100),
        aliases=("číslo", "označení", "code", "ref"),
        default="",
        example="Pila Cvičná",
    ),
    *position_columns(),
    Column(
        "note", "poznámka", Text(2000), aliases=("notes", "popis"), default="", example="Klíče má vrátný."
    ),
    Column(
        "radius", "poloměr", Integer(0, MOST_RADIUS), aliases=("radius m", "dosah"), default=0, example=150
    ),
    Column("road", "silnice", Text(20), aliases=("komunikace", "dálnice"), default=""),
    Column("km", "kilometr", Number(0, 2000, "km"), aliases=("kilometre", "staničení")),
)
_FIELDS = ("kind", "name", "road", "km", "latitude", "longitude", "note", "radius")
_ABROAD = Words("the position is in no region", "poloha není v žádném kraji")
_NEEDED = Words("a point of this kind needs it", "bod tohoto druhu ji potřebuje vyplněnou")


def _load(rows: list[Row], by: Actor) -> Iterator[Change]:
    lock(Lock.PLACES)
    points = []
    for row in rows:
        with refusing(row):
            points += _point_of(row, by)
    scopes = {(point.kind, point.region) for point in points}
    old = [point for point in Point.objects.within(by) if (point.kind, point.region) in scopes]
    was, now = (
        Counter(tuple(getattr(one, name) for name in _FIELDS) for one in some) for some in (old, points)
    )
    gone, come = (Counter(values[:4] for values in some.elements()) for some in (was - now, now - was))
    if was != now:
        Point.objects.filter(pk__in=[point.pk for point in old]).delete()
        Point.objects.bulk_create(points, 1000)
        revision.renew()
        live.publish("points")
    changes = {
        Change.UNCHANGED: was & now,
        Change.CHANGED: gone & come,
        Change.ADDED: come - gone,
        Change.REMOVED: gone - come,
    }
    for change, some in changes.items():
        yield from [change] * some.total()


def _point_of(row: Row, by: Actor) -> list[Point]:
    is_post = row["kind"] == Kind.KILOMETRE
    for column in ("road", "km") if is_post else () if row["kind"] == Kind.HYDRANT else ("name",):
        if row[column] in (None, ""):
            row.refuse(column, _NEEDED)
            return []
    if not (position := position_of(row)):
        return []
    if not (location := atlas().locate(*position)):
        raise KopisError(_ABROAD)
    row["latitude"], row["longitude"] = (round(degrees, 6) for degrees in position)
    point = Point(**{name: row[name] for name in _FIELDS}, place=location.place)
    point.region, point.municipality = location.region, location.municipality
    point.code = road_number(point.road) if is_post else compact(point.name)
    require(by, "points.manage", point.territory)
    return [point]


def _export(by: Actor) -> Iterator[dict[str, Any]]:
    yield from map(dict, Point.objects.within(by).order_by("id").values(*_FIELDS))


IMPORT = TableImport(
    kind="points",
    title=_("Own points"),
    hint=_("Objects, hydrants, kilometre posts and the like. It replaces those of its kinds in its regions."),
    right="points.manage",
    table=_TABLE,
    load=_load,
    export=_export,
)
