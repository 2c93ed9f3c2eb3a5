"""The far ends of the links for messages. They share no code with Kopis."""

import json
import os
import re
import select
import threading
import tty
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from time import monotonic
from urllib.parse import parse_qsl, urlsplit

from tests.support.commands import wait_until


class Gateway(ThreadingHTTPServer):
    """It notes each request's fields with its `path` and its time `at`, and answers `status`, `body`."""

    request_queue_size = 64

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Request)
        self.requests, self.status, self.body = [], 200, b""
        self.url = f"http://127.0.0.1:{self.server_port}"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """A node that was killed has left its connections open."""

    def link(self, name="gateway", more=""):
        return (
            f'[[sms_gateway]]\nname = "{name}"\nurl = "{self.url}/send?to={{number}}&text={{text}}"\n{more}\n'
        )

    def text_to(self, number, holding=""):
        """The latest, once there is one."""

        def texts():
            return [
                one["text"] for one in self.requests if one.get("to") == number and holding in one["text"]
            ]

        return wait_until(texts)[-1]


class _Request(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        body, address = self.rfile.read(int(self.headers.get("Content-Length", 0))), urlsplit(self.path)
        fields = dict(parse_qsl(address.query)) | (json.loads(body) if body.startswith(b"{") else {})
        status = self.server.status
        if status == 200:
            self.server.requests.append({"path": address.path, "at": monotonic(), **fields})
        self.send_response(status)
        self.send_header("Content-Length", len(self.server.body))
        self.end_headers()
        self.wfile.write(self.server.body)

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass


def link_in(text):
    return re.search(r"http://\S+/[amnr]/\w+", text)[0]


class Modem:
    """On a pseudo-terminal, after TS 27.005. It echoes, and forgets all but its SIM when unplugged."""

    def __init__(self, path, pin="1234", room=3):
        self.path, self.pin, self.room = path, pin, room
        self.sim, self.sent, self.pins_tried, self.level = {}, [], [], 20
        self.on_delete = lambda: None

    @contextmanager
    def plugged(self):
        self._line, far = os.openpty()
        tty.setraw(far)
        self.path.symlink_to(os.ttyname(far))
        self._is_plugged, self._echoes, self._is_locked, self._announces = True, True, bool(self.pin), False
        (thread := threading.Thread(target=self._serve)).start()
        try:
            yield self
        finally:
            self._is_plugged = False
            thread.join()
            self.path.unlink()
            os.close(self._line)
            os.close(far)

    def receive(self, pdu):
        """It waits for room, as the operator would."""
        place = wait_until(lambda: min(set(range(1, self.room + 1)) - self.sim.keys(), default=None))
        self.sim[place] = (0, pdu)
        if self._announces:
            self._say(f'+CMTI: "SM",{place}')

    def report(self, reference, status=0):
        address = self.sent[reference - 1][3 : 5 + (self.sent[reference - 1][3] + 1) // 2]
        pdu = bytes([0, 6, reference]) + address + bytes.fromhex("72102021000040") * 2 + bytes([status])
        self._say(f"+CDS: {len(pdu) - 1}\r\n{pdu.hex().upper()}")

    def _serve(self):
        heard, length = b"", None
        while self._is_plugged:
            with suppress(OSError):
                heard += os.read(self._line, 4096) if select.select([self._line], [], [], 0.02)[0] else b""
            while (end := b"\x1a" if length else b"\r") in heard:
                line, _, heard = heard.partition(end)
                command = line.decode().strip("\x1b\n")
                if length:
                    pdu, stated, length = bytes.fromhex(command), length, None
                    self.sent.append(pdu)
                    is_right = stated == len(pdu) - 1 - pdu[0]
                    self._say(*([f"+CMGS: {len(self.sent)}", "OK"] if is_right else ["+CMS ERROR: 304"]))
                elif command.startswith("AT+CMGS=") and not self._is_locked:
                    length = int(command[8:])
                    os.write(self._line, b"\r\n> ")
                elif command:
                    self._say(*[command] * self._echoes, *self._answer(command))

    def _answer(self, command):
        name, _, argument = command.partition("=")
        if name == "AT+CPIN":
            self.pins_tried.append(argument.strip('"'))
            self._is_locked = self.pins_tried[-1] != self.pin
            return ["+CME ERROR: 16" if self._is_locked else "OK"]
        if name in ("AT+CPIN?", "ATE0", "AT+CMEE"):
            self._echoes &= name != "ATE0"
            return [f"+CPIN: {'SIM PIN' if self._is_locked else 'READY'}"] * (name == "AT+CPIN?") + ["OK"]
        if self._is_locked:
            return ["+CMS ERROR: 311"]
        if name == "AT+CMGD":
            self.on_delete()
            del self.sim[int(argument)]
        self._announces |= name == "AT+CNMI"
        listed = sorted(self.sim.items())
        lines = {
            "AT+CMGL": [
                f"+CMGL: {at},{state},,{len(pdu) - 1 - pdu[0]}\r\n{pdu.hex().upper()}"
                for at, (state, pdu) in listed
            ],
            "AT+CREG?": ["+CREG: 0,3"],  # as on LTE alone
            "AT+CEREG?": ["+CEREG: 0,1"],
            "AT+CSQ": [f"+CSQ: {self.level},99"],
            "AT+CPMS?": ["+CPMS: " + ",".join([f'"SM",{len(self.sim)},{self.room}'] * 3)],
        }
        return [*lines.get(name, []), "OK"]

    def _say(self, *lines):
        os.write(self._line, "".join(f"\r\n{line}\r\n" for line in lines).encode())
