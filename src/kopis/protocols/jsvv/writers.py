"""Requests and replies as bytes, in the protocol of either layer."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager

from kopis.protocols.jsvv import annex_k, annex_l, annex_m, annex_m_replies
from kopis.protocols.jsvv.editions import Edition, Layer
from kopis.protocols.jsvv.errors import NotEncodable
from kopis.protocols.jsvv.orders import Order
from kopis.protocols.jsvv.replies import BriefStatus, Reply
from kopis.protocols.jsvv.requests import Request, Route, StatusQuery


def encode_request(
    request: Request, layer: Layer, edition: Edition = Edition.Y2025, route: Route | None = None
) -> bytes:
    """What a controller sends. Only an annex M activation of 2025 carries the `route`."""
    if layer is Layer.SECOND:
        with _annex_m(edition):
            return annex_m.encode(request, edition, route or Route())
    match request:
        case Order():
            return annex_k.encode(request)
        case StatusQuery():
            return annex_l.QUERY
        case _:
            raise NotEncodable("the first layer's protocol can ask only for the status")


def encode_reply(reply: Reply, edition: Edition = Edition.Y2025) -> bytes:
    """What a device sends: annex L for a `BriefStatus`, annex M for all else."""
    if isinstance(reply, BriefStatus):
        return annex_l.encode(reply)
    with _annex_m(edition):
        return annex_m_replies.encode(reply, edition)


@contextmanager
def _annex_m(edition: Edition) -> Iterator[None]:
    if edition is Edition.Y2008:
        raise NotEncodable("the 2008 edition has only the first layer's protocol")
    try:
        yield
    except (struct.error, OverflowError, UnicodeEncodeError) as error:
        raise NotEncodable(f"a value does not fit its field in annex M: {error}") from None
