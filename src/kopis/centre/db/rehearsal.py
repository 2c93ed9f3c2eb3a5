"""Long work, all or nothing, that holds SQLite's one write lock only for a few statements a table.

The work is rehearsed in a transaction that only reads the database. Each table that it writes is first
copied to a temporary table of the same name, which SQLite then takes for the real one on this connection.
What has become of the copies is written afterwards, unless somebody else has changed the same things.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from django.db import IntegrityError, connection, transaction
from django.db.models import Model

_WRITE = re.compile(r'\s*(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "?(\w+)')
_REFERENCE = re.compile(r' REFERENCES "\w+" \("\w+"\) DEFERRABLE INITIALLY DEFERRED')
_Models = Collection[type[Model]]


class Overtaken(Exception):
    """What the work was based on has changed meanwhile. Nothing has been written."""


def run(work: Callable[[], None], *, is_dry: bool, logs: _Models = (), rivals: _Models = ()) -> None:
    """The work only adds to `logs`, and needs neither their rows nor the new keys.

    A new row overtakes it in any other table that it writes, and in those of `rivals`.
    PostgreSQL locks only what is written, so there this is a plain transaction.
    """
    if connection.vendor != "sqlite":
        with transaction.atomic():
            work()
            transaction.set_rollback(is_dry)
        return
    backend: Any = connection
    rehearsal = _Rehearsal(_tables_of(logs), _tables_of(rivals))
    with backend.rehearsing(), transaction.atomic():
        earlier = len(backend.run_on_commit)
        with connection.execute_wrapper(rehearsal.copy_first):
            work()
        if is_dry:
            transaction.set_rollback(True)
            return
        rehearsal.conclude()
        callbacks = [callback for _savepoints, callback, _is_robust in backend.run_on_commit[earlier:]]
        del backend.run_on_commit[earlier:]
    try:
        with transaction.atomic():
            rehearsal.write()
            for callback in callbacks:
                transaction.on_commit(callback)
    except IntegrityError as error:
        raise Overtaken from error
    finally:
        rehearsal.tidy()


@dataclass(frozen=True, slots=True)
class _Difference:
    """One table's rows that the work has touched: as they were in `old`, and as they are to be in `new`."""

    table: str
    key: str
    columns: list[str]

    @property
    def old(self) -> str:
        return f'temp."{self.table} old"'

    @property
    def new(self) -> str:
        return f'temp."{self.table} new"'

    def is_overtaken(self) -> bool:
        """Somebody else may have changed other columns of the same rows, such as a siren's last report."""
        clashes = (
            f"now.{c} IS NOT old.{c} AND (new.{self.key} IS NULL OR new.{c} IS NOT old.{c})"
            for c in self.columns
        )
        return bool(
            _rows(
                f"SELECT 1 FROM {self.old} old LEFT JOIN {self.new} new USING ({self.key})"
                f" LEFT JOIN main.{self.table} now USING ({self.key})"
                f" WHERE now.{self.key} IS NULL OR {' OR '.join(clashes)} LIMIT 1"
            )
        )

    def write(self) -> None:
        """Changed rows go out and come back, since two of them may have swapped a unique value."""
        if self.columns:
            merged = ", ".join(f"{c} = iif(new.{c} IS old.{c}, now.{c}, new.{c})" for c in self.columns)
            _rows(
                f"UPDATE {self.new} AS new SET {merged} FROM {self.old} old, main.{self.table} now"
                f" WHERE old.{self.key} = new.{self.key} AND now.{self.key} = new.{self.key}"
            )
        _rows(f"DELETE FROM main.{self.table} WHERE {self.key} IN (SELECT {self.key} FROM {self.old})")
        _rows(f"INSERT INTO main.{self.table} SELECT * FROM {self.new}")

    def append(self) -> None:
        columns = ", ".join(self.columns)
        _rows(
            f"INSERT INTO main.{self.table} ({columns}) SELECT {columns} FROM {self.new} ORDER BY {self.key}"
        )


class _Rehearsal:
    def __init__(self, logs: set[str], rivals: set[str]) -> None:
        self._logs, self._rivals = logs, rivals
        self._differences: list[_Difference] = []
        self._last_keys: dict[str, int | None] = {}

    def copy_first(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        # Asked each time, since a savepoint that is rolled back takes its copies with it.
        if (write := _WRITE.match(sql)) and write[1] not in ("main", "temp", *_copies()):
            self._copy(write[1])
        return execute(sql, *rest)

    def conclude(self) -> None:
        """No copy outlives the transaction, so none can ever be written in earnest."""
        for table in _copies():
            fields = _rows("SELECT name, pk FROM pragma_table_info(%s, 'main')", table)
            [key] = (f'"{name}"' for name, is_key in fields if is_key)
            difference = _Difference(table, key, [f'"{name}"' for name, is_key in fields if not is_key])
            was = f"SELECT * FROM main.{table}" + (" WHERE false" if table in self._logs else "")
            _rows(f"CREATE TABLE {difference.old} AS {was} EXCEPT SELECT * FROM temp.{table}")
            _rows(f"CREATE TABLE {difference.new} AS SELECT * FROM temp.{table} EXCEPT {was}")
            _rows(f'CREATE INDEX temp."{table} new keys" ON "{table} new" ({key})')
            _rows(f"DROP TABLE temp.{table}")
            self._differences.append(difference)
        watched = self._rivals | {difference.table for difference in self._differences} - self._logs
        self._last_keys = {table: _last_key(table) for table in watched}

    def write(self) -> None:
        if any(_last_key(table) != last for table, last in self._last_keys.items()):
            raise Overtaken
        for difference in self._differences:
            if difference.table in self._logs:
                difference.append()
            elif difference.is_overtaken():
                raise Overtaken
            else:
                difference.write()

    def tidy(self) -> None:
        for difference in self._differences:
            for table in (difference.old, difference.new):
                _rows(f"DROP TABLE IF EXISTS {table}")

    def _copy(self, table: str) -> None:
        """Its references are checked when the result is written."""
        parts = "SELECT sql FROM main.sqlite_master WHERE tbl_name = %s AND type = %s AND sql NOT NULL"
        [(definition,)] = _rows(parts, table, "table")
        _rows(_REFERENCE.sub("", definition).replace("CREATE TABLE", "CREATE TEMP TABLE", 1))
        if (last := _last_key(table)) is not None:
            _rows("INSERT INTO temp.sqlite_sequence VALUES (%s, %s)", table, last)
        if table not in self._logs:
            _rows(f"INSERT INTO temp.{table} SELECT * FROM main.{table}")
        for (index,) in _rows(parts, table, "index"):
            _rows(index)


def _copies() -> list[str]:
    tables = connection.connection.execute("SELECT name FROM temp.sqlite_master WHERE type = 'table'")
    return [name for (name,) in tables if name != "sqlite_sequence"]


def _last_key(table: str) -> int | None:
    found = _rows("SELECT seq FROM main.sqlite_sequence WHERE name = %s", table)
    return found[0][0] if found else None


def _tables_of(models: _Models) -> set[str]:
    return {model._meta.db_table for model in models}


def _rows(sql: str, *values: str | int) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values or None)
        return list(cursor.fetchall())
