"""A controller, its device and a centre, all on a clock that the test moves."""

from dataclasses import replace

from kopis.field.controller import Controller, Keep, SetRelay, Settings, Store, ToCentre, ToDevice
from kopis.field.controller.service_port import ServicePort
from kopis.field.devices import AddressSystem, ElectronicSiren, SensorStation, TextPanel
from kopis.protocols.jsvv import Edition, Frame, Order, RequestParser, layer2
from kopis.protocols.jsvv.layer1 import page_for
from kopis.protocols.jsvv.service import Addresses, Configuration, DeviceKind, KeyPair, Keys, Layer1Settings

EPOCH = 1_750_000_000
NETWORK, ADDRESS = 63, 1201
POCSAG = tuple(range(1_200_001, 1_200_009))
ADDRESSES = Addresses(ADDRESS, 707, 63, tuple(range(101, 117)), tuple(range(201, 217)))
KEYS = Keys(KeyPair(b"a" * 32, b"b" * 32), KeyPair(b"c" * 32, b"d" * 32))
SPREAD = 0.362  # how long this address lets a report wait
US = layer2.Recipients.individual(ADDRESS)

_DEVICES = {
    DeviceKind.ELECTRONIC: ElectronicSiren,
    DeviceKind.ADDRESS_SYSTEM: AddressSystem,
    DeviceKind.PANEL: TextPanel,
    DeviceKind.SENSOR: SensorStation,
}


def settings_for(device=DeviceKind.ELECTRONIC, **configuration):
    return Settings(Layer1Settings(NETWORK, POCSAG), ADDRESSES, Configuration(device, **configuration), KEYS)


class Site:
    """Times in `written`, `relay` and `sent` are seconds since the start."""

    def __init__(
        self, device=DeviceKind.ELECTRONIC, edition=Edition.Y2025, folder=None, rhythms=None, **configuration
    ):
        self.rhythms = rhythms
        self.edition, self.elapsed, self.counter, self.keys = edition, 0.0, 0, KEYS.primary
        self.store = Store(folder, settings_for(device, **configuration))
        self.device = _DEVICES[device](edition=edition) if device in _DEVICES else None
        self.written, self.relay, self.sent = [], [], []
        self.rewrite_replies = bytes
        self.start()

    def start(self):
        """Again, it is the return of the power after a cut."""
        self.controller = Controller(
            self.store.load(Settings.factory(self.edition)), self.now, self.edition, self.rhythms
        )
        self.port = ServicePort(self.controller, self.store, self.carry_out)
        self.carry_out(self.controller.tick(self.now))

    @property
    def now(self):
        return EPOCH + self.elapsed

    @property
    def orders(self):
        """What the device was told to do, and when."""
        frames = ((at, item) for at, data in self.written for item in RequestParser().feed(data))
        return [(at, f.content) for at, f in frames if isinstance(f, Frame) and isinstance(f.content, Order)]

    @property
    def reports(self):
        return [(at, message.body) for at, message in self.sent if isinstance(message.body, layer2.Report)]

    @property
    def causes(self):
        return [report.cause for _, report in self.reports]

    def wait(self, seconds):
        end = self.now + seconds
        self._to_device(b"")
        for _ in range(100_000):
            deadlines = [end, self.controller.next_deadline(), self.device and self.device.next_deadline()]
            self.elapsed = max(self.now, min(filter(None, deadlines))) - EPOCH
            self._to_device(b"")
            self.carry_out(self.controller.tick(self.now))
            if self.now >= end:
                return
        raise AssertionError("a deadline never passes")

    def page(self, order, place=0, network=NETWORK):
        self.hear_page(page_for(order, POCSAG[place], network))

    def hear_page(self, page):
        self.carry_out(self.controller.hear_page(page, self.now))

    def sealed(self, body, to=US, keys=None, **changes):
        self.counter += 1
        message = layer2.FromCentre(self.counter % 2**32, int(self.now), to, body, centre=7, operator=20)
        return layer2.seal(replace(message, **changes), NETWORK, keys or self.keys)

    def hear(self, data):
        """The answer that comes at once, if any."""
        before = len(self.sent)
        self.carry_out(self.controller.hear_message(data, self.now))
        answers = [m.body for _, m in self.sent[before:] if not isinstance(m.body, layer2.Report)]
        return answers[0] if answers else None

    def tell(self, body, to=US, **changes):
        return self.hear(self.sealed(body, to, **changes))

    def service(self, data):
        return b"".join(
            piece for line in self.port.lines.feed(data) for piece in self.port.serve(line, self.now)
        )

    def carry_out(self, effects):
        self.store.keep([effect.item for effect in effects if isinstance(effect, Keep)])
        for effect in effects:
            match effect:
                case SetRelay(closed):
                    self.relay.append((round(self.elapsed, 3), closed))
                case ToCentre(message):
                    pairs = self.controller.settings.keys
                    opened = layer2.open_from_controller(message.data, NETWORK, pairs.primary, pairs.backup)
                    self.sent.append((round(self.elapsed, 3), opened))
                case ToDevice(data):
                    self.written.append((round(self.elapsed, 3), data))
        self._to_device(b"".join(effect.data for effect in effects if isinstance(effect, ToDevice)))

    def _to_device(self, data):
        if self.device and (reply := self.rewrite_replies(self.device.feed(data, self.now))):
            self.carry_out(self.controller.hear_device(reply, self.now))
