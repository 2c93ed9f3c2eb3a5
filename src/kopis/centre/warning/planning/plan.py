"""Which addresses carry an order to which devices, on each layer of each region."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from django.conf import settings

from kopis.centre.warning import bulk
from kopis.centre.warning.models import Carrier, Device, Kind, Master
from kopis.centre.warning.planning import air
from kopis.centre.warning.planning.cover import INDIVIDUAL, TEST_ADDRESS, Address, cover
from kopis.protocols.jsvv import (
    TEST,
    AddressType,
    Edition,
    Layer,
    NotEncodable,
    Order,
    Signal,
    encode_request,
    panel_text_for,
)

MOST_SECONDS = 60  # 2.1.18


class Receiver(NamedTuple):
    """What planning needs of a `Device`, by the same names. Ten thousand models would be too slow."""

    id: int
    region: str
    kind: str
    edition: int
    pocsag_address: int | None
    pocsag_test: int | None
    pocsag_region: int | None
    pocsag_district: int | None
    pocsag_groups: list[int]
    dmr_address: int | None
    dmr_region: int | None
    dmr_district: int | None
    dmr_groups_a: list[int]
    dmr_groups_b: list[int]
    dmr_unsure: list[list[int]]


@dataclass(frozen=True, slots=True)
class Turn:
    """One transmission to be."""

    region: str
    carrier: Carrier
    addresses: Sequence[Address]
    devices: list[int]
    seconds: float


@dataclass(frozen=True)
class Plan:
    turns: list[Turn]
    unable: Set[int]

    @cached_property
    def air_time(self) -> float:
        """Until every device has been called on each of its layers. Regions and layers send side by side."""
        return max(self._seconds_by_channel().values(), default=0)

    @cached_property
    def late(self) -> set[int]:
        """The devices that no layer reaches within `MOST_SECONDS`."""
        clocks: dict[tuple[str, Layer], float] = defaultdict(float)
        in_time, too_late = set[int](), set[int]()
        for turn in self.turns:
            clocks[channel := (turn.region, turn.carrier.layer)] += turn.seconds
            (in_time if clocks[channel] <= MOST_SECONDS else too_late).update(turn.devices)
        return too_late - in_time

    @property
    def address_counts(self) -> Counter[Carrier]:
        return Counter(turn.carrier for turn in self.turns for _address in turn.addresses)

    def _seconds_by_channel(self) -> dict[tuple[str, Layer], float]:
        seconds: dict[tuple[str, Layer], float] = defaultdict(float)
        for turn in self.turns:
            seconds[turn.region, turn.carrier.layer] += turn.seconds
        return seconds


def channels() -> set[tuple[str, int]]:
    """The regions and layers for which some node has a master."""
    return {
        *((link.region, Layer.FIRST) for link in settings.KOPIS.pocsag),
        *((link.region, Layer.SECOND) for link in settings.KOPIS.dmr),
        *Master.objects.values_list("region", "layer"),
    }


def plan_for(order: Order, devices: Set[int], regions: Collection[str]) -> Plan:
    """`regions` are those of the devices. Every other device there is weighed too, so as to be spared."""
    rows = bulk.rows(Device.objects.filter(region__in=regions), *Receiver._fields)
    return plan_among(order, devices, map(Receiver._make, rows), channels())


def plan_among(
    order: Order, selected: Set[int], register: Iterable[Receiver], served: Set[tuple[str, int]]
) -> Plan:
    networks = defaultdict(list)
    for receiver in register:
        if receiver.kind != Kind.SENSOR:  # it makes no sound, whatever it hears
            networks[receiver.region].append(receiver)
    turns: list[Turn] = []
    for region, receivers in networks.items():
        chosen = [receiver for receiver in receivers if receiver.id in selected]
        # Layer 1 first calls those that have no other.
        chosen.sort(key=lambda receiver: (bool(receiver.dmr_address), receiver.id))
        first = _wanted_on(Layer.FIRST, order, chosen)
        second = _wanted_on(Layer.SECOND, order, chosen)
        # A layer without a master is tried only for devices that have no other, so that its failure shows.
        if (region, Layer.SECOND) not in served:
            second = {device: address for device, address in second.items() if device not in first}
        elif (region, Layer.FIRST) not in served:
            first = {device: address for device, address in first.items() if device not in second}
        if first:
            turns += _turns(region, Carrier.POCSAG, order, _cover_layer1(first, selected, receivers))
        if second:
            holders = _layer2_holders(receivers, selected)
            turns += _turns(region, Carrier.DMR, order, cover(second, selected, holders))
    return Plan(turns, selected - {device for turn in turns for device in turn.devices})


def pager_turns(text: str, addresses: Mapping[str, Sequence[int]]) -> list[Turn]:
    return [
        Turn(region, Carrier.PAGERS, batch, [], seconds)
        for region, numbers in addresses.items()
        for batch, seconds in air.pager_turns(text, [Address(INDIVIDUAL, number) for number in numbers])
    ]


@lru_cache(1024)
def can_do(order: Order, kind: str, edition: int, layer: Layer) -> bool:
    if Layer.FIRST is layer or (edition == Edition.Y2008 and kind != Kind.ROTARY):
        with suppress(NotEncodable):
            encode_request(order, Layer.FIRST)
            return can_do(order, kind, Edition.Y2025, Layer.SECOND)
        return False
    if order.text:
        return kind == Kind.PANEL
    if order.commands and kind == Kind.ROTARY:
        return any(isinstance(command, Signal) for command in order.commands)
    return not order.commands or kind != Kind.PANEL or panel_text_for(order) is not None


def _wanted_on(layer: Layer, order: Order, chosen: list[Receiver]) -> dict[int, Address]:
    """The devices that can take the order there, with their own addresses."""
    able = {
        (kind, edition) for kind in Kind.values for edition in Edition if can_do(order, kind, edition, layer)
    }
    is_first = layer is Layer.FIRST
    by_test_address = is_first and order == TEST
    return {
        receiver.id: Address(TEST_ADDRESS, receiver.pocsag_test)
        if by_test_address and receiver.pocsag_test
        else Address(INDIVIDUAL, number)
        for receiver in chosen
        if (number := receiver.pocsag_address if is_first else receiver.dmr_address)
        and (receiver.kind, receiver.edition) in able
    }


def _cover_layer1(
    wanted: dict[int, Address], selected: Set[int], receivers: list[Receiver]
) -> dict[Address, list[int]]:
    by_number = defaultdict(set)
    for receiver in receivers:
        for number in (receiver.pocsag_region, receiver.pocsag_district, *receiver.pocsag_groups):
            by_number[number].add(receiver.id)
    holders = {Address(INDIVIDUAL, number): devices for number, devices in by_number.items() if number}
    tested = {address: [device] for device, address in wanted.items() if address.type == TEST_ADDRESS}
    others = {device: address for device, address in wanted.items() if address.type != TEST_ADDRESS}
    return cover(others, selected, holders) | tested


def _layer2_holders(receivers: list[Receiver], selected: Set[int]) -> dict[Address, set[int]]:
    region, district, group_a, group_b = (defaultdict[int | None, set[int]](set) for _type in range(4))
    for receiver in receivers:
        region[receiver.dmr_region].add(receiver.id)
        district[receiver.dmr_district].add(receiver.id)
        for number in receiver.dmr_groups_a:
            group_a[number].add(receiver.id)
        for number in receiver.dmr_groups_b:
            group_b[number].add(receiver.id)
    holders = {
        Address(kind.value, number): devices
        for kind, by_number in (
            (AddressType.REGION, region),
            (AddressType.DISTRICT, district),
            (AddressType.GROUP_A, group_a),
            (AddressType.GROUP_B, group_b),
        )
        for number, devices in by_number.items()
        if number
    }
    # An address in doubt is not trusted to reach a device, nor to spare it.
    for receiver in receivers:
        for address in receiver.dmr_unsure:
            devices = holders.setdefault(Address(*address), set())
            (devices.discard if receiver.id in selected else devices.add)(receiver.id)
    return holders


def _turns(region: str, carrier: Carrier, order: Order, reached: dict[Address, list[int]]) -> Iterator[Turn]:
    divide = air.layer1_turns if carrier is Carrier.POCSAG else air.layer2_turns
    for batch, seconds in divide(order, list(reached)):
        yield Turn(
            region, carrier, batch, [device for address in batch for device in reached[address]], seconds
        )
