"""The plain page: one order for every controller that has the page's address.

The text is the frame of annex K and then the network number. The number comes last, so that a page
which fades out halfway is never a shorter valid one.
"""

import re
from dataclasses import dataclass

from kopis.protocols.jsvv import annex_k
from kopis.protocols.jsvv.commands import Command, Signal, Spare
from kopis.protocols.jsvv.errors import NotEncodable
from kopis.protocols.jsvv.framing import Garbled
from kopis.protocols.jsvv.orders import Order
from kopis.protocols.pocsag import Function, Page

ADDRESSES = range(1, 2**21)
"""Zero is an empty place in a controller. `Page` also refuses the 16 addresses that POCSAG reserves."""

NETWORK_IDS = range(100)  # 2008, article 12(o)

_SIGNALS: dict[Function, Command] = {  # 2008, article 14
    Function.A: Signal.GENERAL_WARNING,
    Function.B: Signal.TEST_TONE,
    Function.C: Spare.UNUSED_SIGNAL,
    Function.D: Signal.FIRE_ALARM,
}
_FUNCTIONS = {signal: function for function, signal in _SIGNALS.items()}
_TEXT = re.compile(r"(?P<frame>\?[!-~]*%)?(?P<network>[0-9]{2})")


@dataclass(frozen=True, slots=True)
class PagedOrder:
    order: Order
    network_id: int
    listed: tuple[int, ...] | None = None
    """Of a list page: the individual addresses that are to obey, in rising order."""


def page_for(order: Order, address: int, network_id: int) -> Page:
    """Raises NotEncodable for what annex K can't say, such as a panel text or the centre's voice."""
    check_address(address)
    check_network(network_id)
    functions = [_FUNCTIONS[command] for command in order.commands if command in _FUNCTIONS]
    function_says_it_all = len(functions) == len(order.commands) == 1
    frame = "" if function_says_it_all else annex_k.encode(order).decode()
    return Page(address, functions[0] if functions else Function.C, f"{frame}{network_id:02}")


def read_page(page: Page) -> PagedOrder | None:
    """The order in a plain page, or None. The caller checks the address and the network.

    A list page gives None: a caller that knows nothing of lists would obey it without being listed.
    """
    text = _TEXT.fullmatch(page.text)
    if not text or page.numeric:
        return None
    if not text["frame"]:
        return PagedOrder(Order.activation(_SIGNALS[page.function]), int(text["network"]))
    try:
        return PagedOrder(annex_k.decode(text["frame"].encode()), int(text["network"]))
    except Garbled:
        return None


def check_address(address: int) -> None:
    if address not in ADDRESSES:
        raise NotEncodable(f"a controller's POCSAG address is from 1 to {ADDRESSES[-1]}, not {address}")


def check_network(network_id: int) -> None:
    if network_id not in NETWORK_IDS:
        raise NotEncodable(f"a network number is from 0 to {NETWORK_IDS[-1]}, not {network_id}")
