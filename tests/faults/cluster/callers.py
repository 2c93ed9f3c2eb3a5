"""Calls that begin at one node and end at another, whatever has become of the first."""

import asyncio
import sys

from tests.faults.cluster.evidence import Call
from tests.support.commands import free_port
from tests.support.engines import Program, _takes_tcp
from tests.support.sip_peers import free_ports
from tests.support.trunk import Trunk, Unanswered

_TRIES = 4


class Callers:
    def __init__(self, evidence, random):
        self._evidence, self._random = evidence, random
        self._control, self._ports = free_port(), []
        self._trunk, self._engine = Trunk(None, tries=_TRIES), None

    def table(self):
        """For one more node. All share one engine."""
        self._ports.append(free_ports())
        own = f'listen = "127.0.0.1:{self._ports[-1]}", media = {{control = "127.0.0.1:{self._control}"}}'
        return f'sip = {{{own}, trunks = ["127.0.0.1"]}}'

    def start_engine(self, node):
        command = [sys.executable, "-m", "kopis", "media", "--config", node.config]
        self._engine = Program(
            command, node.folder / "media.log", lambda: _takes_tcp(self._control)
        ).__enter__()

    def close(self):
        self._trunk.close()
        if self._engine:
            self._engine.__exit__(None, None, None)

    async def call(self, number):
        """As a trunk does, it tries the next node when one fails. Returns once a node has answered."""
        while not (call := await asyncio.to_thread(self._offer, number)):  # noqa: ASYNC110
            await asyncio.sleep(0.1)
        self._evidence.calls.append(Call(number))
        return call

    async def call_and_hang_up(self, number):
        call = await self.call(number)
        await asyncio.sleep(1)
        while not await asyncio.to_thread(self._hang_up, call):  # noqa: ASYNC110
            await asyncio.sleep(0.1)
        next(one for one in self._evidence.calls if one.number == number).packets = len(call.phone.packets)
        await asyncio.to_thread(call.drop)

    def _offer(self, number):
        call = self._trunk.new_call(number)
        call.port = self._random.choice(self._ports)
        try:
            if call.offer(content=("application/sdp", call.description())).status == 200:
                return call
        except Unanswered:
            pass
        call.drop()
        return None

    def _hang_up(self, call):
        call.port = self._random.choice(self._ports)
        try:
            return call.request("BYE").status == 200
        except Unanswered:
            return False
