"""What the radio network's imports share: their columns, and storing a row."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from kopis.centre.core.models import Located, User
from kopis.centre.imports.kinds import Change, Load, each
from kopis.centre.radio.actions.registers import BadEntry
from kopis.geo.gazetteer import folded
from kopis.protocols import ars
from kopis.tables import Choice, Column, Digits, Parsed, Row, Text

_Named = TypeVar("_Named", bound=Model)
_Located = TypeVar("_Located", bound=Located)

CALL_SIGNS = Parsed(lambda text: str(ars.read_call_sign(text)))
_OWNERS = Choice(
    {
        ars.Owner.FIRE_SERVICE: ("HZS ČR", "HZS", "HZS kraje"),
        ars.Owner.MUNICIPALITY: ("obec", "SDH obce", "JSDHO", "SDH"),
        ars.Owner.COMPANY: ("podnik", "HZS podniku", "SDH podniku", "HZSp"),
        ars.Owner.OTHER: ("jiná složka", "složka IZS", "ostatní"),
    }
)
OWNER = Column("owner", "zřizovatel", _OWNERS, aliases=("vlastník",), example=ars.Owner.FIRE_SERVICE)
CODE = Column("code", "kód", Digits(5), aliases=("selektivní volba", "kód selektivní volby"), unique=True)
STATION = Column("station", "stanice", Text(100), aliases=("základna",), example="Telč")


def unit_column(*, required: bool) -> Column:
    return Column("unit", "jednotka", Text(100), aliases=("JPO",), required=required, example="HZS Telč")


def call_sign_column(example: str, *, required: bool = False) -> Column:
    aliases = ("volací znak", "značka", "callsign")
    return Column(
        "call_sign",
        "volací značka",
        CALL_SIGNS,
        aliases=aliases,
        required=required,
        unique=True,
        example=example,
    )


def by_row(store: Callable[[Row, User | None], Change]) -> Load:
    """Like `each`, but a `BadEntry` is put down to its column."""

    def load(rows: list[Row], by: User | None) -> list[Change]:
        return list(each(noting_columns)(rows, by))

    def noting_columns(row: Row, by: User | None) -> Change | None:
        try:
            return store(row, by)
        except BadEntry as error:
            row.refuse(error.field, error)
            return None

    return load


def by_row_once(store: Callable[[set[int], Row, User | None], Change]) -> Load:
    """For things with no key of their own. `store` keeps a set of those that earlier rows have stood for."""
    return lambda rows, by: by_row(partial(store, set()))(rows, by)


def put(thing: Model, values: Mapping[str, Any]) -> Change:
    """Sets the values, and tells what saving will then amount to."""
    change = Change.ADDED if thing._state.adding else Change.UNCHANGED
    for name, value in values.items():
        if change is Change.UNCHANGED and getattr(thing, name) != value:
            change = Change.CHANGED
        setattr(thing, name, value)
    return change


def together(first: Change, *parts: Change) -> Change:
    is_changed = first is Change.UNCHANGED and any(part is not Change.UNCHANGED for part in parts)
    return Change.CHANGED if is_changed else first


def texts(row: Row, *names: str) -> dict[str, str]:
    """Those of these columns that the file has. An empty cell erases."""
    return {name: row[name] or "" for name in names if name in row.given()}


def named(rows: QuerySet[_Named], row: Row, column: str) -> _Named:
    """The one that the cell names; failing that, the only one alike but for case and accents."""
    if exact := rows.filter(name=row[column]).first():
        return exact
    alike = [key for key, name in rows.values_list("pk", "name") if folded(name) == folded(row[column])]
    if len(alike) != 1:
        raise BadEntry(column, _("“{name}” is not in the register.").format(name=row[column]))
    return rows.get(pk=alike[0])


def reached(rows: QuerySet[_Located], by: User | None) -> QuerySet[_Located]:
    """All of them for the command line."""
    return rows.filter(pk__in=rows.model.objects.within(by)) if by else rows
