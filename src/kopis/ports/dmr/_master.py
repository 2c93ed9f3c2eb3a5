"""A Homebrew master that behaves like a repeater's channel: slow, shared and lossy."""

import asyncio
import hmac
import random
import secrets
import time
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any, Self

from kopis.ports._link import InvalidPort, reason
from kopis.protocols.dmr import BURST_SECONDS, Slot, Transfer
from kopis.protocols.dmr._homebrew import Frame, Tag, parse, proof
from kopis.protocols.dmr._transfer import bursts_announced

_Address = tuple[Any, ...]

_PEER_TIMEOUT = 60.0
_LOGINS_AT_ONCE = 4096


@dataclass(slots=True)
class _Login:
    salt: bytes
    proven: bool = False


@dataclass(slots=True)
class _Peer:
    address: _Address
    heard_at: float
    streams: dict[int, "_Stream"] = field(default_factory=dict)  # by slot


@dataclass(slots=True)
class _Stream:
    """A message that a peer is sending."""

    name: bytes
    transfer: Transfer
    bursts_left: int
    leaves_at: float  # of the latest burst


class HomebrewMaster:
    """Repeats each peer's bursts to all the others. Use it with `async with`; port 0 takes a free one.

    With `real_time`, each slot is a `kopis.protocols.dmr.Slot`: bursts come out late and one in 60 ms, and
    a message that collides or overflows ends in a burst of noise. It then carries only short data. Without
    `real_time`, all is passed on at once.

    A listener misses a whole message with the chance `loss`, which may be changed while it runs.
    """

    def __init__(
        self,
        password: str,
        host: str = "127.0.0.1",
        port: int = 0,
        *,
        real_time: bool = True,
        loss: float = 0.0,
        seed: int | None = None,
    ) -> None:
        self.host = host
        self.port = port
        self.loss = loss
        self._password = password
        self._real_time = real_time
        self._random = random.Random(seed)
        self._logins: OrderedDict[tuple[bytes, _Address], _Login] = OrderedDict()
        self._peers: dict[bytes, _Peer] = {}
        self._slots = {slot: Slot() for slot in (1, 2)}

    @property
    def peers(self) -> frozenset[int]:
        """The ids of those who are logged in."""
        return frozenset(map(int.from_bytes, self._living_peers()))

    async def __aenter__(self) -> Self:
        try:
            self._socket, self._protocol = await asyncio.get_running_loop().create_datagram_endpoint(
                lambda: _Protocol(self), local_addr=(self.host, self.port)
            )
        except (OSError, OverflowError) as error:
            raise InvalidPort(
                f"The DMR master can't listen on {self.host}:{self.port}: {reason(error)}."
            ) from None
        self.port = self._socket.get_extra_info("sockname")[1]
        return self

    async def __aexit__(self, *_: object) -> None:
        for peer_id, peer in self._peers.items():
            self._socket.sendto(Tag.MASTER_CLOSES.prefix + peer_id, peer.address)
        self._peers.clear()
        self._socket.close()
        await asyncio.wait([self._protocol.closed])

    def _receive(self, datagram: bytes, address: _Address) -> None:
        tag, body = parse(datagram)
        if tag in (Tag.LOGIN, Tag.KEY, Tag.CONFIGURATION):
            self._socket.sendto(self._log_in(tag, body[:4], body[4:], address), address)
        elif tag in (Tag.PING, Tag.DATA, Tag.PEER_CLOSES) and (answer := self._serve(tag, body, address)):
            self._socket.sendto(answer, address)

    def _log_in(self, step: Tag, peer_id: bytes, body: bytes, address: _Address) -> bytes:
        # Logins go by address as well, so that a stranger who names a peer's id disturbs nobody.
        login = self._logins.pop((peer_id, address), None)
        if step is Tag.LOGIN:
            login = self._logins[peer_id, address] = _Login(secrets.token_bytes(4))
            if len(self._logins) > _LOGINS_AT_ONCE:
                self._logins.popitem(last=False)
            return Tag.ACK.prefix + login.salt
        if login and step is Tag.KEY and hmac.compare_digest(body, proof(login.salt, self._password)):
            self._logins[peer_id, address] = _Login(login.salt, proven=True)
        elif login and step is Tag.CONFIGURATION and login.proven:
            self._peers[peer_id] = _Peer(address, time.monotonic())
        else:
            return Tag.NAK.prefix + peer_id
        return Tag.ACK.prefix + peer_id

    def _serve(self, tag: Tag, body: bytes, address: _Address) -> bytes | None:
        frame = Frame.unpack(body) if tag is Tag.DATA else None
        peer_id = frame.peer if frame else body
        peer = self._peers.get(peer_id)
        if not peer or peer.address != address:
            return Tag.NAK.prefix + peer_id
        peer.heard_at = time.monotonic()
        if frame and self._real_time:
            self._queue(peer, frame, body)
        elif frame:
            self._repeat(frame, body)
        elif tag is Tag.PEER_CLOSES:
            del self._peers[peer_id]
        return Tag.PONG.prefix + peer_id if tag is Tag.PING else None

    def _queue(self, peer: _Peer, frame: Frame, body: bytes) -> None:
        loop = asyncio.get_running_loop()
        stream = peer.streams.get(frame.slot)
        if not stream or stream.name != frame.stream or not stream.bursts_left:
            if not (count := bursts_announced(frame.burst)):
                return  # a repeater drops blocks that come without a header
            transfer = self._slots[frame.slot].offer_bursts(count, loop.time())
            begins_at = transfer.heard_at - count * BURST_SECONDS
            stream = peer.streams[frame.slot] = _Stream(frame.stream, transfer, count, begins_at)
        stream.bursts_left -= 1
        stream.leaves_at = max(stream.leaves_at + BURST_SECONDS, loop.time())
        loop.call_at(
            stream.leaves_at, self._repeat, frame, body, None if stream.bursts_left else stream.transfer
        )

    def _repeat(self, frame: Frame, body: bytes, completes: Transfer | None = None) -> None:
        if completes and completes.is_lost:
            body = body.replace(frame.burst, bytes(len(frame.burst)))
        for peer_id, peer in self._living_peers().items():
            if peer_id != frame.peer and not self._is_lost(frame):
                self._socket.sendto(Tag.DATA.prefix + body, peer.address)

    def _is_lost(self, frame: Frame) -> bool:
        """Without its first burst, the header, the rest of a message means nothing."""
        return frame.sequence == 0 and self._random.random() < self.loss

    def _living_peers(self) -> dict[bytes, _Peer]:
        since = time.monotonic() - _PEER_TIMEOUT
        self._peers = {peer_id: peer for peer_id, peer in self._peers.items() if peer.heard_at > since}
        return self._peers


class _Protocol(asyncio.DatagramProtocol):
    def __init__(self, master: HomebrewMaster) -> None:
        self._master = master
        self.closed = asyncio.get_running_loop().create_future()

    def datagram_received(self, data: bytes, addr: _Address) -> None:
        self._master._receive(data, addr)

    def connection_lost(self, exc: Exception | None) -> None:
        self.closed.set_result(None)
