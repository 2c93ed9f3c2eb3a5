"""The database as the node's asynchronous workers use it."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import ParamSpec, TypeVar

from django.db import Error, InterfaceError, OperationalError, connection
from pydantic import ValidationError

from kopis.centre.db.switch import Switch

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# Each worker makes one call at a time, so a flood on one link can't take all the threads.
_threads = ThreadPoolExecutor(16, thread_name_prefix="database")
_spare_threads = ThreadPoolExecutor(2, thread_name_prefix="database-first")
_readers = ThreadPoolExecutor(4, thread_name_prefix="database-reader")

_DEADLOCK = "40P01"
_SQLITE_OUTAGES = ("SQLITE_BUSY", "SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READONLY")
_MOST_TRIES = 3

# Cleared while a node of a cluster has no database.
reachable = Switch(True)


async def call(
    function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Result:
    return await asyncio.get_running_loop().run_in_executor(
        _threads, _run, partial(function, *args, **kwargs)
    )


async def call_first(function: Callable[[], _Result]) -> _Result:
    """For one short statement that must not wait even when every other thread is held up by a lock."""
    return await asyncio.get_running_loop().run_in_executor(_spare_threads, _run, function)


async def read(
    function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Result:
    """For what writes nothing, and must go on while every other thread waits to write."""
    return await asyncio.get_running_loop().run_in_executor(
        _readers, _run, partial(function, *args, **kwargs)
    )


def _run(function: Callable[[], _Result], tries: int = _MOST_TRIES) -> _Result:
    try:
        return function()
    except Error as error:
        connection.close()  # the next call connects afresh
        if tries == 1 or _state_of(error) != _DEADLOCK:
            raise
    finally:
        if connection.vendor == "postgresql":
            connection.close()  # back into the pool
    return _run(function, tries - 1)


def release(*, is_reusable: bool) -> None:
    """Ends this thread's use of its connection. After an error, SQLite's may still have a cursor open."""
    if is_reusable and connection.vendor == "sqlite":
        connection.set_aside()  # type: ignore[attr-defined]
    connection.close()


def again_after_deadlock(function: Callable[[], _Result]) -> _Result:
    """For a person's request, which is tried again only if nothing of it has been committed."""
    commits = getattr(connection, "commits", 0)
    try:
        return function()
    except OperationalError as error:
        if _state_of(error) != _DEADLOCK or getattr(connection, "commits", 0) != commits:
            raise
    return function()


def is_workers_thread() -> bool:
    return threading.current_thread().name.startswith("database")


def is_outage(error: BaseException | None) -> bool:
    """Whether the database is away, full or busy, as opposed to a fault in what was asked of it."""
    if isinstance(error, BaseExceptionGroup):
        return all(map(is_outage, error.exceptions))
    if isinstance(error, ValidationError):  # of an API's answer; only the name of the cause is left
        faults = (fault for fault in error.errors() if fault["type"] == "get_attribute_error")
        return any(str(fault["ctx"]["error"]).startswith(OperationalError.__name__) for fault in faults)
    if code := getattr(error and error.__cause__, "sqlite_errorname", None):
        return bool(code.startswith(_SQLITE_OUTAGES))
    return isinstance(error, OperationalError | InterfaceError)


def _state_of(error: BaseException | None) -> str | None:
    return getattr(error and error.__cause__, "sqlstate", None)


@contextmanager
def giving_way(is_patient: bool = True) -> Iterator[None]:
    """For bulk work: on SQLite, a transaction begun inside lets all this node's other writers go first."""
    connection.is_patient = is_patient  # type: ignore[attr-defined]
    try:
        yield
    finally:
        connection.is_patient = False  # type: ignore[attr-defined]


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """On SQLite, a transaction begun inside fails as an outage unless it gets the write lock by then."""
    connection.longest_wait = seconds  # type: ignore[attr-defined]
    try:
        yield
    finally:
        connection.longest_wait = None  # type: ignore[attr-defined]
