"""An operator's trunk and exchange in one, written out by hand. It shares no code with Kopis."""

import re
import secrets
import socket
import struct
import threading

from tests.support.commands import wait_until
from tests.support.rtp_phone import Phone

HOST = "127.0.0.1"
POSITION = """<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
 xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0" entity="pres:a@b">
<tuple id="t"><status><gp:geopriv><gp:location-info><gs:Circle srsName="urn:ogc:def:crs:EPSG::4326">
<gml:pos>{} {}</gml:pos><gs:radius uom="urn:ogc:def:uom:EPSG::9001">25</gs:radius></gs:Circle>
</gp:location-info><gp:method>GPS</gp:method></gp:geopriv></status></tuple></presence>"""
TELC = (49.1842, 15.4528)


class Unanswered(AssertionError):
    pass


class Message:
    def __init__(self, data):
        head, _, self.body = data.partition(b"\r\n\r\n")
        self.first, *self.lines = head.decode().split("\r\n")
        self.method = self["CSeq"].split()[-1]
        self.status = int(self.first.split()[1]) if self.first.startswith("SIP/") else 0

    def __getitem__(self, name):
        return ", ".join(line.partition(":")[2].strip() for line in self.lines if line.startswith(f"{name}:"))

    def place_of(self, kind):
        host = re.search(rb"c=IN IP4 (\S+)", self.body)[1].decode()
        return host, int(re.search(rb"m=%s (\d+)" % kind.encode(), self.body)[1])


def multipart(*parts):
    """Each part is a type, a Content-ID and bytes."""
    pieces = [b"--b\r\nContent-Type: %s\r\nContent-ID: <%s>\r\n\r\n%s\r\n" % part for part in parts]
    return "multipart/mixed;boundary=b", b"".join(pieces) + b"--b--\r\n"


def position(where=TELC):
    return b"application/pidf+xml", b"where@x", POSITION.format(*where).encode()


class Call:
    """One dialog, whichever side began it."""

    def __init__(self, trunk, number, hertz):
        self.trunk, self.number, self.id = trunk, number, secrets.token_hex(8)
        self.phone = Phone(hertz) if hertz is not None else None
        self.own, self.other = f"<sip:{number}@operator.example>;tag=far", ""
        self.target, self.routes, self.sequence, self.text = "", [], 0, None
        self.invite = self.answer = self.port = None
        self._typed = 0

    def description(self, direction="sendrecv"):
        lines = ["v=0", f"o=- 1 {self.sequence} IN IP4 {HOST}", "s=-", f"c=IN IP4 {HOST}", "t=0 0"]
        if self.phone:
            lines += [f"m=audio {self.phone.address[1]} RTP/AVP 8 101", "a=rtpmap:101 telephone-event/8000"]
            lines += [f"a={direction}"]
        if self.text:
            lines += [f"m=text {self.text.getsockname()[1]} RTP/AVP 98", "a=rtpmap:98 t140/1000"]
        return "".join(f"{line}\r\n" for line in lines).encode()

    def request(self, method, *headers, content=("", b"")):
        self.sequence += method != "ACK"
        lines = [f"From: {self.own}", f"To: {self.other}", f"Call-ID: {self.id}", *self.routes, *headers]
        return self.trunk.ask(method, self.target, self.sequence, lines, content, self.port)

    def offer(self, *headers, content):
        """An INVITE, and its ACK if it is accepted."""
        self.answer = self.request("INVITE", *headers, content=content)
        if self.answer.status == 200:
            self.other, self.target = self.answer["To"], self.answer["Contact"].strip("<>")
            self.routes = [f"Route: {route}" for route in [self.answer["Record-Route"]] if route]
            self.request("ACK", content=("", b"") if content[1] else ("application/sdp", self.description()))
            if self.phone:
                self.phone.send_to(self.answer.place_of("audio"))
        return self.answer

    def hang_up(self):
        assert self.request("BYE").status == 200
        if self.phone:
            self.phone.send_to(None)

    def drop(self):
        """The trunk forgets it."""
        self.trunk.calls.remove(self)
        for end in filter(None, (self.phone, self.text)):
            end.close()

    def received(self, method):
        return [one for one in self.trunk.requests(method) if one["Call-ID"] == self.id]

    def hears_only(self, *tones):
        wait_until(lambda: self.phone.hears() == set(tones))

    def hears_the_centre(self):
        """Its own 425 Hz lies between two bins."""
        wait_until(lambda: {400, 450} <= self.phone.hears())

    def type(self, letters):
        self._typed += 1
        header = struct.pack("!BBHII", 128, 98, self._typed, 300 * self._typed, 7)
        self.text.sendto(header + letters.encode(), self.answer.place_of("text"))

    def read(self, ending):
        """What comes as text, up to that ending."""
        read = ""
        while not read.endswith(ending):
            read += self.text.recv(2000)[12:].decode().replace("\ufeff", "")
        return read


class Trunk:
    """`answers` has, for each number that may be called, its tone or the status that refuses the call."""

    def __init__(self, node_port, host=HOST, tries=120):
        self._tries = tries
        self.node_port, self.answers, self.called = node_port, {}, {}
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind((host, 0))
        self._socket.settimeout(0.1)
        self.address = "{}:{}".format(*self._socket.getsockname())
        self._messages, self.calls, self._is_open = [], [], True
        self.message_status = 200
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def close(self):
        self._is_open = False
        self._thread.join()
        self._socket.close()
        for call in self.calls[:]:
            call.drop()

    def new_call(self, number="+420601000001", hertz=700, uri="urn:service:sos", types=False):
        self.calls.append(call := Call(self, number, hertz))
        call.target, call.other = uri, f"<{uri}>"
        if types:
            call.text = socket.socket(type=socket.SOCK_DGRAM)
            call.text.bind((HOST, 0))
            call.text.settimeout(60)
        return call

    def call(self, *arguments, headers=(), parts=(), **options):
        call = self.new_call(*arguments, **options)
        own = b"application/sdp", b"sdp@x", call.description()
        call.offer(*headers, content=multipart(own, *parts) if parts else ("application/sdp", own[2]))
        return call

    def ask(self, method, uri, sequence, lines, content, to=None):
        """Repeats it until its final response comes."""
        branch = f"z9hG4bK{secrets.token_hex(8)}"
        lines = [f"Via: SIP/2.0/UDP {self.address};branch={branch}", "Max-Forwards: 70", *lines]
        data = self._written(f"{method} {uri} SIP/2.0", [*lines, f"CSeq: {sequence} {method}"], content)
        for _ in range(self._tries):
            self._socket.sendto(data, to if isinstance(to, tuple) else (HOST, to or self.node_port))
            for _ in range(50):
                finals = [one for one in self._messages[-200:] if one.status >= 200 and branch in one["Via"]]
                if finals or method == "ACK":
                    return next(iter(finals), None)
                threading.Event().wait(0.01)
        raise Unanswered(f"{method} was not answered")

    def requests(self, method):
        """Each once."""
        alike = (one for one in self._messages[:] if one.method == method and not one.status)
        return list({(one["Call-ID"], one["CSeq"]): one for one in alike}.values())

    def answered(self, number):
        return wait_until(lambda: self.called.pop(number, None))

    def _listen(self):
        while self._is_open:
            try:
                data, sender = self._socket.recvfrom(70_000)
            except TimeoutError:
                continue
            if data.strip():
                message = Message(data)
                if not message.status and message.method != "ACK":
                    self._respond(message, sender)
                self._messages.append(message)

    def _respond(self, request, sender):
        status, content = self.message_status if request.method == "MESSAGE" else 200, ("", b"")
        if "tag=" in request["To"] and not any(call.id == request["Call-ID"] for call in self.calls):
            status = 481
        elif request.method == "INVITE":
            number = re.search(r"sip:([^@]*)@", request.first)[1]
            if (status := self.answers.get(number, 404)) % 50 == 0:
                status, content = 200, ("application/sdp", self._take(request, number, status).description())
        lines = [line for line in request.lines if re.match("(Via|From|Call-ID|CSeq|Record-Route):", line)]
        lines.append(f"To: {request['To']}{'' if 'tag=' in request['To'] else ';tag=far'}")
        self._socket.sendto(self._written(f"SIP/2.0 {status} As it is", lines, content), sender)

    def _take(self, invite, number, hertz):
        if call := next((call for call in self.calls if call.id == invite["Call-ID"]), None):
            return call
        call = self.new_call(number, hertz)
        call.id, call.own, call.other = invite["Call-ID"], f"{invite['To']};tag=far", invite["From"]
        call.target, call.invite = invite["Contact"].strip("<>"), invite
        call.phone.send_to(invite.place_of("audio"))
        self.called[number] = call
        return call

    def _written(self, first, lines, content):
        kind, body = content
        lines = [*lines, f"Contact: <sip:far@{self.address}>", *([f"Content-Type: {kind}"] if kind else [])]
        return "\r\n".join([first, *lines, f"Content-Length: {len(body)}", "", ""]).encode() + body
