"""Django's backend, made to take whatever SQLite takes, and to borrow connections from the node's pool."""

import json
from functools import cached_property, partial
from typing import Any

import psycopg
from django.db.backends.postgresql import base, operations
from django.db.utils import DatabaseErrorWrapper
from psycopg.errors import InternalError_, ReadOnlySqlTransaction
from psycopg.types.json import Jsonb
from psycopg.types.string import StrDumperUnknown

from kopis.centre.db.locks import HoldsLocks
from kopis.centre.db.memo import KeepsMemo
from kopis.centre.db.postgresql.pool import pool


class _Text(StrDumperUnknown):
    """PostgreSQL refuses a NUL, and an emergency text must not be lost for holding one."""

    def dump(self, text: str) -> Any:
        return super().dump(text.replace("\0", "\ufffd"))


def _as_json(value: object, encoder: type[json.JSONEncoder] | None) -> str:
    pieces = json.dumps(value, cls=encoder).split("\\\\")
    return "\\\\".join(piece.replace("\\u0000", "\\ufffd") for piece in pieces)


class _Operations(operations.DatabaseOperations):
    def adapt_json_value(self, value: object, encoder: type[json.JSONEncoder] | None) -> Any:
        return Jsonb(value, dumps=partial(_as_json, encoder=encoder))


class _Errors(DatabaseErrorWrapper):
    """A server that is dying or has become a standby is an outage, and no fault of the message in hand.

    So is XX000, which PostgreSQL gives to every failure of a file that has no code of its own.
    """

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if isinstance(error, psycopg.InternalError) and (
            error.diag.severity_nonlocalized in ("FATAL", "PANIC")
            or isinstance(error, ReadOnlySqlTransaction | InternalError_)
        ):
            kind = psycopg.OperationalError
        super().__exit__(kind, error, traceback)


class DatabaseWrapper(HoldsLocks, KeepsMemo, base.DatabaseWrapper):
    ops_class = _Operations
    commits = 0
    # Lengths are checked where input arrives. One that slips through must not stop the work behind it.
    data_types = base.DatabaseWrapper.data_types | {"CharField": "varchar"}

    @cached_property
    def wrap_database_errors(self) -> DatabaseErrorWrapper:
        return _Errors(self)

    def get_new_connection(self, parameters: dict[str, Any]) -> Any:
        connect = super().get_new_connection

        def open_one(**more: str) -> psycopg.Connection[Any]:
            opened: psycopg.Connection[Any] = connect(parameters | more)
            opened.adapters.register_dumper(str, _Text)
            return opened

        return pool.borrow(open_one) if pool.is_open else open_one()

    def _commit(self) -> None:
        self.commits += 1
        super()._commit()  # type: ignore[misc]

    def _close(self) -> None:
        if pool.give_back(self.connection):
            self.connection = None  # Django would keep it after a close inside a transaction
        else:
            super()._close()  # type: ignore[misc]
