"""Which addresses carry an order to which devices, on each layer of each region."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

from django.conf import settings

from kopis.centre.warning.models import Carrier, Master
from kopis.centre.warning.planning import air
from kopis.centre.warning.planning.cover import INDIVIDUAL, Address, cover
from kopis.centre.warning.planning.holdings import Holdings, holdings_in
from kopis.protocols.jsvv import (
    Layer,
    Order,
)

MOST_SECONDS = 60  # 2.1.18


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
    return plan_among(order, devices, {region: holdings_in(region) for region in regions}, channels())


def plan_among(
    order: Order, selected: Set[int], networks: Mapping[str, Holdings], served: Set[tuple[str, int]]
) -> Plan:
    turns: list[Turn] = []
    for region, holdings in networks.items():
        first = holdings.own_addresses(Layer.FIRST, order, selected)
        second = holdings.own_addresses(Layer.SECOND, order, selected)
        # A layer without a master is tried only for devices that have no other, so that its failure shows.
        if (region, Layer.SECOND) not in served:
            second = {device: address for device, address in second.items() if device not in first}
        elif (region, Layer.FIRST) not in served:
            first = {device: address for device, address in first.items() if device not in second}
        for carrier, wanted in ((Carrier.POCSAG, first), (Carrier.DMR, second)):
            if wanted:
                turns += _turns(
                    region, carrier, order, cover(wanted, selected, holdings.holders(carrier.layer, selected))
                )
    return Plan(turns, selected - {device for turn in turns for device in turn.devices})


def pager_turns(text: str, addresses: Mapping[str, Sequence[int]]) -> list[Turn]:
    return [
        Turn(region, Carrier.PAGERS, batch, [], seconds)
        for region, numbers in addresses.items()
        for batch, seconds in air.pager_turns(text, [Address(INDIVIDUAL, number) for number in numbers])
    ]


def _turns(region: str, carrier: Carrier, order: Order, reached: dict[Address, list[int]]) -> Iterator[Turn]:
    divide = air.layer1_turns if carrier is Carrier.POCSAG else air.layer2_turns
    for batch, seconds in divide(order, list(reached)):
        yield Turn(
            region, carrier, batch, [device for address in batch for device in reached[address]], seconds
        )
