"""The database as the node's asynchronous workers use it."""

import asyncio
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from django.db import Error, connection

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# Each worker makes one call at a time, so a flood on one link can't take all the threads.
_threads = ThreadPoolExecutor(16, thread_name_prefix="database")


async def call(
    function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Result:
    def run() -> _Result:
        try:
            return function(*args, **kwargs)
        except Error:
            connection.close()  # the next call connects afresh
            raise

    return await asyncio.get_running_loop().run_in_executor(_threads, run)


@contextmanager
def giving_way(is_patient: bool = True) -> Iterator[None]:
    """For bulk work: on SQLite, a transaction begun inside lets all this node's other writers go first."""
    connection.is_patient = is_patient  # type: ignore[attr-defined]
    try:
        yield
    finally:
        connection.is_patient = False  # type: ignore[attr-defined]


def take_turn(name: str) -> None:
    """Waits until no other transaction, on any node, holds this name; then holds it to the end of this one.

    On SQLite every transaction is alone already.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])
