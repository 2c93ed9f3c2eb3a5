"""Many new rows in one statement. `bulk_create` asks every field about every value, which is slow."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import chain
from operator import attrgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models

_Row = TypeVar("_Row", bound=models.Model)

_MOST_ROWS = 500  # SQLite takes 32,766 values
# Both databases take the values of these as they are.
_PLAIN = (models.CharField, models.TextField, models.IntegerField, models.BooleanField, models.ForeignKey)


def create(new: Iterable[_Row]) -> list[_Row]:
    """Saves new rows of one model, and gives them their keys. What they refer to must be saved already."""
    if not (rows := list(new)):
        return rows
    model = type(rows[0])
    names = _names_of(model)
    keys = insert(model, names, list(map(attrgetter(*names), rows)))
    for row, key in zip(rows, keys, strict=True):
        row.pk = key
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS
    return rows


def insert(model: type[models.Model], names: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[int]:
    """For values that need no instance. `names` are all the fields that can't be null. Returns the keys."""
    backend = connections[DEFAULT_DB_ALIAS]
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    quote = backend.ops.quote_name
    head = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(quote(one.column) for one in fields)})"
    tail = f"RETURNING {quote(str(model._meta.pk.column))}"
    blanks = f"({', '.join(['%s'] * len(fields))})"
    keys = []
    with backend.cursor() as cursor:
        for start in range(0, len(rows), _MOST_ROWS):
            some = rows[start : start + _MOST_ROWS]
            columns = map(partial(_prepared, backend), fields, zip(*some, strict=True))
            values = list(chain.from_iterable(zip(*columns, strict=True)))
            cursor.execute(f"{head} VALUES {', '.join([blanks] * len(some))} {tail}", values)
            keys += [key for (key,) in cursor.fetchall()]
    return keys


def _prepared(backend: Any, field: Any, values: Sequence[Any]) -> Sequence[Any]:
    if isinstance(field, _PLAIN):
        return values
    prepare = partial(field.get_db_prep_save, connection=backend)
    if isinstance(field, models.DateTimeField):  # a batch has few different times
        prepared = {value: prepare(value) for value in set(values)}
        return [prepared[value] for value in values]
    return list(map(prepare, values))


@cache
def _names_of(model: type[models.Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields if field is not model._meta.auto_field]
