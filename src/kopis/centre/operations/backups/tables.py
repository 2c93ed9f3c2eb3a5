"""A table's rows in a form that is neither database's. The models are those of the migrations applied."""

import base64
import json
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from typing import Any

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

Model = type[models.Model]
_Change = Callable[[Any], Any]

# The first goes into a backup as files. The map is imported again.
_LEFT_OUT = ("core_storedfile", "places_mappiece")


def last_of(migrations: set[tuple[str, str]], loader: MigrationLoader) -> list[tuple[str, str]]:
    nodes = [node for key, node in loader.graph.node_map.items() if key in migrations]
    return sorted(node.key for node in nodes if not any(child.key in migrations for child in node.children))


def models_at(migrations: set[tuple[str, str]], loader: MigrationLoader) -> dict[str, Model]:
    state = loader.project_state(last_of(migrations, loader))
    real = (model for model in state.apps.get_models(include_auto_created=True) if not model._meta.proxy)
    return {model._meta.db_table: model for model in real if model._meta.db_table not in _LEFT_OUT}


def columns_of(model: Model) -> list[str]:
    return [str(field.column) for field in model._meta.concrete_fields]


def read(model: Model) -> Iterator[bytes]:
    names = [field.attname for field in model._meta.concrete_fields]
    encode = json.JSONEncoder(default=_plain, separators=(",", ":")).encode
    for row in model._base_manager.order_by().values_list(*names).iterator(500):
        yield f"{encode(row)}\n".encode()


def write(model: Model, columns: list[str], lines: Iterable[bytes]) -> None:
    fields = {field.column: field for field in model._meta.concrete_fields}
    changes = [_change_for(fields[column]) for column in columns]
    rows = (
        [change(value) for change, value in zip(changes, json.loads(line), strict=True)] for line in lines
    )
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)  # type: ignore[arg-type]
            return
        with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def last_id(model: Model) -> int:
    if not (key := model._meta.auto_field):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        else:
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)"
            cursor.execute(query, [model._meta.db_table, key.column])
        return cursor.fetchone()[0] or 0


def set_last_id(model: Model, value: int) -> None:
    if not value or not (key := model._meta.auto_field):
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, value])
        else:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [table, key.column, value])


def _plain(value: object) -> object:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value // timedelta.resolution if isinstance(value, timedelta) else str(value)


def _change_for(field: "models.Field[Any, Any]") -> _Change:
    """From `_plain` to what the database's driver takes."""
    if isinstance(field, models.JSONField):
        adapt = connection.ops.adapt_json_value
        return lambda value: None if value is None and field.null else adapt(value, None)
    parse: _Change = field.to_python
    if isinstance(field, models.BinaryField):
        return lambda value: value if value is None else base64.b64decode(value)
    if isinstance(field, models.DurationField):
        parse = timedelta.resolution.__mul__
    elif not isinstance(field, models.DateField | models.TimeField | models.DecimalField | models.UUIDField):
        return lambda value: value
    return lambda value: value if value is None else field.get_db_prep_save(parse(value), connection)
