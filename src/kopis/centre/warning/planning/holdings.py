"""Which devices of a network hold which addresses."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Set
from typing import NamedTuple

from django.db.models import Count, Sum

from kopis.centre.warning import bulk
from kopis.centre.warning.models import Device, Kind
from kopis.centre.warning.planning.ability import part_for
from kopis.centre.warning.planning.cover import INDIVIDUAL, TEST_ADDRESS, Address
from kopis.protocols.jsvv import (
    TEST,
    AddressType,
    Layer,
    Order,
)


class Receiver(NamedTuple):
    """What planning needs of a `Device`, by the same names. Ten thousand models would be too slow."""

    id: int
    network: str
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
    list_pages: bool = False


class Holdings:
    def __init__(self, register: Iterable[Receiver]) -> None:
        # A sensor station makes no sound, whatever it hears. Layer 1 first calls those that have no other.
        receivers = [receiver for receiver in register if receiver.kind != Kind.SENSOR]
        receivers.sort(key=lambda receiver: (bool(receiver.dmr_address), receiver.id))
        self._own = {
            Layer.FIRST: [(r, Address(INDIVIDUAL, r.pocsag_address)) for r in receivers if r.pocsag_address],
            Layer.SECOND: [(r, Address(INDIVIDUAL, r.dmr_address)) for r in receivers if r.dmr_address],
        }
        self._in_doubt = [(r.id, Address(*address)) for r in receivers for address in r.dmr_unsure]
        self.list_addresses = {
            layer: {r.id: shared for r in receivers if r.list_pages and (shared := _list_address(r, layer))}
            for layer in Layer
        }
        """For each device that reads lists, the shared address to which they go."""
        first, second = defaultdict(set), defaultdict(set)
        for r in receivers:
            for number in (r.pocsag_region, r.pocsag_district, *r.pocsag_groups):
                first[AddressType.INDIVIDUAL, number].add(r.id)
            second[AddressType.REGION, r.dmr_region].add(r.id)
            second[AddressType.DISTRICT, r.dmr_district].add(r.id)
            for number in r.dmr_groups_a:
                second[AddressType.GROUP_A, number].add(r.id)
            for number in r.dmr_groups_b:
                second[AddressType.GROUP_B, number].add(r.id)
        self._holders = {
            layer: {
                Address(kind.value, number): frozenset(keys)
                for (kind, number), keys in held.items()
                if number
            }
            for layer, held in ((Layer.FIRST, first), (Layer.SECOND, second))
        }

    def own_addresses(self, layer: Layer, order: Order, selected: Set[int]) -> dict[int, Address]:
        """Of the selected devices that can take the order on this layer."""
        able = {kind for kind in Kind.values if part_for(order, kind, layer)}
        is_test = layer is Layer.FIRST and order == TEST
        return {
            r.id: Address(TEST_ADDRESS, r.pocsag_test) if is_test and r.pocsag_test else address
            for r, address in self._own[layer]
            if r.id in selected and r.kind in able
        }

    def holders(self, layer: Layer, selected: Set[int]) -> Mapping[Address, Set[int]]:
        """Of each shared address. One in doubt is not trusted to reach a device, nor to spare it."""
        holders = dict(self._holders[layer])
        for device, address in self._in_doubt if layer is Layer.SECOND else ():
            known = holders.get(address, frozenset())
            holders[address] = known - {device} if device in selected else known | {device}
        return holders


def _list_address(r: Receiver, layer: Layer) -> Address | None:
    if layer is Layer.FIRST:
        return Address(INDIVIDUAL, number) if (number := r.pocsag_region or r.pocsag_district) else None
    for kind, number in ((AddressType.REGION, r.dmr_region), (AddressType.DISTRICT, r.dmr_district)):
        if number and [kind.value, number] not in r.dmr_unsure:
            return Address(kind.value, number)
    return None


def holdings_in(networks: Collection[str]) -> dict[str, Holdings]:
    """A network's register is read again once a device has come, gone or got another revision."""
    by_network = Device.objects.filter(network__in=networks).values_list("network")
    stamps = {network: tuple(stamp) for network, *stamp in by_network.annotate(Count("id"), Sum("revision"))}
    return {network: _holdings_of(network, stamps.get(network)) for network in sorted(networks)}


def _holdings_of(network: str, stamp: tuple[int, ...] | None) -> Holdings:
    if (known := _known.get(network)) and known[0] == stamp:
        return known[1]
    rows = bulk.rows(Device.objects.filter(network=network), "revision", *Receiver._fields)
    holdings = Holdings(Receiver._make(row[1:]) for row in rows)
    _known[network] = (len(rows), sum(row[0] for row in rows)), holdings
    return holdings


_known: dict[str, tuple[tuple[int, int], Holdings]] = {}
