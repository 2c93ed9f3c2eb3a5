"""The radio of layer 2: one DMR master a channel, with the change of channel (4.3.18) and scanning."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from kopis._tolerance import tolerated
from kopis.field.controller.air import DOWN_AFTER
from kopis.field.controller.runner import ControllerRunner
from kopis.ports.dmr import HomebrewClient, PortDown
from kopis.protocols.dmr import ShortData

log = logging.getLogger(__name__)

_FIRST_PEER_ID = 9_000_000
_LOOK_EVERY = 0.25
_MESSAGES_WAITING = 32


@dataclass(frozen=True, slots=True)
class Masters:
    """The hosts and ports of channels 1, 2 and so on. Without `peer_id` it follows from the addresses."""

    channels: Sequence[tuple[str, int]]
    password: str = field(repr=False)
    peer_id: int | None = None
    slot: int = 1
    colour_code: int = 1


class Radio:
    def __init__(self, masters: Masters, on_change: Callable[[], object], dwell: float = DOWN_AFTER) -> None:
        self._masters = masters
        self._on_change = on_change
        self._dwell = dwell
        self._client: HomebrewClient | None = None
        self._outgoing: deque[ShortData] = deque(maxlen=_MESSAGES_WAITING)
        self._has_outgoing = asyncio.Event()

    @property
    def connected(self) -> bool:
        return self._client is not None and self._client.connected

    def transmit(self, message: ShortData) -> None:
        self._outgoing.append(message)
        self._has_outgoing.set()

    async def run(self, runner: ControllerRunner) -> None:
        hops = 0
        while True:
            tuning = channel, peer_id = self._tuning(runner)
            place = (channel - 1 + hops) % len(self._masters.channels)
            log.info("On channel %d, as DMR peer %d", place + 1, peer_id)
            self._client = client = self._client_for(place, peer_id)
            messages = client.listen()
            async with asyncio.TaskGroup() as tasks, client:
                tasks.create_task(_pass_on(messages, runner))
                await self._stay(client, runner, tuning)
            self._on_change()
            hops = hops + 1 if self._tuning(runner) == tuning else 0

    def _tuning(self, runner: ControllerRunner) -> tuple[int, int]:
        """A channel that has no master counts as the first, so that no setting can leave a siren deaf."""
        settings = runner.controller.settings
        channel = settings.configuration.channel
        own_id = _FIRST_PEER_ID + (settings.layer1.network_id << 16) + settings.addresses.individual
        return channel if channel <= len(self._masters.channels) else 1, self._masters.peer_id or own_id

    def _client_for(self, place: int, peer_id: int) -> HomebrewClient:
        masters = self._masters
        return HomebrewClient(
            *masters.channels[place],
            peer_id,
            masters.password,
            slot=masters.slot,
            colour_code=masters.colour_code,
            gives_way=True,
            on_state=lambda *_: self._on_change(),
        )

    async def _stay(self, client: HomebrewClient, runner: ControllerRunner, tuning: tuple[int, int]) -> None:
        """Send until it is time to move. The answer to a change of channel still leaves on the old one."""
        arrived = runner.now()
        while True:
            while self._outgoing:
                with tolerated("sending on layer 2", PortDown):
                    await client.send(self._outgoing.popleft())
            controller = runner.controller
            may_scan = controller.settings.scanning and len(self._masters.channels) > 1
            is_dead = not controller.layer2_up and runner.now() > arrived + self._dwell
            must_move = self._tuning(runner) != tuning or (may_scan and is_dead)
            if must_move and not controller.owes_answer:
                return
            self._has_outgoing.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_EVERY):
                    await self._has_outgoing.wait()


async def _pass_on(messages: AsyncIterator[ShortData], runner: ControllerRunner) -> None:
    async for message in messages:
        runner.hear_message(message)
