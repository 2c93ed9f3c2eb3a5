"""SIP (RFC 3261) as an emergency centre meets it: messages, bodies and dialogs, and what callers attach."""

from kopis.protocols.sip import chat, digest, emergency, pidf, sdp, vehicle
from kopis.protocols.sip.bodies import Content, Part, content_of, parts_of
from kopis.protocols.sip.dialogs import Dialog, address_of, new_request
from kopis.protocols.sip.fields import Address, Uri
from kopis.protocols.sip.messages import LONGEST, BadMessage, Request, Response, read

__all__ = [
    "LONGEST",
    "Address",
    "BadMessage",
    "Content",
    "Dialog",
    "Part",
    "Request",
    "Response",
    "Uri",
    "address_of",
    "chat",
    "content_of",
    "digest",
    "emergency",
    "new_request",
    "parts_of",
    "pidf",
    "read",
    "sdp",
    "vehicle",
]
