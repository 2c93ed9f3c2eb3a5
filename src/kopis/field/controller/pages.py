"""What a page to one of a controller's eight addresses asks of it (4.2.1, 5.8)."""

from kopis.field.controller.context import Context
from kopis.field.controller.tickets import Ticket
from kopis.protocols.jsvv import TEST, AddressType, Layer, Order, Route, Signal
from kopis.protocols.jsvv.layer1 import looks_like_list_page, read_list_page, read_page
from kopis.protocols.jsvv.service import DeviceKind
from kopis.protocols.jsvv.service.settings import LAST_ADDRESS
from kopis.protocols.pocsag import Page

_TYPES = (
    AddressType.INDIVIDUAL,
    AddressType.REGION,
    AddressType.DISTRICT,
    *[AddressType.GROUP_A] * 4,
    AddressType.INDIVIDUAL,
)
_INDIVIDUAL_PLACE = 0
_TEST_PLACE = 7
_FUNCTION_A = Order.activation(Signal.GENERAL_WARNING)


def order_in(page: Page, context: Context, *, blocked: bool) -> tuple[int, Ticket | None, str] | None:
    """The page's network number, and either its order or the reason to ignore it.

    None for a list of others: like a page to another address, it is not worth a place in the log.
    """
    layer1 = context.settings.layer1
    if not (paged := read_page(page) or read_list_page(page)):
        return 0, None, "damaged list" if looks_like_list_page(page) else "no order"
    if paged.listed is not None and layer1.addresses[_INDIVIDUAL_PLACE] not in paged.listed:
        return None
    if paged.network_id != layer1.network_id:
        return paged.network_id, None, "another network"
    if blocked:
        return paged.network_id, None, "layer 1 blocked"
    order, place = paged.order, layer1.addresses.index(page.address)
    if place == _TEST_PLACE and context.configuration.device is DeviceKind.ROTARY:
        if order not in (_FUNCTION_A, TEST):
            return paged.network_id, None, "not for the test address"
        order = TEST
    if paged.listed is not None:
        place = _INDIVIDUAL_PLACE  # the order is not for the whole region, so no log may say that it was
    # The log and annex M have 16 bits for the address, and POCSAG has 21.
    address = layer1.addresses[place] if layer1.addresses[place] <= LAST_ADDRESS else place + 1
    return paged.network_id, Ticket(order, Route(_TYPES[place], address, Layer.FIRST), context.time), ""
