"""A node's connections.

Unlike a general pool it never backs off, so service is back as soon as the database is, and it can cut
every connection at once, so that no thread waits for a server that will never answer.
"""

import os
import secrets
import select
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus

from kopis.centre.db import database

Connection = psycopg.Connection[Any]

NAME_PREFIX = "kopis node "
_MOST_FOR_REQUESTS = 10  # workers have theirs on top, so a crowd of browsers can't hold up a warning
_PATIENCE_SECONDS = 20


def cut(connection: psycopg.BaseConnection[Any]) -> None:
    """Safe from any thread: whoever waits on the connection gets an error."""
    with suppress(psycopg.Error, OSError), socket.socket(fileno=os.dup(connection.pgconn.socket)) as line:
        line.shutdown(socket.SHUT_RDWR)


class _Pool:
    def __init__(self) -> None:
        self.is_open = False
        # What the server knows this node's sessions by. Those under an earlier name are orphans.
        self.name = NAME_PREFIX + secrets.token_hex(6)
        # Which of the URL's servers takes writes. Trying them in turn would wait for a lost one every time.
        self.primary: dict[str, str] = {}
        self._guard = threading.Lock()
        self._idle: list[Connection] = []
        self._lent: dict[Connection, bool] = {}
        self._places = threading.Semaphore(_MOST_FOR_REQUESTS)

    def borrow(self, open_one: Callable[..., Connection]) -> Connection:
        if not database.reachable.is_set:
            raise psycopg.OperationalError("this node has lost the database")
        takes_place = not database.is_workers_thread()
        if takes_place and not self._places.acquire(timeout=_PATIENCE_SECONDS):
            raise psycopg.OperationalError("all of this node's connections are in use")
        name = self.name
        try:
            connection = self._take_idle() or open_one(application_name=name, **self.primary)
        except BaseException:
            if takes_place:
                self._places.release()
            raise
        with self._guard:
            self._lent[connection] = takes_place
            if name != self.name:
                cut(connection)
        return connection

    def give_back(self, connection: Connection) -> bool:
        """False if it is not one of the pool's."""
        with self._guard:
            if (had_place := self._lent.pop(connection, None)) is None:
                return False
            if connection.pgconn.transaction_status == TransactionStatus.IDLE:
                self._idle.append(connection)
            else:
                connection.close()
        if had_place:
            self._places.release()
        return True

    def cut_all(self) -> None:
        with self._guard:
            self.name = NAME_PREFIX + secrets.token_hex(6)
            for connection in self._lent:
                cut(connection)
            while self._idle:
                self._idle.pop().close()

    def _take_idle(self) -> Connection | None:
        with self._guard:
            while self._idle:
                connection, ear = self._idle.pop(), select.poll()
                ear.register(connection.fileno(), select.POLLIN)
                if not ear.poll(0):  # all that a server says to an idle session is goodbye
                    return connection
                connection.close()
        return None


pool = _Pool()
