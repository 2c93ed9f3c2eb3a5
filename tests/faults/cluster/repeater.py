"""The one DMR repeater, to which every node is logged in. No controller answers on it."""

import base64
import time
from collections import defaultdict

from kopis.ports.dmr import HomebrewMaster
from kopis.protocols.dmr import Decoder
from kopis.protocols.jsvv import RESET, STOP, Order, layer2
from kopis.protocols.jsvv.service import KeyPair
from tests.faults.cluster.evidence import Message, Page

NETWORK, PASSWORD = 63, "made-up"
_KEYS = [bytes([number]) * 32 for number in range(1, 5)]


def network_table():
    keys = ",".join(base64.b64encode(key).decode() for key in _KEYS)
    return f"region,primary_tx,primary_rx,backup_tx,backup_rx\nCZ063,{keys}"


class Repeater(HomebrewMaster):
    """It notes what each node sends, before any of it can be lost."""

    def __init__(self, evidence, host):
        super().__init__(PASSWORD, host)
        self._evidence, self._decoders, self._began_at = evidence, defaultdict(Decoder), {}

    def _queue(self, peer, frame, body):
        super()._queue(peer, frame, body)
        now, sender = time.monotonic(), int.from_bytes(frame.peer)
        if sender != (thaw := self._evidence.thaw).peer or not thaw.excuses("DMR"):
            self._evidence.bursts.append((now, sender))
        elif frame.sequence:
            return  # if it ends a message, a controller ignores that for its old counter
        if frame.sequence == 0:
            self._began_at[sender] = now
        if data := self._decoders[sender].feed(frame.burst):
            message, at = (
                layer2.open_from_centre(data.data, NETWORK, KeyPair(*_KEYS[:2])),
                self._began_at[sender],
            )
            self._evidence.messages.append(Message(at, sender, message.counter))
            if isinstance(message.body, Order):
                is_stop = message.body in (STOP, RESET)  # a STOP that is asked for again leaves as RESET
                self._evidence.pages += [Page(at, to, is_stop) for to in message.to.addresses]
