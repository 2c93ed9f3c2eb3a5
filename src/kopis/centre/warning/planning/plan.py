"""Which addresses carry an order to which devices, on each layer of each network."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from django.conf import settings
from django.utils import timezone

from kopis.centre.warning.models import Carrier, Master
from kopis.centre.warning.planning import air
from kopis.centre.warning.planning.cover import INDIVIDUAL, Address, cover
from kopis.centre.warning.planning.holdings import Holdings, holdings_in
from kopis.protocols.jsvv import TEST, Layer, Order, Priority
from kopis.protocols.jsvv.translation import meaningful_part

MOST_SECONDS = 60  # 2.1.18
# A repeater loses whatever meets another transfer, so STOP goes again after these seconds.
_STOP_AGAIN_AFTER = (1.5, 4.0)
_SINGLY = {Carrier.POCSAG: air.layer1_batches, Carrier.DMR: air.layer2_batches}
_BY_LISTS = {Carrier.POCSAG: air.layer1_lists, Carrier.DMR: air.layer2_lists}

Channels = Mapping[tuple[str, int], bool]
"""The networks and layers for which some node has a master, and whether one is on duty."""


@dataclass(frozen=True, slots=True)
class Batch:
    """One transmission to be. A repeat waits at least `delay` seconds."""

    region: str
    carrier: Carrier
    addresses: Sequence[Address]
    devices: list[int]
    seconds: float
    listed: Sequence[int] = ()
    is_repeat: bool = False
    delay: float = 0


@dataclass(frozen=True)
class Plan:
    batches: list[Batch]
    unable: Set[int]
    reduced: Set[int] = frozenset()
    """Those that get only as much of the order as layer 1 can carry."""

    @cached_property
    def first_batches(self) -> list[Batch]:
        return [batch for batch in self.batches if not batch.is_repeat]

    @cached_property
    def air_time(self) -> float:
        """Until every device has been called on each of its layers. Networks and layers send side by side."""
        seconds: dict[tuple[str, Layer], float] = defaultdict(float)
        for batch in self.first_batches:
            seconds[batch.region, batch.carrier.layer] += batch.seconds
        return max(seconds.values(), default=0)

    @property
    def address_counts(self) -> Counter[Carrier]:
        return Counter(
            batch.carrier for batch in self.first_batches for _address in batch.listed or batch.addresses
        )


def channels() -> Channels:
    known = {
        **{(link.region, Layer.FIRST.value): False for link in settings.KOPIS.pocsag},
        **{(link.region, Layer.SECOND.value): False for link in settings.KOPIS.dmr},
    }
    now = timezone.now()
    for region, layer, until in Master.objects.values_list("region", "layer", "on_duty_until"):
        known[region, layer] = known.get((region, layer), False) or (until is not None and until > now)
    return known


def plan_for(order: Order, devices: Set[int], networks: Collection[str]) -> Plan:
    """`networks` are those of the devices. Every other device there is weighed too, so as to be spared."""
    holdings = tuple(holdings_in(networks).items())
    return _plan_of(order, frozenset(devices), holdings, frozenset(channels().items()))


@lru_cache(8)
def _plan_of(
    order: Order,
    devices: frozenset[int],
    holdings: tuple[tuple[str, Holdings], ...],
    served: frozenset[tuple[tuple[str, int], bool]],
) -> Plan:
    """The preview's plan serves the sending and the approval too, unless anything has changed."""
    return plan_among(order, devices, dict(holdings), dict(served))


def plan_among(order: Order, selected: Set[int], networks: Mapping[str, Holdings], served: Channels) -> Plan:
    batches: list[Batch] = []
    reduced: set[int] = set()
    is_reduced = meaningful_part(order, Layer.FIRST) != order
    # A controller would not know the second for a repeat of the first.
    is_for_one_layer = is_reduced or order == TEST
    for network, holdings in networks.items():
        first = holdings.own_addresses(Layer.FIRST, order, selected)
        second = holdings.own_addresses(Layer.SECOND, order, selected)
        first_is_up, second_is_up = (served.get((network, layer)) for layer in Layer)
        # A layer without a master is tried only for devices that have no other, so that its failure shows.
        if second_is_up is None or (is_for_one_layer and first_is_up and not second_is_up):
            second = {device: address for device, address in second.items() if device not in first}
        elif first_is_up is None or is_for_one_layer:
            first = {device: address for device, address in first.items() if device not in second}
        for carrier, wanted, others in ((Carrier.POCSAG, first, second), (Carrier.DMR, second, first)):
            allowed = selected - others.keys() if is_for_one_layer else selected
            own = list(_batches(network, carrier, order, wanted, allowed, holdings))
            batches += [*own, *_repeats_of(own, order, others.keys())]
        reduced.update(first if is_reduced else ())
    return Plan(batches, selected - {device for batch in batches for device in batch.devices}, reduced)


def batches_for(
    order: Order, devices: Set[int], network: str, carrier: Carrier, *, is_repeat: bool
) -> list[Batch]:
    """One pass on one layer."""
    holdings = holdings_in([network])[network]
    wanted = holdings.own_addresses(carrier.layer, order, devices)
    batches = _batches(network, carrier, order, wanted, devices, holdings)
    return [replace(batch, is_repeat=is_repeat) for batch in batches]


def pager_batches(text: str, addresses: Mapping[str, Sequence[int]]) -> list[Batch]:
    return [
        Batch(region, Carrier.PAGERS, some, [], seconds)
        for region, numbers in addresses.items()
        for some, seconds in air.pager_batches(text, [Address(INDIVIDUAL, number) for number in numbers])
    ]


def _batches(
    network: str,
    carrier: Carrier,
    order: Order,
    wanted: Mapping[int, Address],
    allowed: Set[int],
    holdings: Holdings,
) -> Iterator[Batch]:
    if not wanted:
        return
    reached = cover(wanted, allowed, holdings.holders(carrier.layer, allowed), once=order == TEST)
    if carrier is Carrier.POCSAG:
        order = meaningful_part(order, Layer.FIRST) or order
    lists = list(_list_batches(network, carrier, order, reached, holdings))
    plain = [
        Batch(network, carrier, some, list({key: None for each in some for key in reached[each]}), seconds)
        for some, seconds in _SINGLY[carrier](order, list(reached))
    ]
    # Only the first plain batch can hold more devices than a list.
    first = sorted([*plain[:1], *lists], key=lambda batch: -len(batch.devices))
    yield from (*first, *plain[1:])


def _list_batches(
    network: str, carrier: Carrier, order: Order, reached: dict[Address, list[int]], holdings: Holdings
) -> Iterator[Batch]:
    """Takes the individual addresses out of `reached` for which lists are quicker."""
    readers = holdings.list_addresses[carrier.layer]
    by_shared: dict[Address, dict[int, int]] = defaultdict(dict)
    for address, devices in reached.items():
        if len(devices) == 1 and address.type == INDIVIDUAL and devices[0] in readers:
            by_shared[readers[devices[0]]][address.number] = devices[0]
    for shared, own in by_shared.items():
        singly = [Address(INDIVIDUAL, number) for number in own]
        lists = _BY_LISTS[carrier](order, shared, own)
        if len(singly) > air.PAGES_AT_ONCE or (
            len(singly) > 1 and _seconds(lists) < _seconds(_SINGLY[carrier](order, singly))
        ):
            for address in singly:
                del reached[address]
            for listed, seconds in lists:
                yield Batch(network, carrier, [shared], [own[number] for number in listed], seconds, listed)


def _seconds(batches: Iterable[tuple[object, float]]) -> float:
    return sum(seconds for _addresses, seconds in batches)


def _repeats_of(batches: list[Batch], order: Order, on_other_layer: Set[int]) -> list[Batch]:
    if order.priority is Priority.P1 and batches and batches[0].carrier is Carrier.DMR:
        return [
            replace(batch, is_repeat=True, delay=delay) for delay in _STOP_AGAIN_AFTER for batch in batches
        ]
    fragile = (batch for batch in batches if order != TEST and _is_fragile(batch, on_other_layer))
    return [replace(batch, is_repeat=True) for batch in fragile]


def _is_fragile(batch: Batch, on_other_layer: Set[int]) -> bool:
    """One error loses a whole list. On layer 2, one collision loses a group, or a device's only call."""
    is_single = batch.addresses[0].type == INDIVIDUAL
    is_safe = batch.carrier is not Carrier.DMR or (is_single and set(batch.devices) <= on_other_layer)
    return bool(batch.listed) or not is_safe
