"""Places seldom change and are asked for all the time, so each process keeps what it has worked out."""

import secrets
import threading
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from django.db import connection

from kopis.centre.places.models import Revision

_Value = TypeVar("_Value")


def current() -> str:
    with connection.cursor() as cursor:  # a tenth of what the ORM takes, and every text pays it
        cursor.execute(f"SELECT token FROM {Revision._meta.db_table}")
        return str((cursor.fetchone() or [""])[0])


def renew() -> None:
    """Call it in the transaction that changes the places."""
    Revision.objects.update_or_create(pk=1, defaults={"token": secrets.token_hex(16)})


def kept(work_out: Callable[[], _Value]) -> Callable[[], _Value]:
    """The function runs again only after an import, by whatever process or node."""
    values: dict[str, _Value] = {}
    lock = threading.Lock()

    @wraps(work_out)
    def value() -> _Value:
        token = current()
        with lock:
            if token not in values:
                values.clear()
                values[token] = work_out()
            return values[token]

    return value
