"""SQLite's own writers poll for the lock, so one that writes without a pause starves all the others."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import OperationalError
from django.db.backends.sqlite3 import base

from kopis.centre.db.locks import HoldsLocks
from kopis.centre.db.memo import KeepsMemo

_WRITES = ("INSERT", "UPDATE", "DELETE")


class _WriterQueue:
    """A lock that goes to whoever has waited longest, but to the patient only when nobody else waits."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._is_held = False
        self._waiting: dict[bool, deque[threading.Event]] = {False: deque(), True: deque()}

    def enter(self, is_patient: bool, seconds: float) -> None:
        with self._guard:
            if not self._is_held:
                self._is_held = True
                return
            self._waiting[is_patient].append(called := threading.Event())
        called.wait(seconds)
        with self._guard:
            if not called.is_set():
                self._waiting[is_patient].remove(called)
                raise OperationalError("database is locked")

    def leave(self) -> None:
        with self._guard:
            if waiting := self._waiting[False] or self._waiting[True]:
                waiting.popleft().set()
            else:
                self._is_held = False


_writers = _WriterQueue()
# A new connection reads the whole schema first.
_spare: deque[Any] = deque(maxlen=8)


class DatabaseWrapper(HoldsLocks, KeepsMemo, base.DatabaseWrapper):
    """Other processes still meet SQLite's own lock."""

    is_patient = False
    is_rehearsing = False
    longest_wait: float | None = None
    _is_writer = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.execute_wrappers.append(self._write_in_order)

    def get_new_connection(self, parameters: dict[str, Any]) -> Any:
        try:
            return _spare.pop()
        except IndexError:
            return super().get_new_connection(parameters)

    def set_aside(self) -> None:
        """Leaves the connection open for the next thread that needs one."""
        if self.connection and not self.connection.in_transaction:
            _spare.append(self.connection)
            self.connection = None

    @contextmanager
    def rehearsing(self) -> Iterator[None]:
        """A transaction begun inside takes no lock. It is for one that writes only temporary tables."""
        self.is_rehearsing = True
        try:
            yield
        finally:
            self.is_rehearsing = False

    def _write_in_order(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        if self._is_writer or self.is_rehearsing or not sql.startswith(_WRITES):
            return execute(sql, *rest)
        self._enter()
        return self._leave_after(lambda: execute(sql, *rest))

    def _start_transaction_under_autocommit(self) -> None:
        if self.is_rehearsing:
            self.cursor().execute("BEGIN DEFERRED")
            return
        self._enter()
        try:
            with self._hurried():
                super()._start_transaction_under_autocommit()  # type: ignore[misc]
        except BaseException:
            self._leave_after(lambda: None)
            raise

    def _commit(self) -> None:
        self._leave_after(super()._commit)  # type: ignore[misc]

    def _rollback(self) -> None:
        self._leave_after(super()._rollback)  # type: ignore[misc]

    def _close(self) -> None:
        self._leave_after(super()._close)  # type: ignore[misc]

    @property
    def _usual_wait(self) -> float:
        return float(self.settings_dict["OPTIONS"].get("timeout", 5))

    @contextmanager
    def _hurried(self) -> Iterator[None]:
        if not self.longest_wait:
            yield
            return
        self.connection.execute(f"PRAGMA busy_timeout = {self.longest_wait * 1000:.0f}")
        try:
            yield
        finally:
            self.connection.execute(f"PRAGMA busy_timeout = {self._usual_wait * 1000:.0f}")

    def _enter(self) -> None:
        if not self._is_writer:
            _writers.enter(self.is_patient, self.longest_wait or self._usual_wait)
            self._is_writer = True

    def _leave_after(self, step: Callable[[], Any]) -> Any:
        try:
            return step()
        finally:
            if self._is_writer:
                self._is_writer = False
                _writers.leave()
