"""A few devices around Telč, and the real controllers behind them on a clock that tests move."""

import base64
from functools import partial

import pytest
from django.utils import timezone

from kopis.centre.core.models import Alarm
from kopis.centre.core.subjects import key_of
from kopis.centre.runtime import outbox
from kopis.centre.warning import actions
from kopis.centre.warning.actions.devices import checks, hearing
from kopis.centre.warning.actions.network import keys, networks
from kopis.centre.warning.actions.orders import transmitter
from kopis.centre.warning.link.layer2 import next_question
from kopis.centre.warning.models import Carrier, Device, Kind, route_of
from kopis.centre.warning.planning.air import recipients_of, siren_pages
from kopis.centre.warning.request import Request
from kopis.field.controller import Controller, Memory, SetRelay, Settings, ToCentre, ToDevice
from kopis.field.devices import AddressSystem, ElectronicSiren, RotarySiren, SensorStation, TextPanel
from kopis.protocols.jsvv import TEST, Edition, Layer, layer1, layer2
from kopis.protocols.jsvv.service import (
    Addresses,
    Configuration,
    DeviceKind,
    KeyPair,
    Keys,
    Layer1Settings,
    Reports,
)

REGION, NETWORK = "CZ063", 63
KEYS = [bytes([number]) * 32 for number in range(1, 5)]
SIRENS = """name;kind;lat;lon;municipality;edition;pocsag_address;pocsag_region;dmr_address;dmr_region
Hall;electronic;49.1842;15.4528;588024;2025;1001;1900;1;90
School;electronic;49.1870;15.4570;588024;2008;1002;1900;;
Square;panel;49.1850;15.4500;588024;2025;1003;1900;3;90
Motor;rotary;49.2909;15.4821;588032;2025;1004;1900;4;90
Horns;address-system;49.3961;15.5912;586846;2022;1005;1900;5;90
Gauge;sensor;49.1800;15.4600;588024;2025;;;6;90
Brno;electronic;49.1951;16.6068;582786;2025;1007;1901;;
"""
_MODELS = {
    Kind.ELECTRONIC: ElectronicSiren,
    Kind.ADDRESS_SYSTEM: AddressSystem,
    Kind.PANEL: TextPanel,
    Kind.SENSOR: SensorStation,
}


@pytest.fixture
def devices(load):
    load("sirens", SIRENS)
    return {device.name: device for device in Device.objects.all()}


@pytest.fixture
def order(devices, dispatcher):
    """`order("Hall", "School", preset="fire-alarm")`. Without words, it is the general warning."""

    def send(*names, by=dispatcher, **words):
        if not {"preset", "order"} & words.keys():
            words["preset"] = "general-warning"
        return actions.send(Request(devices=[devices[name].pk for name in names], **words), by)

    return send


@pytest.fixture
def alarms():
    return lambda: [str(alarm) for alarm in Alarm.objects.filter(cleared_at=None).order_by("id")]


@pytest.fixture
def states():
    return lambda warning: dict(warning.deliveries.values_list("device__name", "state"))


@pytest.fixture
def field(devices, load, wait):
    columns = ",".join(base64.b64encode(key).decode() for key in KEYS)
    load("warning-networks", f"region,primary_tx,primary_rx,backup_tx,backup_rx\n{REGION},{columns}")
    return Field([device for device in devices.values() if device.region == REGION], wait)


class Site:
    def __init__(self, row, now):
        edition = Edition(row.edition)
        configuration = Configuration(
            DeviceKind[Kind(row.kind).name],
            5,
            reports=Reports.ALL,
            protocol=Layer.FIRST if row.edition == 2008 else Layer.SECOND,
        )
        settings = Settings(
            Layer1Settings(NETWORK, (row.pocsag_address or 0, row.pocsag_region or 0)),
            Addresses(row.dmr_address or 0, 0, row.dmr_region or 0),
            configuration,
            Keys(KeyPair(*KEYS[:2]), KeyPair(*KEYS[2:])),
        )
        self.controller = Controller(Memory(settings), now, edition)
        self.device = RotarySiren() if row.kind == Kind.ROTARY else _MODELS[row.kind](edition=edition)
        self.hears, self.is_heard, self.said = {1, 2}, True, []
        self.follow(self.controller.set_plugged(True, now), now)

    def tick(self, now):
        if not isinstance(self.device, RotarySiren) and (reply := self.device.tick(now)):
            self.follow(self.controller.hear_device(reply, now), now)
        self.follow(self.controller.tick(now), now)

    def follow(self, effects, now):
        for effect in effects:
            match effect:
                case ToDevice(data) if reply := self.device.feed(data, now):
                    self.follow(self.controller.hear_device(reply, now), now)
                case SetRelay(closed):
                    self.device.set_relay(closed, now)
                case ToCentre(message) if self.is_heard:
                    self.said.append(message.data)


class Field:
    """In place of the masters, it carries one transmission a second on each layer."""

    def __init__(self, rows, wait):
        self.sites = {row.name: Site(row, self.now) for row in rows}
        self.layers = {1, 2}
        self.on_air = []
        self._masters = {layer: networks.enrol(f"layer {layer}", REGION, layer, NETWORK) for layer in Layer}
        self._wait, self._counter = wait, 0
        Device.objects.update(checked_at=timezone.now())

    def __getitem__(self, name):
        return self.sites[name]

    @property
    def now(self):
        return timezone.now().timestamp()

    def run(self, seconds):
        for _ in range(seconds):
            self.skip(1)
            is_busy = [self._transmit(layer) for layer in Layer if layer in self.layers][-1:]
            self._listen()
            if 2 in self.layers and not any(is_busy) and (question := next_question(REGION)):
                for device in question.devices:  # alone, each answers at once
                    self._say(question.body, layer2.Recipients.individual(device.dmr_address), [device.pk])
                question.settle(self._listen())

    def skip(self, seconds):
        self._wait(seconds)
        for site in self.sites.values():
            site.tick(self.now)

    def page(self, page):
        self._broadcast(1, lambda controller: partial(controller.hear_page, page))

    def _transmit(self, layer):
        if not (claimed := outbox.claim([route_of(REGION, layer)])):
            return False
        [parcel] = claimed
        key = key_of(parcel.subject)
        parcel.delete()
        if "basestation" in parcel.subject:
            if address := checks.probe_address(key):
                self.page(layer1.page_for(TEST, address, NETWORK))
                checks.note_probed(key)
        elif transmission := transmitter.clear(key):
            order = transmission.order
            self.on_air += [] if transmission.is_repeat else [(layer, str(order))]
            if transmission.carrier == Carrier.DMR:
                self._say(
                    order, recipients_of(transmission.addresses, transmission.listed), transmission.devices
                )
            elif transmission.carrier == Carrier.POCSAG:
                for page in siren_pages(order, transmission.addresses, NETWORK):
                    self.page(page)
            transmitter.note_sent(transmission, "test")
        return True

    def _say(self, body, to, devices):
        for pair in keys.pairs_for(REGION, devices):
            self._counter += 1
            data = layer2.seal(layer2.FromCentre(self._counter, int(self.now), to, body), NETWORK, pair)
            self._broadcast(2, lambda controller, data=data: partial(controller.hear_message, data))

    def _broadcast(self, layer, hear):
        for site in self.sites.values():
            if layer in site.hears:
                site.follow(hear(site.controller)(self.now), self.now)

    def _listen(self):
        answers = {}
        for site in self.sites.values():
            while site.said:
                heard = hearing.hear(REGION, NETWORK, site.said.pop(0))
                if heard and not isinstance(heard.message.body, layer2.Report):
                    answers[heard.device.pk] = heard.message
        return answers
