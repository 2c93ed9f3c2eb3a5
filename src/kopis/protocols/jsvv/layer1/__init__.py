"""Kopis's own open protocol for layer 1: an order as POCSAG pages. It is not the state network's.

    page = page_for(STOP, 1_200_001, network_id=63)  # function C, text "?44%63"
    assert read_page(page) == PagedOrder(STOP, network_id=63)

    [(page, listed)] = list_pages(STOP, 1_200_100, [1_200_001, 1_200_017], network_id=63)
    assert read_list_page(page) == PagedOrder(STOP, 63, listed=(1_200_001, 1_200_017))

A plain page is for everyone who has its address, and a list page only for those whom it lists.
docs/air-protocol.md has the details.
"""

from kopis.protocols.jsvv.layer1._lists import (
    LONGEST_LIST_PAGE,
    list_pages,
    list_splits,
    looks_like_list_page,
    read_list_page,
)
from kopis.protocols.jsvv.layer1._pages import ADDRESSES, NETWORK_IDS, PagedOrder, page_for, read_page

__all__ = [
    "ADDRESSES",
    "LONGEST_LIST_PAGE",
    "NETWORK_IDS",
    "PagedOrder",
    "list_pages",
    "list_splits",
    "looks_like_list_page",
    "page_for",
    "read_list_page",
    "read_page",
]
