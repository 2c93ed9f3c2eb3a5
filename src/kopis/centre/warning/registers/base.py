"""What every register does with a row."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.models import Located
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.imports.kinds import Change
from kopis.centre.imports.storing import REGION_CODES, refusing
from kopis.centre.warning.registers.addresses import AddressBook
from kopis.tables import Column, Row, Table, Text
from kopis.tables.positions import position_of

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Thing = TypeVar("Thing", bound=Model)

REGION = Column("region", "kraj", REGION_CODES, required=True, example="CZ063")


def name_column(example: str, *, unique: bool = True) -> Column:
    return Column(
        "name", "název", Text(100), aliases=("jméno",), required=True, unique=unique, example=example
    )


class Register(Generic[Thing]):
    """One user's use of a register. A column that a file lacks keeps what is stored."""

    kind: ClassVar[str]
    title: ClassVar["StrOrPromise"]
    table: ClassVar[Table]
    right: ClassVar[str] = "siren.manage"
    model: type[Thing]
    # The column by which a row finds its entry, and those that the list shows, if not all.
    key: ClassVar[str] = "name"
    listed: ClassVar[tuple[str, ...]] = ()
    # The form's headings, each with the beginnings of its columns' names.
    sections: ClassVar[tuple[tuple["StrOrPromise", tuple[str, ...]], ...]] = ()

    def __init__(self, by: Actor) -> None:
        self.by = by
        # What is stored all the same, but a person should know.
        self.remarks: list[str] = []

    @cached_property
    def addresses(self) -> AddressBook:
        return AddressBook()

    def visible(self) -> QuerySet[Thing]:
        things: Any = self.model._default_manager.order_by(self.key, "pk")
        visible: QuerySet[Thing] = things.within(self.by)
        return visible

    def export(self) -> Iterable[dict[str, Any]]:
        return map(self.row_of, self.visible())

    def row_of(self, thing: Thing) -> dict[str, Any]:
        return {column.name: getattr(thing, column.name, None) for column in self.table.columns}

    def load(self, rows: list[Row], into: Thing | None = None) -> Iterator[Change]:
        """Within a transaction, which the caller rolls back if a row is refused."""
        lock(Lock.SIREN_REGISTERS)
        for row in rows:
            with refusing(row):
                yield self.store(into or self.find(row) or self.model(), row)

    def store(self, thing: Thing, row: Row) -> Change:
        before = self.row_of(thing) if thing.pk else None
        if before:
            self.require(thing)
        self.fill(thing, row.given() if before else dict(row))
        self.require(thing)
        self.save(thing, row)
        if not before:
            return Change.ADDED
        return Change.UNCHANGED if before == self.row_of(thing) else Change.CHANGED

    def find(self, row: Row) -> Thing | None:
        return self.model._default_manager.filter(**{self.key: row[self.key]}).first()

    def fill(self, thing: Thing, values: dict[str, Any]) -> None:
        """Sets the fields that have a column of the same name."""
        others = self.model._default_manager.exclude(pk=thing.pk)
        if self.key in values and others.filter(**{self.key: values[self.key]}).exists():
            raise BadEntry(
                self.key, _("“{value}” is already in the register.").format(value=values[self.key])
            )
        set_fields(thing, values)

    def save(self, thing: Thing, row: Row) -> None:
        thing.save()

    def remove(self, thing: Thing) -> None:
        thing.delete()

    def require(self, thing: Thing) -> None:
        require(self.by, self.right, thing.territory if isinstance(thing, Located) else [])


class PlacedRegister(Register[Thing]):
    """Of things with a position, which a row may give in any of its forms."""

    def store(self, thing: Thing, row: Row) -> Change:
        if not (position := position_of(row)):
            return Change.UNCHANGED  # the row is refused already
        row["latitude"], row["longitude"] = position
        return super().store(thing, row)


def set_fields(thing: Model, values: dict[str, Any]) -> None:
    for field in thing._meta.concrete_fields:
        if field.name in values:
            value = values[field.name]
            setattr(thing, field.name, field.get_default() if value is None else value)
