"""The radio channels between the centre and the sites."""

import asyncio
import base64
import hashlib
import random
import socket
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from functools import partial

from kopis.centre.core import folder
from kopis.centre.db import live
from kopis.drill.sirens import plan
from kopis.drill.sirens.post import RADIO_DEAD, TOPIC, Post, Sight
from kopis.drill.wires import Channel
from kopis.drill.world import REGION, Part, World
from kopis.field.controller import ControllerRunner
from kopis.field.devices import Fault
from kopis.ports.dmr import HomebrewClient, HomebrewMaster, PortDown
from kopis.protocols import pocsag
from kopis.protocols.audio import Samples
from kopis.protocols.dmr import ShortData
from kopis.protocols.jsvv import PRESETS, layer1
from kopis.protocols.jsvv.service import KeyPair, Keys

BLACKOUT, MASTER_DEAD, LOSSY = "blackout", "master-dead", "lossy"

_LOSS = 0.3
_SPEECH_PIECES = 600  # about a minute
_CENTRE_PEER, _FIELD_PEER = 6301, 6302
_SIREN_UNIT, _PAGER_UNIT = "SDH Brtnice", "SDH Okříšky"


class WarningNetwork(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.troubles = dict.fromkeys(
            [BLACKOUT, MASTER_DEAD, LOSSY, *(str(mast.number) for mast in plan.MASTS)], False
        )
        self.pager_texts: deque[tuple[str, str, datetime]] = deque(maxlen=6)
        self.speech: deque[Samples] = deque(maxlen=_SPEECH_PIECES)
        self._spoken_at = 0.0
        self._main, self._spare, self._voice = Channel(), Channel(), Channel()
        self._main_switched = asyncio.Event()
        self._dmr_port = socket.socket(type=socket.SOCK_DGRAM)
        self._dmr_port.bind(("127.0.0.1", 0))
        self._secret = folder.secret(world.folder / "sirens.key")
        self._keys = [hashlib.sha256(f"{self._secret} {number}".encode()).digest() for number in range(4)]
        self._password = hashlib.sha256(self._secret.encode()).hexdigest()[:16]
        keys = Keys(KeyPair(*self._keys[:2]), KeyPair(*self._keys[2:]))
        self.posts = {
            site.number: Post(site, world.folder / "controllers" / str(site.number), keys, self._answer)
            for site in plan.sites()
        }
        self._answers = {site.number: asyncio.Queue[ShortData]() for site in plan.sites() if site.dmr}

    def links(self) -> str:
        where = f'region = "{REGION}"\nnetwork_id = {plan.NETWORK}\n'
        port = self._dmr_port.getsockname()[1]
        dmr = f'port = {port}\npeer_id = {_CENTRE_PEER}\npassword = "{self._password}"\n'
        return "\n".join(
            [
                *(f'[[pocsag]]\n{where}audio = "{channel.url}"\n' for channel in (self._main, self._spare)),
                f"[[dmr]]\n{where}{dmr}",
                f'[[voice]]\nregion = "{REGION}"\naudio = "{self._voice.url}"\n',
            ]
        )

    def registers(self) -> Mapping[str, list[dict[str, object]]]:
        earlier = self.world.parts[: self.world.parts.index(self)]
        units = {row["name"] for part in earlier for row in part.registers().get("units", [])}
        siren_unit, pager_unit = (name if name in units else None for name in (_SIREN_UNIT, _PAGER_UNIT))
        names = ("primary_tx", "primary_rx", "backup_tx", "backup_rx")
        keys = {name: base64.b64encode(key).decode() for name, key in zip(names, self._keys, strict=True)}
        here = {"region": REGION}
        valley = {"pocsag_address": plan.POCSAG_VALLEY, "dmr_address": plan.DMR_VALLEY}
        return {
            "warning-networks": [{**here, "check_minutes": 3, "sensor_minutes": 1, **keys}],
            "siren-groups": [{"name": plan.VALLEY, "kind": "a", **here, **valley}],
            "sirens": [
                site.row() | {"unit": siren_unit if site.town == "Brtnice" else None} for site in plan.sites()
            ],
            "base-stations": [
                {**asdict(mast), **here, "monitor": plan.monitor_of(mast).dmr[0]} for mast in plan.MASTS
            ],
            "pagers": [
                {"name": f"{_PAGER_UNIT}, {holder}", "address": address, **here, "unit": pager_unit}
                for address, holder in plan.PAGERS.items()
            ],
        }

    async def run(self) -> None:
        port = self._dmr_port.getsockname()[1]
        self._dmr_port.close()
        async with (
            HomebrewMaster(self._password, port=port),
            HomebrewClient("127.0.0.1", port, _FIELD_PEER, self._password) as radio,
            asyncio.TaskGroup() as tasks,
        ):
            tasks.create_task(self._keep_main_transmitter())
            tasks.create_task(self._spare.run(partial(self._hear_audio, pocsag.Decoder(numeric=False))))
            tasks.create_task(self._voice.run(self._hear_speech))
            for number in self._answers:
                tasks.create_task(self._send_answers(number, port))
            messages = radio.listen()
            for post in self.posts.values():
                tasks.create_task(post.run())
            async for message in messages:
                for controller in self._listeners(layer=2):
                    controller.hear_message(message)

    def look(self) -> list[Sight]:
        return [post.look() for post in self.posts.values()]

    def set_trouble(self, trouble: str, present: bool) -> None:
        self.troubles[trouble] = present
        self._main_switched.set()
        if trouble == BLACKOUT:
            for post in self.posts.values():
                post.set_trouble(Fault.MAINS_FAILURE.value, present)
        live.announce(TOPIC)

    async def forge(self, number: int) -> None:
        """A stranger's transmitter calls one siren on layer 1. The centre's receiver hears it too."""
        address = next(iter(self.posts[number].site.pocsag), plan.POCSAG_REGION)
        page = layer1.page_for(PRESETS["fire-alarm"].order, address, plan.NETWORK)
        await (self._spare if self.troubles[MASTER_DEAD] else self._main).send(pocsag.encode([page]))
        self._hear_page(page)

    async def _keep_main_transmitter(self) -> None:
        while True:
            working = asyncio.create_task(
                self._main.run(partial(self._hear_audio, pocsag.Decoder(numeric=False)))
            )
            try:
                await self._until_master(is_dead=True)
            finally:
                working.cancel()
                await asyncio.wait([working])
            await self._until_master(is_dead=False)

    async def _until_master(self, *, is_dead: bool) -> None:
        while self.troubles[MASTER_DEAD] != is_dead:
            self._main_switched.clear()
            await self._main_switched.wait()

    def _hear_audio(self, decoder: pocsag.Decoder, samples: Samples) -> None:
        for page in decoder.feed(samples):
            self._hear_page(page)

    def _hear_page(self, page: pocsag.Page) -> None:
        if holder := plan.PAGERS.get(page.address):
            self.pager_texts.appendleft((f"{_PAGER_UNIT}, {holder}", page.text, datetime.now(UTC)))
            live.announce(TOPIC)
        for controller in self._listeners(layer=1):
            controller.hear_page(page)

    def _hear_speech(self, samples: Samples) -> None:
        if time.monotonic() - self._spoken_at > 3:
            self.speech.clear()
            live.announce(TOPIC)
        self._spoken_at = time.monotonic()
        self.speech.append(samples)

    def _listeners(self, layer: int) -> Iterator[ControllerRunner]:
        return (
            post.controller
            for post in self.posts.values()
            if post.controller and self._gets_through(post, layer)
        )

    def _gets_through(self, post: Post, layer: int) -> bool:
        is_cut_off = post.troubles[RADIO_DEAD] or self.troubles[str(plan.mast_for(post.site, layer).number)]
        return not is_cut_off and not (self.troubles[LOSSY] and random.random() < _LOSS)

    def _answer(self, post: Post, message: ShortData) -> None:
        if self._gets_through(post, layer=2):
            self._answers[post.site.number].put_nowait(message)

    async def _send_answers(self, number: int, port: int) -> None:
        """Each site has a radio of its own, so they collide as real ones do. One receiver serves them all."""
        radio = HomebrewClient("127.0.0.1", port, _FIELD_PEER + 1 + number, self._password, gives_way=True)
        async with radio:
            while True:
                with suppress(PortDown):
                    await radio.send(await self._answers[number].get())
