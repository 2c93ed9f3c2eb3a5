"""Municipalities' numbers of people, and whatever else the table knows of them."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from kopis.centre.core.actors import Actor
from kopis.centre.db.locks import Lock, lock
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.places import revision
from kopis.centre.places.models import Municipality
from kopis.geo.gazetteer import settlements
from kopis.geo.orps import ORPS
from kopis.tables import Column, Digits, Integer, Parsed, Row, Table, Text
from kopis.tables.positions import position_columns, position_of
from kopis.words import Words

MUNICIPALITY_CODE = Integer(500_000, 599_999)

_NO_DISTRICT = Words("“{text}” is not a district's LAU code", "„{text}“ není kód LAU okresu")
_NO_ORP = Words("“{text}” is not a CISORP code", "„{text}“ není kód CISORP")


def _district(text: str) -> str:
    if text.upper() not in {place.district for place in settlements()}:
        raise ValueError(_NO_DISTRICT.fill(text=text))
    return text.upper()


def _orp(text: str) -> str:
    if (code := Digits(4).read(text)) not in ORPS:
        raise ValueError(_NO_ORP.fill(text=text))
    return code


_TABLE = Table(
    Column(
        "code",
        "kód obce",
        MUNICIPALITY_CODE,
        aliases=("kód", "municipality code", "ruian", "lau2", "icob"),
        required=True,
        unique=True,
        example=588024,
    ),
    Column("name", "název obce", Text(100), aliases=("název", "obec"), default="", example="Telč"),
    Column(
        "population",
        "počet obyvatel",
        Integer(0, 5_000_000),
        aliases=("obyvatel", "obyvatelé", "obyvatel celkem", "populace"),
        example=5200,
    ),
    Column(
        "district_code", "kód okresu LAU", Parsed(_district), aliases=("lau1", "lau1 kód"), example="CZ0632"
    ),
    Column("cisorp", "kód CISORP", Parsed(_orp), example="6112"),
    *position_columns(required=False),
    most_rows=10_000,
)
_FIELDS = {"name": "name", "population": "population", "district": "district_code", "orp": "cisorp"}
_FIELDS |= {"latitude": "latitude", "longitude": "longitude"}


def _load(rows: list[Row], by: Actor) -> Iterator[Change]:
    if rows and "population" not in rows[0].given():
        rows[0].refuse(
            "", Words("the header has no column “population”", "v záhlaví chybí sloupec „počet obyvatel“")
        )
        return
    lock(Lock.PLACES)
    stored, changed = Municipality.objects.in_bulk(), []
    for row in rows:
        row["latitude"], row["longitude"] = position_of(row) or (None, None)
        row["district_code"], row["cisorp"] = row["district_code"] or "", row["cisorp"] or ""
        one = stored.get(code := str(row["code"])) or Municipality(code=code)
        given = row.given()
        values = {field: given[column] for field, column in _FIELDS.items() if column in given}
        if code in stored and values.items() <= vars(one).items():
            yield Change.UNCHANGED
            continue
        vars(one).update(values)
        changed.append(one)
        yield Change.CHANGED if code in stored else Change.ADDED
    if changed:
        Municipality.objects.bulk_create(
            changed, update_conflicts=True, unique_fields=["code"], update_fields=list(_FIELDS)
        )
        revision.renew()


def _export(by: Actor) -> Iterator[dict[str, Any]]:
    for one in Municipality.objects.order_by("code").values():
        yield {"code": int(one["code"])} | {column: one[field] for field, column in _FIELDS.items()}  # type: ignore[literal-required]


IMPORT = TableImport(
    kind="population",
    title=_("Population"),
    hint=_("The number of people in each municipality, by its RÚIAN code."),
    right="places.manage",
    is_national=True,
    table=_TABLE,
    load=_load,
    export=_export,
)
