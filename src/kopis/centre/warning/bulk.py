"""Ten thousand rows at a time.

Python's SQLite module gives up the interpreter's lock at every row, and on a busy node waits to get it back.
So here the rows travel as one JSON value.
"""

import json
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import JSONField, QuerySet
from django.db.models.expressions import RawSQL


def among(keys: Iterable[int]) -> RawSQL:
    """For `__in`: a query of one column, `value`."""
    if connection.vendor == "sqlite":
        return RawSQL("SELECT value FROM json_each(%s)", [json.dumps(list(keys))])
    return RawSQL("SELECT unnest(%s::bigint[]) AS value", [list(keys)])


def packed(things: QuerySet[Any], *fields: str) -> str:
    """The fields as a JSON list of rows, in no order. A truth value may come as 0 or 1."""
    try:
        query, parameters = things.values_list(*fields).query.sql_with_params()
    except EmptyResultSet:
        return "[]"
    names = [f"c{place}" for place in range(len(fields))]
    gather = f"coalesce(json_agg(json_build_array({', '.join(names)})), '[]')::text"
    if connection.vendor == "sqlite":
        is_json = [
            "__" not in field and isinstance(things.model._meta.get_field(field), JSONField)
            for field in fields
        ]
        cells = (f"json({name})" if nested else name for name, nested in zip(names, is_json, strict=True))
        gather = f"json_group_array(json_array({', '.join(cells)}))"
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH wanted({', '.join(names)}) AS ({query}) SELECT {gather} FROM wanted", parameters
        )
        return str(cursor.fetchone()[0])


def rows(things: QuerySet[Any], *fields: str) -> list[Any]:
    return list(json.loads(packed(things, *fields)))


def grouped(things: QuerySet[Any], key: str, *fields: str) -> list[tuple[list[int], tuple[Any, ...]]]:
    """For each set of values that the fields have, the keys of its rows, and those values as in `rows`."""
    names = ", ".join(f"c{place}" for place in range(len(fields)))
    gather, row = ("json_group_array", "json_array")
    if connection.vendor == "postgresql":
        gather, row = "json_agg", "json_build_array"
    try:
        query, parameters = things.values_list(key, *fields).query.sql_with_params()
    except EmptyResultSet:
        return []
    select = f"SELECT CAST({gather}(k) AS text), CAST({row}({names}) AS text) FROM wanted GROUP BY {names}"
    with connection.cursor() as cursor:
        cursor.execute(f"WITH wanted(k, {names}) AS ({query}) {select}", parameters)
        return [(json.loads(keys), tuple(json.loads(cells))) for keys, cells in cursor.fetchall()]


@lru_cache(4096)
def moment(cell: str) -> datetime:
    """A time as `rows` gives it. SQLite's has no zone, and is in UTC."""
    read = datetime.fromisoformat(cell)
    return read if read.tzinfo else read.replace(tzinfo=UTC)


def values(things: QuerySet[Any], field: str) -> set[Any]:
    return {value for (value,) in rows(things, field)}
