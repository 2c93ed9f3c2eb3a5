"""An endpoint under test, and a far end that the test works by hand."""

import asyncio
import secrets
import socket
from contextlib import asynccontextmanager

from kopis.ports.sip import Endpoint, Hop
from kopis.protocols import sip
from kopis.protocols.sip.framing import PING, Framer
from kopis.protocols.sip.responses import response_to

HOST, STRANGER = "127.0.0.1", "127.0.0.2"
OFFER = sip.content_of(sip.sdp.offer((HOST, 4000), 1, 1))
PATIENCE = 60  # seconds; it only ends a test that has already failed


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not (value := condition()):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    return value


def request_to(uri, method="INVITE", content=OFFER):
    sender = f"sip:950000112@{HOST}"
    return sip.new_request(
        method, uri, sender=sender, call_id=secrets.token_hex(8), tag="ours", content=content
    )


class Node(Endpoint):
    """It trusts only `HOST`. Without a handler, it leaves each request to the test."""

    def __init__(self, handle=None, listen=(HOST, 0), **options):
        self.requests = asyncio.Queue()
        options.setdefault("is_trusted", HOST.__eq__)
        super().__init__(listen, handle=handle or self.requests.put, **options)

    def hop(self, transport="udp"):
        return Hop(transport, HOST, self.tls_port if transport == "tls" else self.port)

    async def next(self):
        return await asyncio.wait_for(self.requests.get(), PATIENCE)


class FarEnd:
    """One socket, connected to the node."""

    def __init__(self, sock, transport):
        self.sock, self.hop = sock, Hop(transport, *sock.getsockname())
        self._framer, self._unread = Framer(), []

    def request(self, method="INVITE", *more, call="a", branch="1", sequence=1, to_tag=""):
        place = f"{self.hop.host}:{self.hop.port}"
        headers = (
            ("Via", f"SIP/2.0/{self.hop.transport.upper()} {place};branch=z9hG4bK{branch}"),
            ("From", "<sip:601000001@operator.example>;tag=theirs"),
            ("To", "<urn:service:sos>" + (to_tag and f";tag={to_tag}")),
            ("Call-ID", call),
            ("CSeq", f"{sequence} {method}"),
            *more,
            ("Contact", f"<sip:601000001@{place}>"),
        )
        return sip.Request(method, "urn:service:sos", headers)

    async def send(self, message):
        await asyncio.get_running_loop().sock_sendall(self.sock, bytes(message))

    async def answer(self, request, status, *headers, tag="theirs"):
        contact = f"sip:phone@{self.hop.host}:{self.hop.port}"
        await self.send(response_to(request, status, sip.Content(headers), tag=tag, contact=contact))

    async def bytes(self):
        """Empty once the connection is closed."""
        try:
            return await asyncio.wait_for(asyncio.get_running_loop().sock_recv(self.sock, 70_000), PATIENCE)
        except ConnectionResetError:
            return b""

    async def next(self):
        while not self._unread:
            data = await self.bytes()
            assert data, "the connection was closed"
            self._unread += (message for message in self._framer.feed(data) if message != PING)
        return sip.read(self._unread.pop(0))

    async def expect(self, wanted, method=None):
        """The next with that status or method. A busy machine may put retransmissions before it."""
        while True:
            message = await self.next()
            if getattr(message, "status", message.method) == wanted and method in (None, message.method):
                return message

    async def drain(self):
        """All that the node has sent before it answers a probe."""
        await self.send(self.request("PROBE", ("Require", "probe"), call=secrets.token_hex(4)))
        messages = []
        while (message := await self.next()).method != "PROBE":
            messages.append(message)
        return messages


@asynccontextmanager
async def far_end(node, transport="udp", host=HOST, port=0):
    with socket.socket(type=socket.SOCK_DGRAM if transport == "udp" else socket.SOCK_STREAM) as sock:
        sock.setblocking(False)
        sock.bind((host, port))
        await asyncio.get_running_loop().sock_connect(sock, (HOST, node.port))
        yield FarEnd(sock, transport)
