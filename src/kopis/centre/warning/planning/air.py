"""An order and its addresses as pages and messages, and how long they hold the channel."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import zip_longest
from typing import TypeVar

from kopis.centre.warning.planning.cover import INDIVIDUAL, TEST_ADDRESS, Address
from kopis.protocols import dmr, pocsag
from kopis.protocols.jsvv import AddressType, Order, layer1, layer2
from kopis.protocols.jsvv.layer2.messages import MOST_LISTED, MOST_RECIPIENTS
from kopis.protocols.jsvv.service import KeyPair

_Item = TypeVar("_Item")

_FRAMES = 8  # a page can start only in the frame that its address gives
PAGES_AT_ONCE = _FRAMES
_KEYING_SECONDS = 0.2
_PAGER_CHARACTERS_AT_ONCE = 400
_ANY_KEYS = KeyPair(b"\1" * 32, b"\1" * 32)


def _pieces(items: Sequence[_Item], size: int) -> Iterator[Sequence[_Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def siren_pages(order: Order, addresses: Iterable[Address], network_id: int) -> list[pocsag.Page]:
    pages = ((kind, layer1.page_for(order, number, network_id)) for kind, number in addresses)
    # 5.8.4 gives the test function A. The text still says TEST, so no other address takes it for a warning.
    return [
        replace(page, function=pocsag.Function.A) if kind == TEST_ADDRESS else page for kind, page in pages
    ]


def list_pages(order: Order, address: int, listed: Iterable[int], network_id: int) -> list[pocsag.Page]:
    return [page for page, _listed in layer1.list_pages(order, address, listed, network_id)]


def pager_pages(text: str, addresses: Iterable[Address]) -> list[pocsag.Page]:
    return [pocsag.Page(number, pocsag.Function.D, text) for _kind, number in addresses]


def recipients_of(addresses: Iterable[Address], listed: Iterable[int] = ()) -> layer2.Recipients:
    kinds, numbers = zip(*addresses, strict=True)
    return layer2.Recipients(AddressType(kinds[0]), numbers, tuple(listed))


def layer1_batches(order: Order, addresses: Sequence[Address]) -> Iterator[tuple[Sequence[Address], float]]:
    """The addresses of each transmission, and its seconds."""
    return _page_batches(layer1.page_for(order, 1, 0).text, addresses, PAGES_AT_ONCE)


def layer1_lists(order: Order, shared: Address, listed: Iterable[int]) -> list[tuple[Sequence[int], float]]:
    """The individual addresses of each list page, and its seconds."""
    splits = layer1.list_splits(order, shared.number, listed)
    return [(some, seconds + _KEYING_SECONDS) for some, seconds in splits]


def layer2_lists(order: Order, shared: Address, listed: Iterable[int]) -> list[tuple[Sequence[int], float]]:
    return [(some, _list_seconds(order, len(some))) for some in _pieces(sorted(listed), MOST_LISTED)]


def pager_batches(text: str, addresses: Sequence[Address]) -> Iterator[tuple[Sequence[Address], float]]:
    return _page_batches(text, addresses, min(_FRAMES, max(_PAGER_CHARACTERS_AT_ONCE // len(text), 1)))


def layer2_batches(order: Order, addresses: Sequence[Address]) -> Iterator[tuple[Sequence[Address], float]]:
    """Each is one message, which holds addresses of one type."""
    by_type = defaultdict(list)
    for address in addresses:
        by_type[address.type].append(address)
    for alike in by_type.values():
        for batch in _pieces(alike, MOST_RECIPIENTS):
            yield batch, _message_seconds(order, len(batch))


def _page_batches(
    text: str, addresses: Sequence[Address], size: int
) -> Iterator[tuple[Sequence[Address], float]]:
    """Pages of different frames pack closely. The first batch keeps the first addresses, the widest."""
    by_frame = defaultdict(list)
    for address in addresses[size:]:
        by_frame[address.number % _FRAMES].append(address)
    mixed = [address for row in zip_longest(*by_frame.values()) for address in row if address]
    for batch in _pieces([*addresses[:size], *mixed], size):
        yield batch, _page_seconds(text, tuple(sorted(number % _FRAMES for _kind, number in batch)))


@lru_cache(4096)
def _page_seconds(text: str, frames: tuple[int, ...]) -> float:
    stand_ins = (Address(INDIVIDUAL, place * _FRAMES + frame) for place, frame in enumerate(frames, 1))
    return pocsag.air_time(pager_pages(text, stand_ins)) + _KEYING_SECONDS


@lru_cache(256)
def _message_seconds(order: Order, addresses: int) -> float:
    """As if to individual addresses, which make up long plans. A message to groups needs only the gap."""
    to = layer2.Recipients.individual(*range(1, addresses + 1))
    return _slot_seconds(order, to) - dmr.GAP_SECONDS + layer2.AFTER_ORDER_SECONDS


@lru_cache(256)
def _list_seconds(order: Order, listed: int) -> float:
    return _slot_seconds(order, layer2.Recipients(AddressType.REGION, (1,), tuple(range(1, listed + 1))))


def _slot_seconds(order: Order, to: layer2.Recipients) -> float:
    return dmr.slot_time(
        dmr.ShortData(1, 1, True, layer2.seal(layer2.FromCentre(0, 0, to, order), 0, _ANY_KEYS))
    )
