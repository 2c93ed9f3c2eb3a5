"""What every register does with a file's rows: find what they name, store them, and tell what has changed."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet
from django.db.models.functions import Length
from django.utils.translation import gettext as _

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.models import Located
from kopis.centre.imports.kinds import Change, Load
from kopis.errors import KopisError
from kopis.geo.gazetteer import REGIONS, folded
from kopis.tables import Choice, Row

_Named = TypeVar("_Named", bound=Model)
_Located = TypeVar("_Located", bound=Located)

REGION_CODES = Choice(
    {code: (name, name.removesuffix(" kraj").removeprefix("Kraj ")) for code, name in REGIONS.items()}
)


@contextmanager
def refusing(row: Row) -> Iterator[None]:
    """A `KopisError` becomes a fault of the row, and a `BadEntry` one of its cell."""
    try:
        yield
    except KopisError as error:
        row.refuse(error.field if isinstance(error, BadEntry) else "", error)


def each(store: Callable[[Row, Actor], Change | None]) -> Load:
    """A `load` that stores one row at a time. A refused row leaves nothing for later rows to trip over."""

    def load(rows: list[Row], by: Actor) -> Iterator[Change]:
        for row in rows:
            change = None
            with refusing(row), transaction.atomic():
                change = store(row, by)
            if change:
                yield change

    return load


def each_once(store: Callable[[set[int], Row, Actor], Change]) -> Load:
    """For things with no key of their own. `store` keeps a set of those that earlier rows have stood for."""
    return lambda rows, by: each(partial(store, set()))(rows, by)


def named(things: QuerySet[_Named], name: str, column: str) -> _Named:
    """The only one of that name; failing that, the only one alike but for case and accents."""
    if not (found := list(things.filter(name=name)[:2])):
        as_long = things.alias(length=Length("name")).filter(length=len(name)).values_list("pk", "name")
        wanted = folded(name)
        found = list(things.filter(pk__in=[key for key, other in as_long if folded(other) == wanted])[:2])
    if len(found) == 1:
        return found[0]
    problem = _("Several entries are called “{name}”.") if found else _("“{name}” is not in the register.")
    raise BadEntry(column, problem.format(name=name))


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


def reached(rows: QuerySet[_Located], by: Actor) -> QuerySet[_Located]:
    return rows.filter(pk__in=rows.model.objects.within(by)) if by.territory else rows
