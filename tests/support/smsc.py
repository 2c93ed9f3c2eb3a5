"""An SMS centre on loopback that does just what a test tells it, on blocking sockets."""

import socket
import struct
import time
from typing import NamedTuple

from tests.support.pdus import DELIVER_SM, frame

BIND, ENQUIRE_LINK, RESPONSE = 0x09, 0x15, 0x8000_0000
PATIENCE = 60


def sql(node, statement):
    """On the database of a running centre."""
    with node.database() as database:
        cursor = database.execute(statement)
        return cursor.fetchall() if cursor.description else []


class Frame(NamedTuple):
    command: int
    status: int
    sequence: int
    body: bytes


class Connection:
    def __init__(self, sock):
        sock.settimeout(PATIENCE)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket, self._file = sock, sock.makefile("rb")
        self._sequence, self._set_aside = 0, []

    def read(self):
        """`None` once the other side has gone."""
        try:
            if len(head := self._file.read(16)) < 16:
                return None
            length, *fields = struct.unpack(">IIII", head)
            return Frame(*fields, self._file.read(length - 16))
        except ConnectionError:
            return None

    def expect(self, command):
        deadline = time.monotonic() + PATIENCE  # enquiries alone would keep the socket from timing out
        while not (found := next((one for one in self._set_aside if one.command == command), None)):
            one = self.read()
            assert one, "the connection has ended"
            assert time.monotonic() < deadline, f"no {command:#x} in {PATIENCE} s"
            if one.command == ENQUIRE_LINK != command:
                self.answer(one)
            else:
                self._set_aside.append(one)
        self._set_aside.remove(found)
        return found

    def answer(self, request, body=b"", status=0):
        self.socket.sendall(frame(request.command | RESPONSE, request.sequence, body, status))

    def send(self, body, command=DELIVER_SM):
        self._sequence += 1
        self.socket.sendall(frame(command, self._sequence, body))
        return self._sequence

    def deliver(self, body):
        self.send(body)
        return self.expect(DELIVER_SM | RESPONSE).status

    def wait_for_the_end(self):
        while self.read():
            pass

    def close(self):
        self._file.close()
        self.socket.close()


class SmsCentre:
    """It holds its port from the start, but refuses connections until it listens."""

    def __init__(self, name, *, listening=True, tls=None):
        self.name, self._tls, self._connections = name, tls, []
        self._listener = socket.socket()
        self._listener.bind(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._listener.settimeout(PATIENCE)
        if listening:
            self.listen()

    def link(self, more=""):
        return f'[[smpp]]\nname = "{self.name}"\nport = {self.port}\n{more}\n'

    def listen(self):
        self._listener.listen()

    def accept(self, status=0):
        sock = self._listener.accept()[0]
        self._connections.append(
            Connection(self._tls.wrap_socket(sock, server_side=True) if self._tls else sock)
        )
        connection = self._connections[-1]
        connection.bind = connection.expect(BIND)
        connection.answer(connection.bind, b"" if status else b"smsc\0", status)
        return connection

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for open_one in (*self._connections, self._listener):
            open_one.close()
