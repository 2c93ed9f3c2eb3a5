"""Times and weighs `kopis kpps run`. Prints each figure beside its target, and exits 1 on a miss.

The controller is a process of its own with all its ports: pseudo-terminals for the service tool and the
siren, TCP audio for layer 1, a Homebrew master for layer 2, a relay, and its full logs in a folder on disk.
"""

import argparse
import asyncio
import math
import os
import statistics
import sys
import tempfile
import time
import tty
from contextlib import AsyncExitStack, closing
from pathlib import Path

import numpy as np

from kopis.field.controller import Settings, Store
from kopis.field.devices import ElectronicSiren
from kopis.ports.dmr import HomebrewClient, HomebrewMaster
from kopis.protocols import pocsag
from kopis.protocols.audio import RATE, to_pcm
from kopis.protocols.dmr import GAP_SECONDS
from kopis.protocols.jsvv import (
    STOP,
    AddressType,
    Frame,
    Gong,
    Message,
    Order,
    RequestParser,
    StatusQuery,
    layer1,
    layer2,
)
from kopis.protocols.jsvv.service import (
    Addresses,
    Configuration,
    DeviceKind,
    Event,
    KeyPair,
    Keys,
    Layer1Settings,
    LogRecord,
    Way,
)
from tests.support.usage import cpu_seconds, megabytes

MOST_MILLISECONDS, MOST_MEGABYTES = 50, 80
NETWORK, ADDRESS, PAGER = 63, 1201, 1_200_001
KEYS = KeyPair(os.urandom(32), os.urandom(32))
AUDIO_BLOCK = RATE // 50
TIME_TO_REST = 0.4  # after STOP the controller looks whether the siren has stopped
ORDERS = [Order.activation(first, Gong.OPENING, second) for first in Message for second in Message]
PAGEABLE = [order for order in ORDERS if max(order.commands[0].value, order.commands[2].value) <= 16]


class Terminal:
    """The far end of a pseudo-terminal."""

    def __init__(self, on_data):
        self.far, self._near = os.openpty()
        tty.setraw(self._near)
        self.path = os.ttyname(self._near)
        asyncio.get_running_loop().add_reader(self.far, lambda: on_data(os.read(self.far, 65536)))

    def write(self, data):
        os.write(self.far, data)


class Bench:
    def __init__(self, tap, centre):
        self.tap, self.centre, self.heard = tap, centre, centre.listen()
        self.device, self.service = Terminal(self._as_siren), Terminal(self._as_tool)
        self.siren, self.parser = ElectronicSiren(), RequestParser()
        self.arrivals, self.lines = asyncio.Queue(), asyncio.Queue()
        self.counter, self.unused = 0, list(PAGEABLE)
        self.on_air, self.to_page_end, self.page_ended = np.zeros(0, np.float32), 0, asyncio.Queue()

    def _as_siren(self, data):
        for item in self.parser.feed(data):
            if isinstance(item, Frame) and isinstance(item.content, Order):
                self.arrivals.put_nowait((item.content, time.perf_counter()))
        self.device.write(self.siren.feed(data, time.time()))

    def _as_tool(self, data):
        if data.endswith(b"\n"):
            self.lines.put_nowait(time.perf_counter())

    async def transmit(self, _, writer):
        """In real time, as a receiver gives it: hiss, and now and then a page."""
        hiss, due = np.random.default_rng(1), time.perf_counter()
        while not writer.is_closing():
            block = hiss.normal(0, 0.1, AUDIO_BLOCK).astype(np.float32)
            page, self.on_air = self.on_air[:AUDIO_BLOCK], self.on_air[AUDIO_BLOCK:]
            block[: len(page)] = page
            writer.write(to_pcm(block))
            if 0 < self.to_page_end <= AUDIO_BLOCK:
                self.page_ended.put_nowait(time.perf_counter())
            self.to_page_end -= AUDIO_BLOCK
            due += AUDIO_BLOCK / RATE
            await asyncio.sleep(due - time.perf_counter())

    async def send(self, body, to=None):
        self.counter += 1
        to = to or layer2.Recipients.individual(ADDRESS)
        message = layer2.short_data(
            layer2.FromCentre(self.counter, int(time.time()), to, body), NETWORK, KEYS
        )
        began = time.perf_counter()
        await self.centre.send(message)
        return began

    async def arrival(self, order):
        arrived, moment = await self.arrivals.get()
        assert arrived == order, f"the siren got {arrived}, not {order}"
        return moment

    async def on_layer2(self, order):
        began = await self.send(order, layer2.Recipients(AddressType.REGION, (NETWORK,)))
        return await self.arrival(order) - began

    async def stop(self):
        took = await self.on_layer2(STOP)
        await asyncio.sleep(TIME_TO_REST)
        return took

    async def order(self):
        took = await self.on_layer2(self.unused.pop())
        await self.stop()
        return took

    async def stop_of_a_signal(self):
        await self.on_layer2(self.unused.pop())
        return await self.stop()

    async def page(self):
        page = layer1.page_for(order := self.unused.pop(), PAGER, NETWORK)
        # Preamble, sync, the frames before ours, address, text, and the idle word that shows its end.
        words = 18 + 1 + 2 * (PAGER % 8) + 1 + math.ceil(7 * len(page.text) / 20) + 1
        self.on_air, self.to_page_end = pocsag.encode([page]), round(words * 32 / 1200 * RATE)
        took = await self.arrival(order) - await self.page_ended.get()
        await self.stop()
        return took

    async def order_during_the_longest_read(self):
        self.service.write(b"KOPIS_READ_EVENTS 10000\n")
        await asyncio.sleep(0.002 * (len(self.unused) % 20))
        took = await self.order()
        await self.lines.get()
        return took

    async def query(self, question):
        """To the first burst of the answer, less the gap that the slot needs after the question."""
        self.tap.first_burst = asyncio.get_running_loop().create_future()
        began = await self.send(question)
        answered = await self.tap.first_burst
        answer = layer2.open_from_controller((await anext(self.heard)).data, NETWORK, KEYS)
        assert isinstance(answer.body, layer2.DeviceAnswer | layer2.ControllerState), answer
        await asyncio.sleep(0.1)
        return answered - began - GAP_SECONDS

    async def ask(self, line):
        began = time.perf_counter()
        self.service.write(line)
        return await self.lines.get() - began


class Tap(asyncio.DatagramProtocol):
    """Stands between the controller and the master, and tells when the controller begins to send."""

    def __init__(self, master):
        self.master, self.controller, self.first_burst = ("127.0.0.1", master.port), None, None

    def connection_made(self, transport):
        self.transport = transport

    def datagram_received(self, data, sender):
        if sender != self.master:
            self.controller = sender
            if data.startswith(b"DMRD") and self.first_burst and not self.first_burst.done():
                self.first_burst.set_result(time.perf_counter())
        self.transport.sendto(data, self.controller if sender == self.master else self.master)


def fill(folder):
    addresses, configuration = Addresses(ADDRESS, 0, NETWORK), Configuration(DeviceKind.ELECTRONIC)
    settings = Settings(Layer1Settings(NETWORK, (PAGER,)), addresses, configuration, Keys(KEYS))
    with closing(Store(folder, settings)) as store:
        store.keep([LogRecord(int(time.time()), Way.LAYER2, (1, 10, 14, 11))] * 250)
        for _ in range(20):
            store.keep([Event(int(time.time()), f"Order {ORDERS[0]}: heard on layer 2")] * 500)


async def start(stack, folder):
    fill(folder / "data")
    (folder / "password").write_text("benchmark")
    (folder / "relay").write_text("0")
    master = await stack.enter_async_context(HomebrewMaster("benchmark", real_time=False))
    centre = HomebrewClient("127.0.0.1", master.port, 1, "benchmark", real_time=False)
    loop = asyncio.get_running_loop()
    socket, tap = await loop.create_datagram_endpoint(lambda: Tap(master), local_addr=("127.0.0.1", 0))
    bench = Bench(tap, await stack.enter_async_context(centre))
    audio = await asyncio.start_server(bench.transmit, "127.0.0.1", 0)
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "kopis", "kpps", "run", "--data", folder / "data"),
        *("--service-port", bench.service.path, "--device-port", bench.device.path),
        *("--audio", f"tcp://127.0.0.1:{audio.sockets[0].getsockname()[1]}"),
        *("--dmr", f"127.0.0.1:{socket.get_extra_info('sockname')[1]}"),
        *("--dmr-password-file", folder / "password", "--relay", f"file:{folder / 'relay'}"),
        stderr=asyncio.subprocess.DEVNULL,
    )
    stack.push_async_callback(process.wait)
    stack.callback(process.terminate)
    async with asyncio.timeout(30):
        while len(master.peers) < 2:  # noqa: ASYNC110
            await asyncio.sleep(0.05)
    await asyncio.sleep(0.5)
    return bench, process.pid


async def measure(trials, place):
    async with AsyncExitStack() as stack:
        bench, pid = await start(stack, Path(stack.enter_context(tempfile.TemporaryDirectory(dir=place))))
        print(f"Load average {os.getloadavg()[0]:.1f}; {trials} trials each; times in ms.\n")
        print(f"{'':52}{'median':>8}{'95 %':>8}{'worst':>8}   target {MOST_MILLISECONDS}, on the 95 %")
        missed = 0
        for name, trial in {
            "An order on layer 2 reaches the siren": bench.order,
            "STOP on layer 2 reaches a sounding siren": bench.stop_of_a_signal,
            "A page reaches the siren, from its last bit": bench.page,
            "An order, while the whole service log is read": bench.order_during_the_longest_read,
            "The siren's status is answered on layer 2": lambda: bench.query(StatusQuery()),
            "The controller's state is answered on layer 2": lambda: bench.query(layer2.Query.STATE),
            "READ_DIAG is answered": lambda: bench.ask(b"READ_DIAG\n"),
            "READ_LOG is answered, with 250 records": lambda: bench.ask(b"READ_LOG\n"),
        }.items():
            async with asyncio.timeout(10 * trials):
                times = sorted([1000 * await trial() for _ in range(trials)])
            high = times[round(0.95 * (trials - 1))]
            missed += high > MOST_MILLISECONDS
            print(f"{name:52}{statistics.median(times):8.1f}{high:8.1f}{times[-1]:8.1f}", flush=True)
        before = cpu_seconds(pid)
        await asyncio.sleep(5)
        print(f"\nListening to hiss takes {(cpu_seconds(pid) - before) / 5:.1%} of a core.")
        [guard] = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()  # noqa: ASYNC240
        own, guards = megabytes(pid, "VmHWM"), megabytes(guard, "RssAnon")
        print(f"Peak memory {own:.1f} MB, plus {guards:.1f} for the relay's guard; target {MOST_MEGABYTES}.")
        missed += own + guards > MOST_MEGABYTES
    print(f"Targets missed: {missed}.")
    return bool(missed)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.controller", description=__doc__)
    parser.add_argument("--trials", type=int, default=40, choices=range(1, 61), metavar="1..60")
    parser.add_argument("--folder", type=Path, help="on the disk to be tried; default: the temporary folder")
    options = parser.parse_args()
    return asyncio.run(measure(options.trials, options.folder))


sys.exit(main())
