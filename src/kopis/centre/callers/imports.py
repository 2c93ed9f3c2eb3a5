"""The table of cells, the phone list and the list of disabilities as files."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers import actions, queries
from kopis.centre.callers.actions.lists import dialled_form, require_administrator
from kopis.centre.callers.models import Cell, Disability, PhoneEntry
from kopis.centre.core.actors import Actor
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import each
from kopis.geo.gazetteer import REGIONS
from kopis.tables import Choice, Column, Integer, Number, Parsed, Row, Table, Text
from kopis.tables.positions import position_columns, position_of

_CELLS = Table(
    Column("operator", "operátor", Text(40), aliases=("mno",), required=True, example="o2"),
    Column("area_code", "LAC", Integer(0, 2**24), aliases=("tac",), required=True, example=1630),
    Column(
        "cell_id", "buňka", Integer(0, 2**36), aliases=("cell", "ci", "cid"), required=True, example=20411
    ),
    *position_columns(),
    Column("radius", "dosah", Number(10, 120_000, unit="m"), aliases=("range",), required=True, example=2500),
    Column("azimuth", "azimut", Number(0, 360, unit="°"), example=120),
    Column("width", "šířka výseče", Number(1, 360, unit="°"), example=90),
    most_rows=500_000,
)
_BOOKS = Choice({PhoneEntry.Book.FIRE_SERVICE.value: "HZS", PhoneEntry.Book.CENTRE.value: "vlastní"})
_PHONES = Table(
    Column("name", "jméno", Text(150), aliases=("název",), required=True, example="Vodárny, pohotovost"),
    Column(
        "number",
        "telefon",
        Parsed(dialled_form),
        aliases=("phone", "číslo", "tel"),
        required=True,
        example="+420601000099",
    ),
    Column("position", "funkce", Text(200), aliases=("organisation", "organizace"), default=""),
    Column("book", "seznam", _BOOKS, aliases=("list",), default=PhoneEntry.Book.CENTRE.value),
    Column("region", "kraj", Choice(REGIONS), default="", example="CZ063"),
)
_DISABILITIES = Table(
    Column("code", "kód", Text(40), required=True, unique=True, example="hearing"),
    Column("name_cs", "název", Text(100), aliases=("name",), required=True, example="sluchové postižení"),
    Column("name_en", "anglický název", Text(100), default="", example="hearing impairment"),
)


def _load_cells(rows: list[Row], by: Actor) -> Iterator[Change]:
    """An operator's cells in the file replace all its earlier ones."""
    require_administrator(by)
    stored = Cell.objects.filter(operator__in={row["operator"].lower() for row in rows})
    names = [column.name for column in _CELLS.columns]
    earlier = {values[:3]: values for values in stored.values_list(*names)}
    cells: dict[tuple[Any, ...], Cell] = {}
    for row in rows:
        if not (position := position_of(row)):
            continue
        fields = {
            **row,
            "operator": row["operator"].lower(),
            "latitude": position[0],
            "longitude": position[1],
        }
        values = tuple(fields[name] for name in names)
        if values[:3] in cells:
            row.refuse("cell_id", _("This cell is in the file twice."))
            continue
        cells[values[:3]] = Cell(**dict(zip(names, values, strict=True)))
        known = earlier.pop(values[:3], None)
        yield Change.ADDED if not known else Change.UNCHANGED if known == values else Change.CHANGED
    stored.delete()
    Cell.objects.bulk_create(cells.values())
    yield from [Change.REMOVED] * len(earlier)


def _store_phone(row: Row, by: Actor) -> Change:
    region = row["region"] or by.home_region
    key = {"name": row["name"], "number": row["number"], "region": region}
    entry = PhoneEntry.objects.filter(**key).first() or PhoneEntry()
    if (change := _apply(entry, {**row.given(), **key})) is not Change.UNCHANGED:
        actions.save_phone_entry(entry, by)
    return change


def _store_disability(row: Row, by: Actor) -> Change:
    disability = Disability.objects.filter(code=row["code"]).first() or Disability()
    if (change := _apply(disability, row.given())) is not Change.UNCHANGED:
        actions.save_disability(disability, by)
    return change


def _apply(thing: Model, fields: Mapping[str, Any]) -> Change:
    is_same = all(getattr(thing, name) == value for name, value in fields.items())
    for name, value in fields.items():
        setattr(thing, name, value)
    return Change.ADDED if not thing.pk else Change.UNCHANGED if is_same else Change.CHANGED


def _phones(by: Actor) -> Iterable[Mapping[str, Any]]:
    entries = queries.phone_list(by)
    return ({**entry, "region": entry["region"] or None} for entry in entries.values())


IMPORTS = [
    TableImport(
        kind="cells",
        title=_("Cells of mobile networks"),
        hint=_("An operator's cells in the file replace all its earlier ones."),
        right="lists.manage",
        table=_CELLS,
        load=_load_cells,
        export=lambda by: Cell.objects.order_by("id").values().iterator(),
    ),
    TableImport(
        kind="phones",
        title=_("Phone list"),
        right="lists.manage",
        table=_PHONES,
        load=each(_store_phone),
        export=_phones,
    ),
    TableImport(
        kind="disabilities",
        title=_("Disabilities"),
        right="lists.manage",
        table=_DISABILITIES,
        load=each(_store_disability),
        export=lambda by: Disability.objects.values(),
    ),
]
