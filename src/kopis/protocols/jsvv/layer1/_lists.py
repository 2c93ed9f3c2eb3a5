"""The list page: one order to a shared address, for those of its controllers that the page lists."""

import re
from base64 import b85decode, b85encode
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cache
from zlib import crc32

from kopis.protocols.jsvv import annex_k
from kopis.protocols.jsvv.framing import Garbled
from kopis.protocols.jsvv.layer1 import _gaps
from kopis.protocols.jsvv.layer1._pages import PagedOrder, check_address, check_network
from kopis.protocols.jsvv.orders import Order
from kopis.protocols.pocsag import Function, Page, air_time

LONGEST_LIST_PAGE = 2.5
"""Seconds of a transmission with one list page, preamble included. A STOP waits no longer behind it."""

_FUNCTION = Function.C  # the one that stands for no signal in use
_MARK = "L"  # no plain page begins so, and a controller that knows only those ignores the page
_TEXT = re.compile(
    rf"(?P<head>{_MARK}(?P<network>[0-9]{{2}})(?P<id>[0-9])(?P<codes>[0-9A-Z]{{0,4}}):)(?P<body>[!-~]+)"
)
_CRC_BYTES = 4
_FRAMES = 8


def list_pages(
    order: Order, address: int, listed: Iterable[int], network_id: int
) -> list[tuple[Page, tuple[int, ...]]]:
    """Pages to the shared address, each with the individual addresses that it lists.

    Send each in a transmission of its own. Raises NotEncodable as `page_for` does.
    """
    check_network(network_id)
    head = _head(order, network_id)
    pages = []
    for run in _runs(head, address, listed):
        text = head + _body(address, head, _gaps.pack(run))
        pages.append((Page(address, _FUNCTION, text), run.addresses))
    return pages


def list_splits(order: Order, address: int, listed: Iterable[int]) -> list[tuple[tuple[int, ...], float]]:
    """What each page of `list_pages` would list and how many seconds it would last, in any network.

    The addresses of one split make exactly one page.
    """
    head = _head(order, network_id=0)
    return [
        (run.addresses, _seconds(address % _FRAMES, _text_length(len(head), run.size)))
        for run in _runs(head, address, listed)
    ]


def read_list_page(page: Page) -> PagedOrder | None:
    """The order in a whole list page, or None. The caller checks the network, and that it is `listed`."""
    text = _TEXT.fullmatch(page.text)
    if not text or page.function != _FUNCTION:
        return None
    try:
        data = b85decode(text["body"])[:-_CRC_BYTES]
        # Comparing texts, not bytes: base 85 can write its last bytes in several ways.
        if _body(page.address, text["head"], data) != text["body"]:
            return None
        return PagedOrder(_order(text["id"], text["codes"]), int(text["network"]), _gaps.unpack(data))
    except (ValueError, Garbled):
        return None


def looks_like_list_page(page: Page) -> bool:
    """Whether it begins as one, whole or not."""
    return page.function == _FUNCTION and bool(_TEXT.match(page.text))


def _head(order: Order, network_id: int) -> str:
    frame = annex_k.encode(order).decode()
    codes = "".join(annex_k.CODES[command] for command in order.commands)
    return f"{_MARK}{network_id:02}{frame[1]}{codes}:"


def _order(frame_id: str, codes: str) -> Order:
    """Annex K writes each of these characters twice."""
    fields = [frame_id, str(len(codes)), codes] if codes else [frame_id]
    doubled = ("".join(character * 2 for character in field) for field in fields)
    return annex_k.decode(f"?{';'.join(doubled)}%".encode())


def _body(address: int, head: str, data: bytes) -> str:
    crc = crc32(address.to_bytes(3) + head.encode() + data)
    # Low byte first, or a burst of errors across the end of the list could go unnoticed.
    return b85encode(data + crc.to_bytes(_CRC_BYTES, "little")).decode()


def _runs(head: str, address: int, listed: Iterable[int]) -> Iterator[_gaps.Run]:
    addresses = sorted(set(listed))
    for each in (address, *addresses[:1], *addresses[-1:]):
        check_address(each)
    Page(address, _FUNCTION)  # refuses the addresses that POCSAG reserves
    return _gaps.runs(addresses, _room(address % _FRAMES, len(head)))


@cache
def _room(frame: int, head_length: int) -> int:
    """The most bytes of a list. A page starts in its address's frame, so a later frame leaves fewer."""
    sizes = range(1, 256)
    return bisect_right(
        sizes, LONGEST_LIST_PAGE, key=lambda size: _seconds(frame, _text_length(head_length, size))
    )


def _text_length(head_length: int, size: int) -> int:
    return head_length + -(-(size + _CRC_BYTES) * 5 // 4)


@cache
def _seconds(frame: int, text_length: int) -> float:
    return air_time([Page(frame, _FUNCTION, _MARK * text_length)])
